/** Puts a map into the world: metres, z up, the floor at z = 0, and the first camera above the origin facing +x. */
import type { Mat3 } from "../geometry/mat3.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Pose } from "../geometry/se3.ts";
import type { Similarity } from "../geometry/sim3.ts";
import * as so3 from "../geometry/so3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { headingOf } from "../inertial/heading.ts";
import { T_BASE_CAMERA } from "../slam/odometer.ts";
import type { Alignment } from "./alignment.ts";

/** Where a map begins. For a later map it is where the one before ended, which is only a guess. */
export interface Start {
  readonly T_world_camera: Pose;
  /** For a map whose own scale nothing measures. */
  readonly scale: number;
}

export const FIRST_START: Start = { T_world_camera: T_BASE_CAMERA, scale: 1 };

export interface ScaleReport {
  readonly isMetric: boolean;
  readonly metresPerUnit: number;
  /** As a ratio. */
  readonly sigma: number;
  readonly sources: readonly string[];
  readonly upSource: Alignment["upCue"] | "camera" | "imu";
}

export interface Placement {
  readonly S_world_map: Similarity;
  readonly report: ScaleReport;
}

/** The turn about z that brings one orientation closest to another. It holds for a camera that looks straight down. */
function yawBetween(from: Mat3, to: Mat3): Mat3 {
  return so3.exp([0, 0, headingOf(mat3.multiply(to, mat3.transpose(from)))]);
}

/** A map's frame is that of its first camera. */
export function placeByPeople(start: Start, alignment: Alignment, isStatureGiven: boolean): Placement {
  const { scale, scaleSigma, scaleCues, up, upCue, floorM } = alignment;
  const R_level_map = so3.aligning(up, vec3.UNIT_Z);
  const R = mat3.multiply(yawBetween(R_level_map, start.T_world_camera.R), R_level_map);
  const t: Vec3 = [start.T_world_camera.t[0], start.T_world_camera.t[1], -floorM];
  const isMetric = Number.isFinite(scaleSigma);
  const sources = isMetric ? [isStatureGiven ? "given_stature" : "population_stature", ...scaleCues] : [];
  return {
    S_world_map: { scale, R, t },
    report: { isMetric, metresPerUnit: scale, sigma: scaleSigma, sources, upSource: upCue },
  };
}

export function placeBlindly({ T_world_camera, scale }: Start): Placement {
  const sigma = Number.POSITIVE_INFINITY;
  return {
    S_world_map: { scale, ...T_world_camera },
    report: { isMetric: false, metresPerUnit: scale, sigma, sources: [], upSource: "camera" },
  };
}
