import { expect, test } from "vitest";
import { Random } from "../../lib/base/random.ts";
import { elevationSheet } from "../../lib/formats/elevation-sheet.ts";
import { unpackCells } from "../../lib/formats/report/grid-cells.ts";
import { ReportGrids } from "../../lib/formats/report/report-grids.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { groundAt, layoutAround } from "../../lib/mapping/elevation/grid.ts";

const layout = layoutAround(3, -7, 0.02, 100);
const random = new Random(3);
/** Rough ground 40 m up. Its first row is unknown, and its second half is a guess. */
const grid = {
  ...layout,
  elevation: Float32Array.from({ length: 10_000 }, (_, cell) => (cell < 100 ? Number.NaN : 40 + random.normal(0.5))),
  variance: Float32Array.from({ length: 10_000 }, (_, cell) => (cell < 100 ? Number.NaN : cell < 5000 ? 1e-4 : 0.09)),
};

test("packed cells keep each height to 2 mm, their sigmas and their holes", () => {
  const report = new ReportGrids();
  report.add(0n, () => grid);
  const { elevation, variance } = unpackCells(report.grids[0].layout, report.grids[0].cells);
  expect(elevation.subarray(0, 100).every(Number.isNaN)).toBe(true);
  expect(elevation.subarray(100).every((height, at) => Math.abs(height - grid.elevation[at + 100]) < 0.00201)).toBe(
    true,
  );
  expect([variance[100], variance[9999]]).toEqual([expect.closeTo(1e-4, 8), expect.closeTo(0.09, 6)]);
});

test("a long run's grids are thinned evenly to their budget", () => {
  const report = new ReportGrids();
  for (let stampNs = 0n; stampNs < 200n; stampNs++) report.add(stampNs, () => grid);
  expect(report.grids.reduce((bytes, { cells }) => bytes + cells.length, 0)).toBeLessThan(3e6);
  expect(report.grids.map(({ stampNs }) => Number(stampNs))).toEqual(Array.from({ length: 100 }, (_, at) => 2 * at));
});

test.each([100, 25, 7])(
  "a sheet of up to %d a side lies on its cells, faces up, and is faint where guessed",
  (side) => {
    const { positions, triangles, opacities } = elevationSheet(grid, side);
    expect(opacities.length).toBeLessThanOrEqual(side * side);
    const wrong = [...new Set(triangles)].filter((vertex) => {
      const [x, y, z] = vec3.at(positions, vertex);
      const ground = groundAt(grid, x, y);
      return ground?.heightM !== z || opacities[vertex] < 0.5 !== ground.varianceM2 > 0.01;
    });
    expect(wrong).toEqual([]);
    const [a, b, c] = vec3.at(triangles, 0).map((vertex) => vec3.at(positions, vertex));
    expect(vec3.cross(vec3.sub(b, a), vec3.sub(c, a))[2]).toBeGreaterThan(0);
  },
);
