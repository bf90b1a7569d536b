import { describe, expect, test } from "vitest";
import { Random } from "../../lib/base/random.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { nearestSources } from "../../lib/mapping/elevation/fill.ts";
import { groundAt } from "../../lib/mapping/elevation/grid.ts";
import { DEFAULT_SURVEY, GroundSurvey } from "../../lib/mapping/elevation/survey.ts";
import { type Box, cloudOf, FLOOR, STAIRS, surfaceOf, worstErrorM } from "./elevation-scenes.ts";

const gridOf = (points: readonly Vec3[], feet: Vec3 = [0, 0, 0]) => new GroundSurvey(cloudOf(points)).gridAround(feet);
const floor = surfaceOf([FLOOR]);
const stairs = surfaceOf([FLOOR, ...STAIRS]);

describe("stairs", () => {
  test.each([
    ["ahead", [0.2, 0, 0]],
    ["underfoot", [1, 0, 0.54]],
  ] as const)("%s are right to 2 cm, from 5 cm off each edge", (_, feet) => {
    expect(worstErrorM(gridOf(stairs, feet), [FLOOR, ...STAIRS], 0.05)).toBeLessThan(0.02);
  });

  test("have no ramp between their steps", () => {
    const offLevel = gridOf(stairs).elevation.filter((z) => Math.abs(z - 0.18 * Math.round(z / 0.18)) > 0.045);
    expect(offLevel).toHaveLength(0);
  });

  test("are followed above head height in a larger grid", () => {
    const flight: Box[] = Array.from({ length: 9 }, (_, n) => [0.2 + 0.22 * n, -1, 0, 3, 1, 0.2 * (n + 1)]);
    const survey = new GroundSurvey(cloudOf(surfaceOf([FLOOR, ...flight])), { ...DEFAULT_SURVEY, cellsPerSide: 215 });
    expect(groundAt(survey.gridAround([0, 0, 0]), 2.08, 0)?.heightM).toBeCloseTo(1.8, 1);
  });

  test("with open treads are ground, although the floor is seen beneath them", () => {
    const treads = STAIRS.map(([x, y0, , , y1, z]) => [x, y0, z - 0.03, x + 0.28, y1, z]);
    const grid = gridOf(surfaceOf([FLOOR, ...treads]), [0.2, 0, 0]);
    expect(worstErrorM(grid, [FLOOR, ...treads], 0.07, [0, -0.3, 0, 2, 0.5])).toBeLessThan(0.03);
  });
});

describe("is not ground:", () => {
  const overhead: Record<string, Box> = {
    "a table top": [0.2, -0.5, 0.71, 0.9, 0.5, 0.75],
    "a low shelf": [-0.9, -0.5, 0.38, -0.4, 0.5, 0.4],
    "a beam at head height": [0.4, -3, 1.55, 0.6, 3, 1.75],
    "a ceiling": [-1.2, -1.2, 2.1, 1.2, 1.2, 2.2],
  };
  test.each(Object.keys(overhead))("%s", (name) => {
    expect(worstErrorM(gridOf([...floor, ...surfaceOf([overhead[name]])]), [FLOOR], 0)).toBeLessThan(0.02);
  });

  test("a beam in the grid's corner, under which nothing was seen", () => {
    const seen = surfaceOf([FLOOR, [0.7, 0.7, 1.5, 1, 1, 1.7]]).filter(([x, y, z]) => z > 1 || x < 0.4 || y < 0.4);
    expect(worstErrorM(gridOf(seen), [FLOOR], 0)).toBeLessThan(0.02);
  });

  test("a lintel, while the wall beside the door is an obstacle", () => {
    const wall = [
      [0.5, -3, 0, 0.6, -0.4, 2.2],
      [0.5, 0.4, 0, 0.6, 3, 2.2],
      [0.5, -0.4, 1.9, 0.6, 0.4, 2.2],
    ];
    const grid = gridOf(surfaceOf([FLOOR, ...wall]));
    expect(worstErrorM(grid, [FLOOR], 0, [-1, -0.33, 0, 1, 0.33])).toBeLessThan(0.02);
    expect(groundAt(grid, 0.51, 0.7)?.heightM).toBeGreaterThan(1);
  });

  test("another storey", () => {
    const survey = new GroundSurvey(cloudOf([...floor, ...floor.map((point) => vec3.add(point, [0, 0, 2.8]))]));
    const heights = [0, 2.8].map((z) => groundAt(survey.gridAround([0, 0, z]), 0.9, 0.9)?.heightM);
    expect(heights).toEqual([expect.closeTo(0, 1), expect.closeTo(2.8, 1)]);
  });

  test.each([1, 2, 3])("stray points, above or below the floor (seed %i)", (seed) => {
    const random = new Random(seed);
    const strays = Array.from(
      { length: 150 },
      (): Vec3 => [random.uniform(-1, 1), random.uniform(-1, 1), random.uniform(-0.6, 1)],
    );
    expect(worstErrorM(gridOf([...floor, ...strays]), [FLOOR], 0)).toBeLessThan(0.03);
  });
});

