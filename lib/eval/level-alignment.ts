/** A run's heading and its place on the floor are arbitrary. Its up and its heights are not, and this keeps them. */
import { sum } from "../base/statistics.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Pose } from "../geometry/se3.ts";
import * as so3 from "../geometry/so3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";

/** T_real_found: the turn about z and the horizontal shift that lay `found` on `real` with the least squared error. */
export function alignLevel(found: readonly Vec3[], real: readonly Vec3[]): Pose {
  const [foundCentre, realCentre] = [vec3.centroid(found), vec3.centroid(real)];
  const pairs = found.map((point, at) => [vec3.sub(point, foundCentre), vec3.sub(real[at], realCentre)]);
  const sine = sum(pairs.map(([a, b]) => a[0] * b[1] - a[1] * b[0]));
  const cosine = sum(pairs.map(([a, b]) => a[0] * b[0] + a[1] * b[1]));
  const R = so3.exp([0, 0, Math.atan2(sine, cosine)]);
  const [x, y] = vec3.sub(realCentre, mat3.apply(R, foundCentre));
  return { R, t: [x, y, 0] };
}
