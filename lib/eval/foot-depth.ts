/** How deep the soles go into the true terrain. */
import { quantile } from "../base/statistics.ts";
import { SOLE_SITES } from "../body/feet.ts";
import { meanShape, restOffsets } from "../body/shape.ts";
import { JOINT, PARENTS } from "../body/skeleton.ts";
import type { PartialPersonSample } from "../formats/results/people-csv.ts";
import * as mat3 from "../geometry/mat3.ts";
import * as se3 from "../geometry/se3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Figures } from "./figures.ts";
import { depthM, type TrueScene } from "./true-scene.ts";

const REST_OFFSETS = restOffsets(meanShape(1));
/** A foot that points within 12° of straight down has no heading of its own. */
const MIN_HEADING = 0.2;

/** Its x runs along `bone`, and its y is as near to `left` as it can be. */
function frameAlong(bone: Vec3, left: Vec3): mat3.Mat3 {
  const x = vec3.normalize(bone);
  const z = vec3.normalize(vec3.cross(x, left));
  return mat3.fromColumns(x, vec3.cross(z, x), z);
}

/**
 * The heels and balls, from joints alone. The bone from the ankle to the foot joint gives the foot's size, heading and
 * pitch. Its roll is taken to be level, which is exact for a planted foot, and puts any other's sole at its lowest.
 */
export function solesFromJoints(joints: PartialPersonSample["joints"]): Vec3[] {
  const [leftHip, rightHip] = [joints[JOINT.left_hip], joints[JOINT.right_hip]];
  return [JOINT.left_foot, JOINT.right_foot].flatMap((footJoint) => {
    const [ankle, foot] = [joints[PARENTS[footJoint]], joints[footJoint]];
    if (!ankle || !foot || !leftHip || !rightHip || vec3.distance(ankle, foot) === 0) return [];
    const [bone, restBone] = [vec3.sub(foot, ankle), vec3.at(REST_OFFSETS, footJoint)];
    const [level, across] = [vec3.cross(vec3.UNIT_Z, vec3.normalize(bone)), vec3.sub(leftHip, rightHip)];
    const left = vec3.norm(level) > MIN_HEADING && vec3.dot(level, across) > 0 ? level : across;
    const R_world_ankle = mat3.multiply(frameAlong(bone, left), mat3.transpose(frameAlong(restBone, vec3.UNIT_Y)));
    const statureM = vec3.norm(bone) / vec3.norm(restBone);
    return SOLE_SITES.filter(({ joint }) => joint === PARENTS[footJoint]).map(({ offset }) =>
      vec3.addScaled(ankle, mat3.apply(R_world_ankle, offset), statureM),
    );
  });
}

export function scoreFootDepth(
  people: readonly PartialPersonSample[],
  scene: TrueScene,
  T_truth_output: se3.Pose,
): Figures {
  const depthsM = people.flatMap(({ joints }) => {
    const depths = solesFromJoints(joints).map((sole) => depthM(scene, se3.apply(T_truth_output, sole)));
    return depths.length > 0 ? [Math.max(...depths)] : [];
  });
  if (depthsM.length === 0) return {};
  return { foot_depth_mm: 1e3 * quantile(depthsM, 1), foot_depth_p95_mm: 1e3 * quantile(depthsM, 0.95) };
}