test("a crate and a thin pole are obstacles", () => {
  const crate: Box = [0.3, -0.3, 0, 0.8, 0.3, 0.75];
  const pole = Array.from({ length: 25 }, (_, n): Vec3 => [-0.51, 0.51, 0.035 * n]);
  const grid = gridOf([...surfaceOf([FLOOR, crate]), ...pole]);
  expect(worstErrorM(grid, [FLOOR, crate], 0.05, [0, -1, 0, 1, 1])).toBeLessThan(0.02);
  expect(groundAt(grid, -0.51, 0.51)?.heightM).toBeGreaterThan(0.75);
});

test("a ramp of 25° stays a ramp", () => {
  const grid = gridOf(floor.map(([x, y, z]) => [x, y, z + 0.466 * x]));
  for (let x = -0.89; x < 0.9; x += 0.1)
    expect(Math.abs((groundAt(grid, x, 0.3)?.heightM ?? 9) - 0.466 * x)).toBeLessThan(0.03);
});

describe("a hole", () => {
  test("is filled, with a sigma that grows by 0.3 of the distance", () => {
    const grid = gridOf(floor.filter(([x]) => x < 0));
    const sigmas = [-0.5, 0.21, 0.51, 0.91].map((x) => Math.sqrt(groundAt(grid, x, 0)?.varianceM2 ?? 0));
    expect(sigmas).toEqual([0.022, 0.07, 0.16, 0.28].map((sigma) => expect.closeTo(sigma, 1.7)));
    expect(worstErrorM(grid, [FLOOR], 0)).toBeLessThan(0.02);
  });

  test("before a wall is filled from the floor", () => {
    const seen = surfaceOf([FLOOR, [0.8, -3, 0, 3, 3, 2.2]]).filter(([x, , z]) => x < 0 || z > 0.1);
    expect(worstErrorM(gridOf(seen), [FLOOR], 0, [-1, -1, 0, 0.72, 1])).toBeLessThan(0.02);
  });

  test("takes the nearest source that a search of all cells finds", () => {
    const [random, side] = [new Random(4), 23];
    for (const share of [0.005, 0.05, 0.5]) {
      const isSource = Uint8Array.from({ length: side * side }, () => Number(random.uniform() < share));
      const square = (a: number, b: number) =>
        ((a % side) - (b % side)) ** 2 + (Math.floor(a / side) - Math.floor(b / side)) ** 2;
      const all = [...isSource.keys()].filter((cell) => isSource[cell]);
      const least = [...isSource.keys()].map((cell) => Math.min(...all.map((source) => square(cell, source))));
      const { sources, squares } = nearestSources(isSource, side);
      expect([[...squares], [...sources].map(square)]).toEqual([least, least]);
    }
  });
});

test("a sure point outweighs an unsure one, and gives the cell its variance", () => {
  const points = surfaceOf([FLOOR], { sigmaM: 0 }).flatMap((point) => [point, vec3.add(point, [0, 0, 0.03])]);
  const variances = Float32Array.from(points, (_, at) => (at % 2 === 0 ? 0.005 : 0.05) ** 2);
  const ground = groundAt(new GroundSurvey({ ...cloudOf(points), variances }).gridAround([0, 0, 0]), 0.3, 0.3);
  expect(ground?.heightM).toBeLessThan(0.001);
  expect(ground?.varianceM2).toBeLessThan(0.015 ** 2);
});

test("a sparse map of 15 points a square metre gives the floor, but not its strays", () => {
  const sparse = new Random(2).sample(floor, 290);
  expect(worstErrorM(gridOf([...sparse, [0.3, 0.3, 0.5], [-0.5, 0.2, -0.4]]), [FLOOR], 0)).toBeLessThan(0.03);
});

test("where nothing was seen, and outside the grid, there is no height", () => {
  expect(gridOf(floor, [64, 0, 0]).elevation.every(Number.isNaN)).toBe(true);
  expect([groundAt(gridOf([]), 0, 0), groundAt(gridOf(floor), 1.01, 0)]).toEqual([undefined, undefined]);
});

test("far from the origin, and below it, the grid is the same", () => {
  const shift: Vec3 = [-4800, 9600, -120];
  const moved = gridOf(
    stairs.map((point) => vec3.add(point, shift)),
    shift,
  ).elevation;
  expect(Math.max(...gridOf(stairs).elevation.map((z, cell) => Math.abs(moved[cell] + 120 - z)))).toBeLessThan(1e-4);
});
