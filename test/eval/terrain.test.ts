import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { solesOf } from "../../lib/body/feet.ts";
import { poseBody } from "../../lib/body/kinematics.ts";
import { evaluate } from "../../lib/eval/evaluate.ts";
import { solesFromJoints } from "../../lib/eval/foot-depth.ts";
import { scoreMap } from "../../lib/eval/map.ts";
import { depthM, readTrueScene, type TrueScene } from "../../lib/eval/true-scene.ts";
import { writeCameraTum } from "../../lib/formats/results/camera-tum.ts";
import { writePeopleCsv } from "../../lib/formats/results/people-csv.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { wearerScript } from "../../lib/sim/wearer-scripts.ts";
import { scratchFolder } from "../graph/graph-rig.ts";

function sceneOf(description: object | string) {
  const file = join(scratchFolder(), "scene.json");
  writeFileSync(file, typeof description === "string" ? description : JSON.stringify(description));
  return readTrueScene(file) as TrueScene;
}

/** Two stairs that abut at x = 0.3, and a slab that is turned by a quarter about z and stands at (3, 3). */
const stairs = () =>
  sceneOf({
    boxes: [
      [-5, -5, 0, 5, 5, 3],
      [0, -1, 0, 0.3, 1, 0.2],
      [0.3, -1, 0, 0.6, 1, 0.4],
    ],
    posed_boxes: [[0, 0, 0, 1, 0.5, 0.1, 3, 3, 0, 0, 0, Math.SQRT1_2, Math.SQRT1_2]],
  });

test.each<[string, Vec3, number]>([
  ["in the air", [-1, 0, 0.01], 0],
  ["under the floor", [-1, 0, -0.03], 0.03],
  ["in a riser", [0.01, 0, 0.1], 0.01],
  ["on the floor within a stair", [0.15, 0, 0.001], 0.15],
  ["under a tread, by the next stair", [0.295, 0, 0.15], 0.05],
  ["in the corner between two stairs", [0.33, 0, 0.16], 0.05],
  ["in a posed box", [2.75, 3.5, 0.06], 0.04],
])("a point %s is as deep as its shortest way out", (_, point, expectedM) => {
  expect(depthM(stairs(), point)).toBeCloseTo(expectedM, 5);
});

test("a scene's faults are named", () => {
  expect(() => sceneOf({ boxes: [[0, 0, 0]] })).toThrow(/scene.json: expected JSON with 6 numbers/);
  expect(() => sceneOf("{")).toThrow(/scene.json: expected JSON/);
});

test("the map's error counts vertices near the path, and its coverage the places that were seen", () => {
  const vertices: Vec3[] = [
    [-1, 0, 0.02],
    [0.15, 0, 0.24],
    [-4, 0, 1],
  ];
  const seen: Vec3[] = [
    [-1.05, 0.05, 0],
    [-1.1, 0, 0],
    [0.2, 0, 0.2],
  ];
  const figures = scoreMap(vertices, stairs(), seen, [[0, 0, 1.6]]);
  expect(figures).toEqual({ map_error_mm: expect.closeTo(30, 6), floor_mapped: 0.5, raised_mapped: 1 });
});

const script = wearerScript("steps", 1);
const bodies = Array.from({ length: 40 }, (_, frame) => poseBody(script.motion((frame * script.durationS) / 40)));

test("the soles that joints give are the body's own, and never higher", () => {
  for (const body of bodies) {
    const [found, real] = [solesFromJoints(body.positions), solesOf(body)];
    for (const [at, sole] of real.entries()) {
      expect(vec3.distance(found[at], sole)).toBeLessThan(0.005);
      expect(found[at][2] - sole[2]).toBeLessThan(1e-9);
    }
  }
});

test("feet keep their heights whatever the run's heading and camera, and a run without a camera is aligned too", () => {
  const root = scratchFolder();
  const save = (name: string, T: se3.Pose, cameraLiftM?: number) => {
    mkdirSync(join(root, name));
    const samples = bodies.map(({ positions }, frame) => ({
      stampNs: BigInt(frame) * 100_000_000n,
      id: 0,
      joints: positions.map((joint) => se3.apply(T, joint)),
    }));
    const cameraOf = ({ stampNs, joints }: (typeof samples)[number]) => ({
      stampNs,
      T_world_camera: { R: T.R, t: vec3.add(joints[0], [0, 0, cameraLiftM ?? 0]) },
    });
    writePeopleCsv(join(root, name, "people.csv"), samples);
    writeCameraTum(join(root, name, "camera.tum"), cameraLiftM === undefined ? [] : samples.map(cameraOf));
    return join(root, name);
  };
  const truth = save("truth", se3.IDENTITY, 0.7);
  const boxes = [script.room.shell, ...script.room.furniture].map(({ low, high }) => [...low, ...high]);
  writeFileSync(join(truth, "scene.json"), JSON.stringify({ boxes }));
  const elsewhere = (z: number) => ({ R: so3.exp([0, 0, 2]), t: [3, -4, z] as const });

  expect(evaluate(truth, save("high camera", elsewhere(0), 0.8)).foot_depth_mm).toBeLessThan(5);
  const sunk = evaluate(truth, save("sunk", elsewhere(-0.03), 0.7));
  expect(sunk.foot_depth_mm).toBeGreaterThan(29.9);
  expect(sunk.foot_depth_mm).toBeLessThan(35);
  const blind = evaluate(truth, save("blind", elsewhere(-0.03)));
  expect(blind).toMatchObject({ people_recall: 1, root_error_mm: expect.closeTo(30, 1) });
  expect(blind.foot_depth_mm).toBeCloseTo(sunk.foot_depth_mm, 1);
});
