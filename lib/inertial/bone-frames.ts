/** What a body's bones can look like, without any model of it. In a T-pose that faces +x, every bone has the identity. */
import type { Mat3 } from "../geometry/mat3.ts";
import * as mat3 from "../geometry/mat3.ts";
import * as so3 from "../geometry/so3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Motion } from "./motion-sample.ts";
import { isArm } from "./segment-names.ts";

export const POSES = ["standing", "t_pose"] as const;

export type CalibrationPose = (typeof POSES)[number];

/** Hanging arms stand off the hips by about 6°, and relaxed elbows are bent by about 10°. */
const ARM_DROP_RAD = 1.47;
const ELBOW_BEND_RAD = 0.17;
/** A sensor that lies flat on the back or the head has its z about level, so beyond these. */
const MAX_TILT_RAD: Readonly<Record<string, number>> = { pelvis: 0.95, head: 1.3 };
/** How far the neck, the spine and the hips turn a bone's left-right axis from the pelvis's. */
const MAX_SWIVEL_RAD = 1.3;

/** A bone's orientation in that pose, for someone who faces +x. Standing, the palms face the thighs. */
export function boneInPose(segment: string, pose: CalibrationPose): Mat3 {
  if (pose === "t_pose" || !isArm(segment)) return mat3.IDENTITY;
  const lowered = so3.exp([segment.startsWith("left") ? -ARM_DROP_RAD : ARM_DROP_RAD, 0, 0]);
  return segment.endsWith("upper_arm") ? lowered : mat3.multiply(so3.exp([0, -ELBOW_BEND_RAD, 0]), lowered);
}

/**
 * Whether these could be the bones of someone who is upright, on foot or seated. Arms can point anywhere, and tell
 * nothing. Undefined if too few sensors speak.
 */
export function looksLikeBones(
  segments: readonly string[],
  motions: readonly (Motion | undefined)[],
): boolean | undefined {
  const bones = segments.flatMap((segment, at) => {
    const R = motions[at]?.R_world_body;
    return R && !isArm(segment) ? [{ segment, left: mat3.column(R, 1), up: mat3.column(R, 2) }] : [];
  });
  const pelvis = bones.find(({ segment }) => segment === "pelvis");
  if (!pelvis || bones.length < 2) return undefined;
  return bones.every(
    ({ segment, left, up }) =>
      vec3.angleBetween(left, pelvis.left) <= MAX_SWIVEL_RAD &&
      vec3.angleBetween(up, vec3.UNIT_Z) <= (MAX_TILT_RAD[segment] ?? Math.PI),
  );
}
