import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { packagePath } from "../../lib/base/paths.ts";
import { mean, sum } from "../../lib/base/statistics.ts";
import { poseBody } from "../../lib/body/kinematics.ts";
import { JOINT } from "../../lib/body/skeleton.ts";
import { BagReader } from "../../lib/formats/bag/bag-reader.ts";
import { readCameraTum } from "../../lib/formats/results/camera-tum.ts";
import { Camera } from "../../lib/geometry/camera.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { box } from "../../lib/sim/furnished-room.ts";
import { lookAt } from "../../lib/sim/hand-held.ts";
import { parquet } from "../../lib/sim/paints.ts";
import { Renderer } from "../../lib/sim/renderer.ts";
import type { Room, Shot } from "../../lib/sim/scene.ts";
import { simulate } from "../../lib/sim/simulate.ts";
import { headLens, stageWearer } from "../../lib/sim/wearer.ts";
import { wearerScript } from "../../lib/sim/wearer-scripts.ts";
import type { Imu } from "../../msgs/generated/sensor_msgs.ts";

const LENS = headLens(128);
const DEMO = wearerScript("steps", 1);
/** Round the start of the demo's walk. */
const BLACK_SHELL = box([-4.5, -1.6, 0], [-2, 0, 2], () => [0, 0, 0]);
const T_world_camera = lookAt([-4, -0.8, 1], [-2, -0.8, 1]);

function greys(room: Room, shot: Partial<Shot>, lens = LENS): number[] {
  const { light } = new Renderer(room, lens).render({ stampNs: 0n, T_world_camera, people: [], ...shot });
  return Array.from({ length: lens.width * lens.height }, (_, pixel) => light[3 * pixel + 1]);
}

test("a turn while the shutter is open spreads a marker along its path, and neither moves nor dims it", () => {
  const room = { shell: BLACK_SHELL, furniture: [box([-2.1, -0.85, 0.95], [-2, -0.75, 1.05], () => [200, 200, 200])] };
  const streakPx = 16;
  const turned = (side: number) => se3.retract(T_world_camera, [0, (side * streakPx) / 2 / LENS.fx, 0, 0, 0, 0]);
  const [sharp, smeared] = [undefined, { T_world_opening: turned(-1), T_world_closing: turned(1) }].map((shutter) => {
    const levels = greys(room, { shutter });
    const moment = (of: (pixel: number) => number) =>
      sum(levels.map((level, pixel) => level * of(pixel))) / sum(levels);
    const [u, v] = [(pixel: number) => (pixel % 128) - LENS.cx, (pixel: number) => Math.floor(pixel / 128) - LENS.cy];
    return { light: sum(levels), u: moment(u), uu: moment((at) => u(at) ** 2), vv: moment((at) => v(at) ** 2) };
  });
  expect(smeared.light / sharp.light).toBeCloseTo(1, 1);
  expect([smeared.u, smeared.vv]).toEqual([expect.closeTo(sharp.u, 1), expect.closeTo(sharp.vv, 1)]);
  // A uniform streak of length L adds L² / 12 to the variance.
  expect(Math.abs(Math.sqrt(12 * (smeared.uu - sharp.uu)) - streakPx)).toBeLessThan(1);
});

test("the fewer rays of a picture with a shutter give the same picture, and the light scales it", () => {
  const room = { shell: box([-4.2, -1.3, 0.6], [-3.2, -0.3, 1.4], parquet(1)), furniture: [] };
  const shutter = { T_world_opening: T_world_camera, T_world_closing: T_world_camera };
  const [full, sparse] = [greys(room, {}), greys(room, { shutter, lighting: 0.5 })];
  const differences = full.map((level, at) => Math.abs(level - 2 * sparse[at]));
  expect(mean(full)).toBeGreaterThan(50);
  expect(mean(differences)).toBeLessThan(0.01 * mean(full));
});

