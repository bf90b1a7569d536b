/** Boxes on a floor at z = 0, as a dense mapper's points and as a depth camera's. */
import { Random } from "../../lib/base/random.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import type { Pose } from "../../lib/geometry/se3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { type ElevationGrid, groundAt } from "../../lib/mapping/elevation/grid.ts";

/** The lowest x, y and z, then the highest. */
export type Box = readonly number[];

export const FLOOR: Box = [-4, -4, -1, 4, 4, 0];
/** Five steps of 0.18 by 0.28 m, which rise along x from 0.31. */
export const STAIRS: Box[] = [0, 1, 2, 3, 4].map((n) => [0.31 + 0.28 * n, -0.45, 0, 3, 0.65, 0.18 * (n + 1)]);

const covers = (box: Box, x: number, y: number) => x > box[0] && x < box[3] && y > box[1] && y < box[4];

export function heightOn(boxes: readonly Box[], x: number, y: number): number {
  return boxes.reduce((top, box) => (covers(box, x, y) && box[5] > top ? box[5] : top), Number.NEGATIVE_INFINITY);
}

/** Every face that is open to the air, within 2.2 m of the origin and not under the floor. */
export function surfaceOf(boxes: readonly Box[], { spacingM = 0.035, sigmaM = 0.008, seed = 1 } = {}): Vec3[] {
  const random = new Random(seed);
  const isOpen = (p: number[]) => !boxes.some((box) => p.every((value, k) => value >= box[k] && value <= box[k + 3]));
  const along = (box: Box, k: number) => {
    const [from, to] = [Math.max(box[k], k === 2 ? 0 : -2.2), Math.min(box[k + 3], 2.2)];
    return Array.from({ length: Math.round((to - from) / spacingM) }, (_, n) => from + (n + 0.5) * spacingM);
  };
  const points: Vec3[] = [];
  for (const box of boxes) {
    for (const face of box === FLOOR ? [5] : [0, 1, 2, 3, 4, 5]) {
      const [k, u, v] = [face % 3, (face + 1) % 3, (face + 2) % 3];
      for (const a of along(box, u)) {
        for (const b of along(box, v)) {
          const p = [0.5, 0.5, 0.5];
          p[k] = box[face] + (face < 3 ? -1e-6 : 1e-6);
          p[u] = a;
          p[v] = b;
          if (isOpen(p))
            points.push(vec3.add(vec3.at(p, 0), [random.normal(sigmaM), random.normal(sigmaM), random.normal(sigmaM)]));
        }
      }
    }
  }
  return points;
}

export function cloudOf(points: readonly Vec3[]) {
  return { positions: new Float64Array(3 * points.length).map((_, at) => points[Math.floor(at / 3)][at % 3]) };
}

/** A camera that looks along its own x, 0.6 m up on the robot and pitched down by 0.6 rad. */
export const T_BASE_SENSOR: Pose = { R: so3.exp([0, 0.6, 0]), t: [0.1, 0, 0.6] };

/** In the sensor's frame, with a noise along each ray of 1 cm and 2 mm for each square metre of range. */
export function depthScan(boxes: readonly Box[], { R, t }: Pose, random: Random, side = 90): Vec3[] {
  const points: Vec3[] = [];
  for (let pixel = 0; pixel < side * side; pixel++) {
    const ray = vec3.normalize([1, (1.8 * (pixel % side)) / side - 0.9, (1.4 * Math.floor(pixel / side)) / side - 0.7]);
    const direction = mat3.apply(R, ray);
    let rangeM = Number.POSITIVE_INFINITY;
    for (const box of boxes) {
      let enter = 0;
      let leave = rangeM;
      for (let k = 0; k < 3; k++) {
        const a = (box[k] - t[k]) / direction[k];
        const b = (box[k + 3] - t[k]) / direction[k];
        enter = Math.max(enter, Math.min(a, b));
        leave = Math.min(leave, Math.max(a, b));
      }
      if (enter < leave) rangeM = enter;
    }
    if (rangeM < 5) points.push(vec3.scale(ray, rangeM + random.normal(0.01 + 0.002 * rangeM ** 2)));
  }
  return points;
}

/** The largest error of the cells, over an area if one is given, that are at least `marginM` from every edge. */
export function worstErrorM(grid: ElevationGrid, ground: readonly Box[], marginM: number, area: Box = FLOOR): number {
  const { centreXM, centreYM, cellSizeM, cellsPerSide: side } = grid;
  const corners = [-marginM, marginM].flatMap((dx) => [-marginM, marginM].map((dy) => ({ dx, dy })));
  const errors: number[] = [];
  for (let cell = 0; cell < side * side; cell++) {
    const x = centreXM + ((cell % side) + 0.5 - side / 2) * cellSizeM;
    const y = centreYM + (Math.floor(cell / side) + 0.5 - side / 2) * cellSizeM;
    const truthM = heightOn(ground, x, y);
    if (covers(area, x, y) && corners.every(({ dx, dy }) => heightOn(ground, x + dx, y + dy) === truthM))
      errors.push(Math.abs((groundAt(grid, x, y)?.heightM ?? Number.NaN) - truthM));
  }
  if (errors.length === 0) throw new RangeError("the grid has no cell in that area");
  return Math.max(...errors);
}
