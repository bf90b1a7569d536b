import { clamp, rms, sum } from "../base/statistics.ts";
import type { CameraSample } from "../formats/results/camera-tum.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Pose } from "../geometry/se3.ts";
import * as sim3 from "../geometry/sim3.ts";
import * as so3 from "../geometry/so3.ts";
import { closestRotation } from "../geometry/svd.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Figures } from "./figures.ts";
import { nearestInTime, SAME_TIME_S } from "./timeline.ts";

/** The path's length is summed over every fifth pose, so that jitter does not add to it. */
const PATH_STRIDE = 5;
/** A true camera that stays within this box has no path to align or scale. */
const MIN_TRAVEL_M = 0.05;
const DEGREES = 180 / Math.PI;

export interface CameraScore {
  readonly figures: Figures;
  /** Its rotation comes from the cameras' orientations, and its offset from their mean positions. */
  readonly T_truth_output: Pose;
  readonly travels: boolean;
  /** The true positions at the stamps that the two paths share. */
  readonly walked: readonly Vec3[];
}

/** What needs no truth. */
export function describePath(path: readonly CameraSample[]): Figures {
  const points = path.filter((_, index) => index % PATH_STRIDE === 0).map(({ T_world_camera }) => T_world_camera.t);
  const steps = points.slice(1).map((point, before) => vec3.distance(point, points[before]));
  return { camera_poses: path.length, camera_path_m: sum(steps) };
}

/** Undefined when the two paths share no stamp. `truthIsLevel` says that the truth's z axis points up. */
export function scoreCamera(
  truth: readonly CameraSample[],
  estimate: readonly CameraSample[],
  frameStampsNs: readonly bigint[],
  truthIsLevel: boolean,
): CameraScore | undefined {
  const pairs = estimate.flatMap(({ stampNs, T_world_camera: found }) => {
    const match = nearestInTime(truth, stampNs, 2 * SAME_TIME_S);
    return match ? [{ found, real: match.T_world_camera }] : [];
  });
  if (pairs.length === 0) return undefined;
  const [found, real] = [pairs.map((pair) => pair.found.t), pairs.map((pair) => pair.real.t)];
  const turns = pairs.map((pair) => mat3.multiply(pair.real.R, mat3.transpose(pair.found.R)));
  const R = closestRotation(turns.reduce((total, turn) => mat3.addScaled(total, turn, 1)));
  const covered = frameStampsNs.filter((stampNs) => nearestInTime(estimate, stampNs, SAME_TIME_S));
  const figures: Figures = {
    camera_coverage: covered.length / frameStampsNs.length,
    camera_rotation_deg: DEGREES * rms(turns.map((turn) => so3.angleBetween(R, turn))),
  };

  const travels = [0, 1, 2].some((axis) => {
    const sorted = Float64Array.from(real, (point) => point[axis]).sort();
    return sorted[sorted.length - 1] - sorted[0] > MIN_TRAVEL_M;
  });
  if (travels) {
    const errorMm = (S: sim3.Similarity): number =>
      1e3 * rms(found.map((point, index) => vec3.distance(sim3.apply(S, point), real[index])));
    const scaled = sim3.align(found, real, "scaled");
    figures.camera_ate_mm = errorMm(sim3.align(found, real, "rigid"));
    figures.camera_ate_scaled_mm = errorMm(scaled);
    // A path that never moves has no size: all of its scale is missing.
    const moves = found.some((point) => vec3.distance(point, found[0]) > 0);
    figures.scale_error_pct = moves ? 100 * Math.abs(1 / scaled.scale - 1) : 100;
  }
  if (truthIsLevel) figures.gravity_error_deg = DEGREES * Math.acos(clamp(R[8], -1, 1));
  const t = vec3.sub(vec3.centroid(real), mat3.apply(R, vec3.centroid(found)));
  return { figures, T_truth_output: { R, t }, travels, walked: real };
}
