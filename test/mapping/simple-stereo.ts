/** What the stereo kernels compute, written to be read. */
import { clamp, mean, sum } from "../../lib/base/statistics.ts";
import type { Intrinsics } from "../../lib/geometry/camera.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import type { Pose } from "../../lib/geometry/se3.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import type { Picture, Rectifier } from "../../lib/mapping/rectifier.ts";
import * as stereo from "../../lib/mapping/stereo.ts";
import { BLUR, NOISE_LEVELS } from "../../lib/mapping/texture.ts";

const { COST, PENALTY, PLANES, SAME_SURFACE } = stereo;
const range = (count: number) => Array.from({ length: count }, (_, at) => at);
const windowOf = (radius: number) =>
  range(2 * radius + 1).flatMap((y) => range(2 * radius + 1).map((x) => [x - radius, y - radius]));

export function simpleTexture(grey: Float32Array, width: number): number[] {
  return Array.from(grey, (own, at) => {
    const levels = windowOf(2).map(([x, y]) => grey[at + y * width + x]);
    const middle = mean(levels);
    if (at % width < 2 || at % width >= width - 2 || Number.isNaN(middle)) return 0;
    const contrast = Math.sqrt(mean(levels.map((level) => (level - middle) ** 2)) + NOISE_LEVELS ** 2);
    const smoothed = own + BLUR * sum([1, -1, width, -width].map((step) => grey[at + step] - own));
    return clamp(Math.round(128 + (48 * (smoothed - middle)) / contrast), 1, 255);
  });
}

function project({ fx, fy, cx, cy }: Intrinsics, { R, t }: Pose, u: number, v: number, rho: number): number[] {
  const [x, y, z] = vec3.addScaled(mat3.apply(R, [(u - cx) / fx, (v - cy) / fy, 1]), t, rho);
  return z > 0 ? [(fx * x) / z + cx, (fy * y) / z + cy] : [0, 0];
}

/** The bilinear level, and its derivatives by x and y. */
function sample(texture: Uint8Array, { width, height }: Intrinsics, [x, y]: number[]): number[] | undefined {
  if (x < 1 || y < 1 || x >= width - 1 || y >= height - 1) return undefined;
  const at = Math.floor(y) * width + Math.floor(x);
  const [a, b, c, d] = [texture[at], texture[at + 1], texture[at + width], texture[at + width + 1]];
  if (a * b * c * d === 0) return undefined;
  const [top, bottom] = [a + (x % 1) * (b - a), c + (x % 1) * (d - c)];
  return [top + (y % 1) * (bottom - top), b - a + (y % 1) * (d - c - b + a), bottom - top];
}

function sweep(camera: Intrinsics, reference: Picture, neighbours: stereo.Neighbour[], step: number): number[][] {
  const { width, height } = camera;
  const costs = Array.from(reference.coarse, (own, cell) => {
    const [u, v] = [cell % width, Math.floor(cell / width)];
    return range(PLANES).map((plane) => {
      if ((u + v) % 2 === 1) return 0;
      const differences = neighbours.flatMap(({ picture, T_neighbour_reference }) => {
        const seen = own && sample(picture.coarse, camera, project(camera, T_neighbour_reference, u, v, plane * step));
        return seen ? [Math.min(COST.ceiling, Math.abs(seen[0] - own))] : [];
      });
      return Math.round(
        (sum(differences) + COST.unseenWeight * COST.unseen) / (differences.length + COST.unseenWeight),
      );
    });
  });
  return costs.map((own, cell) => {
    const near = windowOf(1).map(
      ([x, y]) =>
        costs[clamp(Math.floor(cell / width) + y, 0, height - 1) * width + clamp((cell % width) + x, 0, width - 1)],
    );
    return own.map((_, plane) => sum(near.map((other) => other[plane])));
  });
}

