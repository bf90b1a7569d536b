import { expect, test } from "vitest";
import { Random } from "../../lib/base/random.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import { CloudAccumulator, DEFAULT_ACCUMULATOR } from "../../lib/mapping/elevation/accumulator.ts";
import { groundAt } from "../../lib/mapping/elevation/grid.ts";
import { GroundSurvey } from "../../lib/mapping/elevation/survey.ts";
import { type Box, cloudOf, depthScan, FLOOR, STAIRS, T_BASE_SENSOR, worstErrorM } from "./elevation-scenes.ts";

/** A robot that scans ten times a second, at places along x. */
function robot(options = {}) {
  const [accumulator, random] = [
    new CloudAccumulator({ ...DEFAULT_ACCUMULATOR, reachM: 2, ...options }),
    new Random(1),
  ];
  let timeS = 0;
  return {
    accumulator,
    scan(boxes: readonly Box[], fromM: number, toM: number, count: number) {
      for (let n = 1; n <= count; n++) {
        const T_world_base = { ...se3.IDENTITY, t: [fromM + ((toM - fromM) * n) / count, 0, 0] as const };
        const T_world_cloud = se3.compose(T_world_base, T_BASE_SENSOR);
        const cloud = cloudOf(depthScan(boxes, T_world_cloud, random));
        timeS += 0.1;
        accumulator.add({ timeS, cloud, T_world_cloud, robot: T_world_base.t, sensor: T_world_cloud.t });
      }
    },
    grid: () => new GroundSurvey(accumulator.surface()).gridAround([0, 0, 0]),
  };
}

test("a depth camera's clouds give the stairs ahead, and the floor that has passed out of view", () => {
  const { scan, grid } = robot();
  scan([FLOOR, ...STAIRS], -2, -0.2, 18);
  expect(worstErrorM(grid(), [FLOOR, ...STAIRS], 0.07, [-1, -0.4, 0, 0.85, 0.6])).toBeLessThan(0.025);
  expect(groundAt(grid(), -0.6, 0)?.varianceM2).toBeLessThan(0.02 ** 2);
});

test("a coarse cloud changes little of what a sure one gave, but replaces it after enough drift", () => {
  const heightAfter = (travelM: number) => {
    const accumulator = new CloudAccumulator({ ...DEFAULT_ACCUMULATOR, driftM: 0.1 });
    for (const [timeS, zM, sigmaM] of [
      [0, 0, 0.01],
      [1, 0.05, 0.03],
    ]) {
      const cloud = { ...cloudOf([[1, 1, zM]]), variances: Float32Array.of(sigmaM ** 2) };
      accumulator.add({ timeS, cloud, T_world_cloud: se3.IDENTITY, robot: [timeS * travelM, 0, 0], sensor: undefined });
    }
    return accumulator.surface().positions[2];
  };
  expect(heightAfter(0)).toBeCloseTo((0.05 * 1) / (1 + 9), 5);
  expect(heightAfter(1)).toBeCloseTo((0.05 * 101) / (101 + 9), 5);
});

test("a box that comes is there, and once it has gone it is forgotten", () => {
  const box: Box = [0.3, -0.2, 0, 0.7, 0.2, 0.25];
  const { scan, grid } = robot();
  scan([FLOOR], -0.5, -0.5, 4);
  scan([FLOOR, box], -0.5, -0.5, 6);
  expect(worstErrorM(grid(), [FLOOR, box], 0.07, box)).toBeLessThan(0.025);
  scan([FLOOR], -0.5, -0.5, 8);
  expect(worstErrorM(grid(), [FLOOR], 0, [0, -0.5, 0, 1, 0.5])).toBeLessThan(0.025);
});

test("what is left behind is forgotten, and with a greatest age, so is what is not seen", () => {
  const { scan, accumulator } = robot();
  scan([FLOOR], -3.5, 2, 5);
  expect(Math.min(...accumulator.surface().positions.filter((_, at) => at % 3 === 0))).toBeCloseTo(0, 1);

  const forgetful = robot({ maxAgeS: 0.25 });
  forgetful.scan([FLOOR], 0, 0, 1);
  forgetful.scan([], 0, 0, 2);
  expect(forgetful.accumulator.surface().variances.length).toBeGreaterThan(1000);
  forgetful.scan([], 0, 0, 1);
  expect(forgetful.accumulator.surface().variances).toHaveLength(0);
});
