import { expect, test } from "vitest";
import { secondsToNs } from "../../lib/base/time.ts";
import { KEYPOINT } from "../../lib/body/keypoints.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import { fromPoint, fromPoseMessage, toPoseMessage } from "../../lib/graph/geometry-messages.ts";
import { header } from "../../lib/graph/stamps.ts";
import { type ImageAnnotations, SceneEntityDeletion, type SceneUpdate } from "../../msgs/generated/foxglove_msgs.ts";
import { Marker, type MarkerArray } from "../../msgs/generated/visualization_msgs.ts";
import { toPath, toPointCloud } from "../../nodes/messages/world.ts";
import { visualizer } from "../../nodes/visualizer.ts";
import { byHand, camera, frameOf, person, T_world_camera } from "./staged-people.ts";
import { STEP, stagedSteps } from "./staged-wearer.ts";

type Drawn = Record<
  "bodies" | "vehicles" | "camera" | "path" | "map" | "surface" | "elevation" | "forces",
  SceneUpdate
> & {
  annotations: ImageAnnotations;
  markers: MarkerArray;
  surfaceMarkers: MarkerArray;
  elevationMarkers: MarkerArray;
};
const draw = (inputs: object) => byHand(visualizer).step<Drawn>(inputs);
const near = (values: readonly number[]) => values.map((value) => expect.closeTo(value, 4));

test("a body is drawn at its joints, and a predicted one is faint and says so", () => {
  const frame = frameOf(0n, [person(0, 3, 1), person(1, 4, -1, true)]);
  const { bodies, markers } = draw(frame);
  const [seen, hidden] = bodies.entities;
  expect(seen.lines[0].points.flatMap(fromPoint)).toEqual([...frame.bodies.bodies[0].joints]);
  expect([seen.texts[0].text, hidden.texts[0].text]).toEqual(["person 0", "person 1 (predicted)"]);
  expect([seen.lines[0].color.a, hidden.lines[0].color.a < 0.5]).toEqual([1, true]);
  const [{ pose, size }] = seen.spheres;
  expect(pose.position.z + size.z / 2).toBeCloseTo(1.71, 1);

  const bones = markers.markers.find(({ ns, type }) => ns === "person 0" && type === Marker.LINE_LIST);
  expect(bones?.points).toHaveLength(2 * 23);
  expect(bones?.points).toEqual(Array.from(seen.lines[0].indices, (index) => seen.lines[0].points[index]));
  expect(new Set(markers.markers.map(({ ns, id }) => `${ns} ${id}`)).size).toBe(markers.markers.length);
});

test("any one message clears what came before, so neither a person who left nor a lost camera lingers", () => {
  const node = byHand(visualizer);
  node.step(frameOf(0n, [person(0, 3, 1)]));
  const { bodies, camera, markers, annotations } = node.step<Drawn>({ ...frameOf(5n, []), pose: undefined }, 5n);
  const cleared = { deletions: [{ type: SceneEntityDeletion.ALL, timestamp: { sec: 0, nanosec: 5 } }], entities: [] };
  expect([bodies, camera]).toMatchObject([cleared, cleared]);
  expect(markers.markers).toMatchObject([{ action: Marker.DELETEALL }]);
  expect(annotations).toMatchObject({ timestamp: { nanosec: 5 }, points: [], texts: [] });
});

test("a body that comes a step after its pose makes neither flicker", () => {
  const node = byHand(visualizer);
  const [first, second] = [0n, 10n].map((stampNs) => frameOf(stampNs, [person(0, 3, 1)]));
  node.step(first);
  expect(Object.keys(node.step({ info: second.info, pose: second.pose }, 10n) as object)).toEqual(["camera"]);
  const { camera, markers } = node.step<Drawn>({ info: second.info, bodies: second.bodies }, 15n);
  expect(camera).toBeUndefined();
  expect(new Set(markers.markers.map(({ ns }) => ns))).toEqual(new Set(["", "person 0", "camera"]));
});

test("without the back end's answer, people are drawn in the image alone, and without names", () => {
  const { info, seen } = frameOf(0n, [person(3, 3, 1)]);
  const { annotations, ...others } = draw({ info, seen });
  expect([annotations.points.length, annotations.texts, others]).toEqual([3, [], {}]);
});

test("annotations lie on the sure keypoints, under each body's id", () => {
  const frame = frameOf(0n, [person(2, 4, 2), person(0, 3, 0)]);
  const [first] = frame.identified.bodies;
  first.confidences[KEYPOINT.left_wrist] = 0.1;
  const { points, texts } = draw(frame).annotations;
  expect(texts.map(({ text }) => text)).toEqual(["person 2", "person 0"]);
  const [box, limbs, dots] = points.map((annotation) => annotation.points);
  expect([dots.length, limbs.length]).toEqual([20, 2 * 19]);
  expect(dots[0]).toEqual({ x: first.keypoints[0] + 0.5, y: first.keypoints[1] + 0.5 });
  expect(dots.every(({ x, y }) => x > box[0].x && x < box[2].x && y > box[0].y && y < box[2].y)).toBe(true);
});