/** The cheapest plane of each cell, with its fraction. */
function semiGlobal(costs: number[][], { width, height }: Intrinsics): number[] {
  const rows = range(height).map((row) => range(width).map((column) => row * width + column));
  const columns = range(width).map((column) => rows.map((row) => row[column]));
  const totals = costs.map((own) => own.map(() => 0));
  for (const path of [...rows, ...columns].flatMap((line) => [line, line.toReversed()])) {
    let before = range(PLANES).fill(0);
    for (const cell of path) {
      const lowest = Math.min(...before);
      before = costs[cell].map((cost, plane) => {
        const beside = Math.min(
          before[plane - 1] ?? Number.POSITIVE_INFINITY,
          before[plane + 1] ?? Number.POSITIVE_INFINITY,
        );
        return cost + Math.min(before[plane], beside + PENALTY.slope, lowest + PENALTY.jump) - lowest;
      });
      for (const [plane, cost] of before.entries()) totals[cell][plane] += cost;
    }
  }
  return totals.map((total) => {
    const best = total.indexOf(Math.min(...total));
    const [below, above] = [total[best - 1] - total[best], total[best + 1] - total[best]];
    return best + ((below - above) / (below + above) / 2 || 0);
  });
}

interface Patch {
  /** ρ and its two slopes. */
  readonly plane: Vec3;
  readonly variance: number;
}

function evidenceOf(camera: Intrinsics, reference: Picture, neighbours: stereo.Neighbour[], cell: number, plane: Vec3) {
  const evidence = { information: 0, pull: 0, gradient: 0 };
  for (const { picture, T_neighbour_reference: T } of neighbours) {
    const pixels = range(4).flatMap((corner) => {
      const [u, v] = [
        ((2 * cell) % camera.width) + (corner & 1),
        2 * Math.floor((2 * cell) / camera.width) + (corner >> 1),
      ];
      const rho = vec3.dot(plane, [1, (corner & 1) / 2 - 0.25, (corner >> 1) / 2 - 0.25]);
      const [here, nearer] = [project(camera, T, u, v, rho), project(camera, T, u, v, rho + 1e-6)];
      const [own, seen] = [reference.fine[v * camera.width + u], sample(picture.fine, camera, here)];
      if (!own || !seen) return [];
      const byRho = (seen[1] * (nearer[0] - here[0]) + seen[2] * (nearer[1] - here[1])) / 1e-6;
      return [{ residual: seen[0] - own, byRho, gradient: seen[1] ** 2 + seen[2] ** 2 }];
    });
    const weight = 1 / (stereo.TEXTURE_NOISE ** 2 + mean(pixels.map(({ residual }) => residual ** 2)));
    for (const { residual, byRho, gradient } of pixels.length === 4 ? pixels : []) {
      evidence.information += weight * byRho ** 2;
      evidence.pull -= weight * byRho * residual;
      evidence.gradient += weight * gradient;
    }
  }
  return evidence;
}

export function simpleMatch(
  { fine, coarse }: Rectifier,
  reference: Picture,
  neighbours: stereo.Neighbour[],
  nearestM: number,
): Patch[] {
  const { width, height } = coarse;
  const step = 1 / nearestM / (PLANES - 1);
  let patches = semiGlobal(sweep(coarse, reference, neighbours, step), coarse).map(
    (plane): Patch => ({ plane: [plane * step, 0, 0], variance: Number.NaN }),
  );
  for (const { spacing, stiffness } of stereo.STEPS) {
    const evidence = patches.map(({ plane }, cell) => evidenceOf(fine, reference, neighbours, cell, plane));
    patches = patches.map(({ plane }, cell) => {
      const reach = SAME_SURFACE.planes * step + SAME_SURFACE.share * plane[0];
      let [H, b, gradient] = [mat3.scale(mat3.IDENTITY, 0), vec3.ZERO, 0];
      for (const [x, y] of windowOf(2)) {
        const basis: Vec3 = [1, spacing * x, spacing * y];
        const [u, v] = [(cell % width) + basis[1], Math.floor(cell / width) + basis[2]];
        if (u < 0 || v < 0 || u >= width || v >= height) continue;
        const [own, offPlane] = [evidence[v * width + u], patches[v * width + u].plane[0] - vec3.dot(plane, basis)];
        if (Math.abs(offPlane) > reach) continue;
        H = mat3.addScaled(H, mat3.outer(basis, basis), own.information);
        b = vec3.addScaled(b, basis, own.pull + own.information * offPlane);
        gradient += own.gradient;
      }
      const covariance = mat3.inverse(mat3.addScaled(H, [0, 0, 0, 0, 1, 0, 0, 0, 1], stiffness * H[0]));
      const change = mat3.apply(covariance, b);
      const variance = covariance[0] * (stereo.NOISE_CORRELATION + stereo.GEOMETRY_SIGMA_PX ** 2 * gradient);
      return { plane: Math.abs(change[0]) <= reach ? vec3.add(plane, change) : plane, variance };
    });
  }
  return patches;
}
