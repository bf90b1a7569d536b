import { secondsBetween } from "../lib/base/time.ts";
import type { Vec3 } from "../lib/geometry/vec3.ts";
import * as vec3 from "../lib/geometry/vec3.ts";
import { fromPoint } from "../lib/graph/geometry-messages.ts";
import { latest, optional } from "../lib/graph/inputs.ts";
import { defineNode } from "../lib/graph/node.ts";
import { count, nonNegative, positive, real } from "../lib/graph/parameters.ts";
import { stampOf } from "../lib/graph/stamps.ts";
import { Focus, feetOf } from "../lib/mapping/elevation/focus.ts";
import { DEFAULT_SURVEY as DEFAULTS, GroundSurvey } from "../lib/mapping/elevation/survey.ts";
import type { Header } from "../msgs/generated/std_msgs.ts";
import { toGridMap } from "./messages/grid-map.ts";
import { readCloud } from "./messages/point-cloud.ts";
import * as topics from "./topics.ts";

interface Centre {
  readonly header: Header;
  readonly feet: Vec3;
}

export const elevationMapper = defineNode({
  name: "elevation_mapper",
  params: {
    cellSizeM: positive(DEFAULTS.cellSizeM, "The side of one cell", "m"),
    cellsPerSide: count(DEFAULTS.cellsPerSide, "The cells along each side of the grid"),
    maxStepM: positive(
      DEFAULTS.maxStepM,
      "A surface over other ground is itself ground if it is no higher a step",
      "m",
    ),
    overheadM: positive(DEFAULTS.overheadM, "What begins this far above the ground is left out", "m"),
    pointSigmaM: positive(DEFAULTS.pointSigmaM, "The error of a point, in a cloud without a variance field", "m"),
    poseHeightM: real(1.5, "How far the pose is above the ground, for when there is nobody to follow", "m"),
    minPeriodS: nonNegative(0.25, "The least time between two grids", "s"),
    minTravelM: nonNegative(0.1, "Without a new surface, a grid is due when its centre has moved this far", "m"),
  },
  inputs: {
    surface: optional(topics.mapSurface),
    bodies: latest(topics.bodies),
    pose: latest(topics.cameraPose),
    scale: latest(topics.mapScale),
  },
  outputs: { grid: topics.elevationMap },
  create: ({ params, publish, warn }) => {
    const focus = new Focus();
    let map: { readonly survey: GroundSurvey; readonly frame: string; readonly id: number | undefined } | undefined;
    let centre: Centre | undefined;
    let shown: (Centre & { readonly survey: GroundSurvey }) | undefined;

    const isDue = ({ header, feet }: Centre): boolean => {
      if (!shown) return true;
      const hasNews = shown.survey !== map?.survey || vec3.distance(shown.feet, feet) >= params.minTravelM;
      return hasNews && Math.abs(secondsBetween(stampOf(shown.header), stampOf(header))) >= params.minPeriodS;
    };
    const publishGrid = (): void => {
      if (!map || !centre) return;
      const { header, feet } = centre;
      if (header.frame_id !== map.frame) {
        warn(`the surface is in "${map.frame}" and its centre in "${header.frame_id}". Pass it through cloud_fuser.`);
        return;
      }
      publish.grid(toGridMap(header, map.survey.gridAround(feet)));
      shown = { ...centre, survey: map.survey };
    };
    return {
      step({ surface, bodies, pose, scale }) {
        if (surface)
          map = {
            survey: new GroundSurvey(readCloud(surface), params),
            frame: surface.header.frame_id,
            id: scale?.map_id,
          };
        if (scale && (!scale.is_metric || scale.map_id !== (map?.id ?? scale.map_id))) map = undefined;

        const position = pose && fromPoint(pose.pose.position);
        const person = focus.choose(bodies?.bodies ?? [], position);
        if (bodies && person) centre = { header: bodies.header, feet: feetOf(person) };
        else if (pose && position)
          centre = { header: pose.header, feet: vec3.sub(position, [0, 0, params.poseHeightM]) };
        if (centre && isDue(centre)) publishGrid();
      },
      finish() {
        if (shown?.survey !== map?.survey) publishGrid();
      },
    };
  },
});