test("the camera's frustum starts at its centre and meets the image's corners", () => {
  const points = draw(frameOf(0n, [])).camera.entities[0].lines[0].points.map(fromPoint);
  expect(points[4]).toEqual(T_world_camera.t);
  expect(camera.project(se3.applyInverse(T_world_camera, points[2]))).toEqual(near([320, 240]));
});

test("a vehicle is a box with a line to its nose", () => {
  const center = toPoseMessage({ R: so3.exp([0, 0, Math.PI / 2]), t: [10, 0, 0.75] });
  const bbox = { center, size: { x: 4, y: 2, z: 1.5 } };
  const detections = ["7", "", ""].map((id) => ({ id, bbox, results: [{ hypothesis: { class_id: "car" } }] }));
  const { vehicles, markers } = draw({ vehicles: { header: header(0n, "map"), detections } });
  expect(new Set(vehicles.entities.map(({ id }) => id)).size).toBe(3);
  expect(vehicles.entities[0]).toMatchObject({
    cubes: [{ pose: center, size: bbox.size }],
    texts: [{ text: "car 7" }],
  });
  expect(fromPoint(vehicles.entities[0].lines[0].points[1])).toEqual(near([10, 2, 0.75]));
  expect(markers.markers.filter(({ type }) => type === Marker.CUBE)).toHaveLength(3);
});

test("the map is sampled, drawn now and then, and once more at the end", () => {
  const node = byHand(visualizer, { mapPoints: 10, mapPeriodS: 3 });
  const cloud = Array.from({ length: 100 }, (_, x) => ({ position: [x, 0, 0], colour: [255, 0, 0] }) as const);
  const drawn = [0, 1, 2, 3, 4].map(secondsToNs).map((stampNs) => {
    const path = toPath(
      stampNs,
      [T_world_camera, se3.IDENTITY].map((T_world_camera) => ({ stampNs, T_world_camera })),
    );
    return node.step<Drawn>({ path, points: toPointCloud(stampNs, cloud) }, stampNs);
  });
  expect(drawn.map(({ map }) => map !== undefined)).toEqual([true, false, false, true, false]);
  expect(drawn[4].path.entities[0].lines[0].points.map(({ z }) => z)).toEqual([1, 0]);
  const [{ timestamp, cubes }] = node.finish<Drawn>().map.entities;
  expect(timestamp.sec).toBe(4);
  expect(cubes.map(({ pose }) => pose.position.x)).toEqual([0, 10, 20, 30, 40, 50, 60, 70, 80, 90]);
  expect(cubes[0].color).toEqual({ r: 1, g: 0, b: 0, a: 1 });
});

test("a wearer is drawn as corrected, with forces, and their terrain at a bounded rate and size", async () => {
  const node = byHand(visualizer, { surfaceTriangles: 500, elevationCells: 20 });
  const steps = (await stagedSteps()).map(({ stampNs, heard }) => {
    const [bodies, corrected, contacts] = [heard.bodies.at(-1), heard.corrected.at(-1), heard.contacts.at(-1)];
    const inputs = { ...heard, bodies, corrected, contacts, pose: heard.poses?.at(-1), grid: heard.elevation };
    return { corrected, contacts, drawn: node.step<Drawn>(inputs, stampNs) };
  });
  const { corrected, contacts, drawn } = steps[20];
  expect(drawn.bodies.entities[0].lines[0].points.flatMap(fromPoint)).toEqual([...(corrected?.bodies[0].joints ?? [])]);
  const [{ pose, shaft_length, head_length }] = drawn.forces.entities[0].arrows;
  const { x, y, z } = contacts?.contacts[0].position ?? pose.position;
  expect(se3.apply(fromPoseMessage(pose), [shaft_length + head_length, 0, 0])).toEqual(near([x, y, z + 0.8]));
  const arrow = drawn.markers.markers.find(({ ns }) => ns === "ground forces");
  expect(arrow).toMatchObject({ type: Marker.ARROW, pose, points: [{ x: 0 }, { x: 0.8 }] });

  const framesWith = (key: keyof Drawn) => steps.flatMap((step, frame) => (step.drawn[key] ? [frame] : []));
  expect([framesWith("elevation"), framesWith("surface")]).toEqual([[10, 20, 30], [10]]);
  const [sheet] = drawn.elevation.entities[0].triangles;
  expect(sheet.points).toHaveLength(20 * 20);
  expect(Math.max(...sheet.points.map((point) => point.z))).toBeCloseTo(STEP[1][2] + 0.02, 2);

  const { surface, surfaceMarkers } = node.finish<Drawn>();
  const [{ points, colors, indices }] = surface.entities[0].triangles;
  expect(indices.length / 3).toBeGreaterThan(150);
  expect(indices.length / 3).toBeLessThanOrEqual(500);
  // The red ceiling is gone.
  expect(Math.max(...points.map((point) => point.z))).toBeLessThan(1.5);
  expect(colors.every(({ r }) => r === 0)).toBe(true);
  expect(surfaceMarkers.markers[1]).toMatchObject({
    type: Marker.TRIANGLE_LIST,
    lifetime: { sec: 0 },
    points: Array.from(indices, (index) => points[index]),
  });
});
