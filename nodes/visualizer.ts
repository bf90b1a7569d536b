import { fromPoseMessage } from "../lib/graph/geometry-messages.ts";
import { latest, optional } from "../lib/graph/inputs.ts";
import { defineNode } from "../lib/graph/node.ts";
import { changeable, count, flag, fraction, positive, whole, wholeFrom } from "../lib/graph/parameters.ts";
import { stampOf } from "../lib/graph/stamps.ts";
import { feetOf } from "../lib/mapping/elevation/focus.ts";
import type { GridMap } from "../msgs/generated/grid_map_msgs.ts";
import type { SurfaceMesh } from "../msgs/generated/kinegraph_msgs.ts";
import type { PointCloud2 } from "../msgs/generated/sensor_msgs.ts";
import type { Header } from "../msgs/generated/std_msgs.ts";
import type { Marker } from "../msgs/generated/visualization_msgs.ts";
import { fromGridMap } from "./messages/grid-map.ts";
import { groundForcesOf } from "./messages/ground-forces.ts";
import { fromSurfaceMesh } from "./messages/mesh.ts";
import { cameraOf } from "./messages/slam.ts";
import * as topics from "./topics.ts";
import { toAnnotations } from "./visuals/annotations.ts";
import { bodyFigure, cameraFigure, type Figure, mapFigure, pathFigures, vehicleFigure } from "./visuals/figures.ts";
import { toMarkerArray, toMarkers } from "./visuals/markers.ts";
import { paced } from "./visuals/paced.ts";
import { toSceneUpdate } from "./visuals/scene.ts";
import { elevationFigures, forceFigures, surfaceFigures } from "./visuals/terrain-figures.ts";

/** Mirrors the estimate in the messages that Foxglove and RViz can draw. */
export const visualizer = defineNode({
  name: "visualizer",
  params: {
    minConfidence: changeable(fraction(0.3, "A keypoint below this confidence is not drawn")),
    mapPoints: changeable(whole(500, "The most map points in the scene")),
    mapPeriodS: changeable(positive(3, "The least time between two scenes of the map", "s")),
    surfaceTriangles: changeable(count(10_000, "The most triangles of the dense map in the scene")),
    surfaceHeightM: changeable(
      positive(1.4, "The dense map is drawn up to this height above the first person's feet", "m"),
    ),
    surfacePeriodS: changeable(positive(10, "The least time between two scenes of the dense map", "s")),
    elevationCells: changeable(wholeFrom(2)(25, "The most cells along each side of the elevation map in the scene")),
    elevationPeriodS: changeable(positive(0.5, "The least time between two scenes of the elevation map", "s")),
    markers: changeable(flag(true, "Publish markers for RViz")),
  },
  inputs: {
    info: latest(topics.cameraInfo),
    seen: optional(topics.seenBodies),
    identified: optional(topics.identifiedBodies),
    pose: optional(topics.cameraPose),
    bodies: optional(topics.bodies),
    corrected: optional(topics.correctedBodies),
    contacts: optional(topics.contacts),
    vehicles: optional(topics.vehicles),
    path: optional(topics.path),
    points: optional(topics.mapPoints),
    mesh: optional(topics.mapMesh),
    grid: optional(topics.elevationMap),
  },
  outputs: {
    annotations: topics.annotations,
    bodies: topics.bodiesScene,
    vehicles: topics.vehiclesScene,
    camera: topics.cameraScene,
    path: topics.pathScene,
    map: topics.mapScene,
    surface: topics.surfaceScene,
    elevation: topics.elevationScene,
    forces: topics.forcesScene,
    markers: topics.markers,
    surfaceMarkers: topics.surfaceMarkers,
    elevationMarkers: topics.elevationMarkers,
  },
  isObserver: true,
  create: ({ params, publish }) => {
    let feetM = Number.POSITIVE_INFINITY;
    let poseNs: bigint | undefined;
    /** The latest markers of each scene, since they share a topic but not always a step. */
    const shown = new Map<string, Marker[]>();
    const draw = (
      scene: "bodies" | "forces" | "vehicles" | "camera",
      header: Header,
      figures: readonly Figure[],
    ): void => {
      publish[scene](toSceneUpdate(header, figures));
      shown.set(scene, params.markers ? toMarkers(header, figures) : []);
    };
    const drawTerrain = (scene: "surface" | "elevation", header: Header, figures: readonly Figure[]): void => {
      publish[scene](toSceneUpdate(header, figures));
      if (params.markers) publish[`${scene}Markers`](toMarkerArray(header, toMarkers(header, figures)));
    };
    const map = paced(
      () => params.mapPeriodS,
      (points: PointCloud2) => publish.map(toSceneUpdate(points.header, [mapFigure(points, params.mapPoints)])),
    );
    const surface = paced(
      () => params.surfacePeriodS,
      (mesh: SurfaceMesh) =>
        drawTerrain(
          "surface",
          mesh.header,
          surfaceFigures(fromSurfaceMesh(mesh), feetM + params.surfaceHeightM, params.surfaceTriangles),
        ),
    );
    const elevation = paced(
      () => params.elevationPeriodS,
      (grid: GridMap) =>
        drawTerrain("elevation", grid.header, elevationFigures(fromGridMap(grid), params.elevationCells)),
    );
    return {
      step(heard, stampNs) {
        const { info, seen, identified, pose, contacts, vehicles, path } = heard;
        const bodies = heard.corrected ?? heard.bodies;
        if (bodies?.bodies.length) feetM = feetOf(bodies.bodies[0])[2];
        const inImage = identified ?? seen;
        if (inImage) publish.annotations(toAnnotations(inImage, inImage === identified, params.minConfidence));

        if (path) publish.path(toSceneUpdate(path.header, pathFigures(path)));
        map.offer(heard.points, stampNs);
        surface.offer(heard.mesh, stampNs);
        elevation.offer(heard.grid, stampNs);

        if (bodies) draw("bodies", bodies.header, bodies.bodies.map(bodyFigure));
        if (contacts) draw("forces", contacts.header, forceFigures(groundForcesOf(contacts)));
        if (vehicles) draw("vehicles", vehicles.header, vehicles.detections.map(vehicleFigure));

        // A frame that the back end answered without a pose is lost. One that it dropped leaves the scene as it is. A
        // wearer's body waits for the IMUs, and so comes after the pose of its frame.
        const answer = bodies ?? vehicles;
        if (pose) {
          poseNs = stampOf(pose.header);
          draw("camera", pose.header, info ? [cameraFigure(cameraOf(info)[0], fromPoseMessage(pose.pose))] : []);
        } else if (answer && (poseNs === undefined || stampOf(answer.header) > poseNs))
          draw("camera", answer.header, []);
        const due = answer ?? (shown.has("bodies") ? undefined : pose);
        if (due && params.markers) publish.markers(toMarkerArray(due.header, [...shown.values()].flat()));
      },
      finish() {
        for (const layer of [map, surface, elevation]) layer.flush();
      },
    };
  },
});
