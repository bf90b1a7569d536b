/** Chooses a view of the 3D scene. */
import { median, quantile } from "../lib/base/statistics.ts";
import { JOINT } from "../lib/body/skeleton.ts";
import * as mat3 from "../lib/geometry/mat3.ts";
import type { Pose } from "../lib/geometry/se3.ts";
import * as so3 from "../lib/geometry/so3.ts";
import type { Vec3 } from "../lib/geometry/vec3.ts";
import * as vec3 from "../lib/geometry/vec3.ts";

/** This share of the positions at each end of each axis may lie outside the view, so that strays do not shrink it. */
const OUTLIER_SHARE = 0.03;
/** Room for one whole person, in metres. */
const MIN_RADIUS_M = 2;
/** Without a scale, the view reaches at least this share of the way to the typical map point. */
const MIN_DEPTH_SHARE = 0.5;
/** The eye is behind the cameras, this far round to their right and this far above them. */
const AZIMUTH_RAD = 0.5;
const ELEVATION_RAD = 0.42;
const WEARER_VIEW = { radiusM: 2.2, azimuthRad: 0.9, elevationRad: 0.5 };

export interface Framing {
  /** A sphere that holds the camera's path and the people. */
  readonly centre: Vec3;
  readonly radius: number;
  readonly up: Vec3;
  /** The unit vector from the centre to the eye. */
  readonly toEye: Vec3;
}

export interface Subjects {
  readonly cameras: readonly Pose[];
  /** Whatever else must be in view, such as people's joints. */
  readonly positions: readonly Vec3[];
  readonly mapPoints: readonly Vec3[];
  readonly isMetric: boolean;
}

function directionOr(vector: Vec3, fallback: Vec3): Vec3 {
  return vec3.norm(vector) > 1e-6 ? vec3.normalize(vector) : fallback;
}

/** The corners of the box that holds all but the outliers. */
function robustBox(points: readonly Vec3[]): Vec3[] {
  const axes = [0, 1, 2].map((axis) => points.map((point) => point[axis]));
  const corner = (share: number): Vec3 =>
    vec3.at(
      axes.map((values) => quantile(values, share)),
      0,
    );
  return points.length > 0 ? [corner(OUTLIER_SHARE), corner(1 - OUTLIER_SHARE)] : [];
}

/** Close enough to see the feet meet the ground, from behind the right shoulder. */
export function frameWearer(joints: readonly Vec3[]): Framing {
  const [x, y] = vec3.sub(joints[JOINT.left_hip], joints[JOINT.right_hip]);
  const heading = Math.atan2(x, -y) + WEARER_VIEW.azimuthRad;
  const toEye = vec3.normalize([Math.cos(heading), Math.sin(heading), Math.tan(WEARER_VIEW.elevationRad)]);
  return { centre: joints[JOINT.pelvis], radius: WEARER_VIEW.radiusM, up: vec3.UNIT_Z, toEye };
}

export function frameScene({ cameras, positions, mapPoints, isMetric }: Subjects): Framing {
  const subjects = [cameras.map(({ t }) => t), positions].flatMap(robustBox);
  const corners = subjects.length > 0 ? subjects : [...robustBox(mapPoints), vec3.ZERO];
  const [low, high] = [Math.min, Math.max].map((pick) =>
    vec3.at(
      [0, 1, 2].map((axis) => pick(...corners.map((corner) => corner[axis]))),
      0,
    ),
  );
  const centre = vec3.lerp(low, high, 0.5);
  const depth = median(mapPoints.map((point) => vec3.distance(point, centre))) || 1;
  const radius = Math.max(vec3.distance(low, centre), isMetric ? MIN_RADIUS_M : MIN_DEPTH_SHARE * depth);

  const meanAxis = (axis: number): Vec3 => cameras.map(({ R }) => mat3.column(R, axis)).reduce(vec3.add, vec3.ZERO);
  // Without people nothing shows gravity, but cameras are mostly held upright.
  const up = isMetric ? vec3.UNIT_Z : directionOr(vec3.scale(meanAxis(1), -1), vec3.UNIT_Z);
  const right = directionOr(vec3.cross(meanAxis(2), up), vec3.tangentBasis(up)[0]);
  const level = mat3.apply(so3.exp(vec3.scale(up, AZIMUTH_RAD)), vec3.cross(right, up));
  return { centre, radius, up, toEye: vec3.normalize(vec3.addScaled(level, up, Math.tan(ELEVATION_RAD))) };
}