test("wearers see their own legs, and not their own head", () => {
  const state = DEMO.motion(0);
  const { positions } = poseBody(state);
  const seen = (eye: Vec3, joint: number, wearerId?: number): number => {
    const T = lookAt(vec3.add(positions[JOINT.head], eye), positions[joint]);
    const [u, v] = (new Camera(LENS).project(se3.applyInverse(T, positions[joint])) ?? [0, 0]).map(Math.round);
    const shot = { T_world_camera: T, people: [{ id: 0, state }], wearerId };
    return greys({ shell: BLACK_SHELL, furniture: [] }, shot)[v * LENS.width + u];
  };
  expect(seen([0.2, 0, 0.1], JOINT.left_knee, 0)).toBeGreaterThan(20);
  expect([seen([0.4, 0, 0], JOINT.head) > 20, seen([0.4, 0, 0], JOINT.head, 0)]).toEqual([true, 0]);
});

test("a wearer's bag holds the IMUs in order among the frames, and the truth holds the equipment and what was seen", async () => {
  const out = mkdtempSync(join(tmpdir(), "kinegraph-sim-"));
  onTestFinished(() => rmSync(out, { recursive: true }));
  const script = {
    ...DEMO,
    room: { shell: BLACK_SHELL, furniture: [] },
    durationS: 0.2,
    suit: { ...DEMO.suit, lagS: 0.1 },
  };
  const scene = stageWearer(script, { intrinsics: headLens(32), rateHz: 10 });
  await simulate({ out, seed: 1, scene });
  const [bag, messages] = [await BagReader.open(join(out, "recording.mcap")), []];
  for await (const message of bag.messages()) messages.push(message);
  await bag.close();
  const head = messages.filter(({ topic }) => topic === "/imu/head/data").map(({ message }) => message as Imu);
  expect([messages.length, head.length]).toEqual([2 * 2 + 6 * 12, 12]);
  const last = scene.worn.samples.findLast(({ sensor }) => sensor === "head");
  const { orientation, angular_velocity, linear_acceleration } = head[11];
  expect([orientation, angular_velocity, linear_acceleration].map((field) => Object.values(field))).toEqual(
    [last?.orientation, last?.angularVelocity, last?.acceleration].map((values) =>
      values?.map((value) => expect.closeTo(value, 4)),
    ),
  );

  const { mount, imu_lag } = JSON.parse(readFileSync(join(out, "truth", "scene.json"), "utf8"));
  const { rotations, positions } = poseBody(script.motion(0.1));
  const T_world_head = { R: rotations[JOINT.head], t: positions[JOINT.head] };
  const mounted = se3.compose(T_world_head, { t: vec3.at(mount, 0), R: so3.fromQuaternion(mount.slice(3)) });
  const [, second] = readCameraTum(join(out, "truth", "camera.tum"));
  expect(Math.hypot(...se3.log(se3.between(mounted, second.T_world_camera)))).toBeLessThan(1e-5);
  expect(imu_lag).toBe(0.1);

  const points = readFileSync(join(out, "truth", "surface.xyz"), "utf8")
    .trim()
    .split("\n")
    .map((line) => vec3.at(line.split(" ").map(Number), 0));
  const isOnShell = (point: Vec3) =>
    point.some((value, axis) =>
      [BLACK_SHELL.low, BLACK_SHELL.high].some((corner) => Math.abs(corner[axis] - value) < 1e-3),
    );
  expect(points.length).toBeGreaterThan(1000);
  expect(points.every((point) => isOnShell(point) && se3.applyInverse(mounted, point)[2] > 0)).toBe(true);
});

test("the ego demo's truth is that of the simulator's scene", () => {
  const path = readCameraTum(packagePath("bags", "ego", "truth", "camera.tum"));
  const { shots } = stageWearer(DEMO, { rateHz: 20 });
  expect(path.map(({ stampNs }) => stampNs)).toEqual(shots.map(({ stampNs }) => stampNs));
  const errorsM = shots.map((shot, frame) => vec3.distance(shot.T_world_camera.t, path[frame].T_world_camera.t));
  expect(Math.max(...errorsM), 'run "npm run demo-bag -- ego"').toBeLessThan(1e-4);
});
