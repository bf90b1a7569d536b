/**
 * The poser's output, in the frame that its input faces. The network gives each bone's y and z axes, since those are
 * close to linear in what the sensors read. The joints' angles follow from them by geometry.
 */
import { clamp } from "../base/statistics.ts";
import { SOLE_SITES } from "../body/feet.ts";
import { poseBody } from "../body/kinematics.ts";
import { FREEDOMS, JOINT_FREEDOMS, type Posture } from "../body/posture.ts";
import { ARMS, boneRotation, LEGS, type Limb, postureFromRotations } from "../body/posture-from-bones.ts";
import { meanShape } from "../body/shape.ts";
import { JOINT, JOINT_COUNT, JOINT_NAMES, PARENTS } from "../body/skeleton.ts";
import type { Mat3 } from "../geometry/mat3.ts";
import * as mat3 from "../geometry/mat3.ts";
import * as so3 from "../geometry/so3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { sigmoid } from "../networks/session.ts";
import type { InertialPose } from "./inertial-pose.ts";
import { SEGMENT, type SuitFrame } from "./suit.ts";

/** The joints that turn: the pelvis, and those with a freedom. */
export const BONES: readonly number[] = [...JOINT_NAMES.keys()].filter(
  (joint) => joint === JOINT.pelvis || JOINT_FREEDOMS[joint].length > 0,
);

const VELOCITIES_AT = 6 * BONES.length;
const CONTACTS_AT = VELOCITIES_AT + 3 * JOINT_COUNT;
const LOG_SIGMAS_AT = CONTACTS_AT + SOLE_SITES.length;

/** Where each part starts, after the bones' axes. Contacts are log-odds. */
export const OUTPUTS = {
  velocities: VELOCITIES_AT,
  contacts: CONTACTS_AT,
  logSigmas: LOG_SIGMAS_AT,
  count: LOG_SIGMAS_AT + 3,
} as const;

/** A limb that bends less than this hardly shows its plane, so the network's hinge axis counts for more. */
const STRAIGHT_LIMB_RAD = 0.5;

function boneAxes(outputs: Float32Array, joint: number): Mat3 {
  const [y, z] = [0, 1].map((axis) => vec3.normalize(vec3.at(outputs, 2 * BONES.indexOf(joint) + axis)));
  // The axis along the bone places the next joint, so it is the one that is kept.
  const x = vec3.normalize(vec3.cross(y, z));
  const liesAlongY = joint >= JOINT.left_collar && joint !== JOINT.head;
  return liesAlongY ? mat3.fromColumns(x, y, vec3.cross(x, y)) : mat3.fromColumns(x, vec3.cross(z, x), z);
}

/** The upper bone, twisted about itself until its hinge can reach the lower one. */
function hinged(limb: Limb, rotations: readonly Mat3[]): Mat3 {
  const [upper, lower] = [limb.root, limb.hinge].map((joint) => mat3.apply(rotations[joint], limb.along));
  const [given, bend] = [mat3.apply(rotations[limb.root], limb.flexion), vec3.cross(upper, lower)];
  const across = vec3.normalize(vec3.addScaled(lower, upper, -vec3.dot(lower, upper)));
  const share = Math.min(1, vec3.norm(bend) / Math.sin(STRAIGHT_LIMB_RAD)) ** 2;
  const axis = share > 0 ? vec3.addScaled(given, across, -share * vec3.dot(given, across)) : given;
  return boneRotation(limb, upper, axis);
}

function withinLimits(posture: Posture): Posture {
  return posture.map((angle, at) => clamp(angle, FREEDOMS[at].lowRad, FREEDOMS[at].highRad));
}

/**
 * Turns the head to where it was measured, for a camera rides on it. The neck takes half of what is missing and the
 * head the rest; what the head's limits then refuse goes back to the neck.
 */
function withHeadAt(posture: Posture, R_pelvis_head: Mat3): Posture {
  const T_world_pelvis = { R: mat3.IDENTITY, t: vec3.ZERO };
  const { rotations } = poseBody({ T_world_pelvis, posture, shape: meanShape() });
  const R_chest_head = mat3.multiply(mat3.transpose(rotations[JOINT.spine3]), R_pelvis_head);
  const result = posture.slice();
  const turn = (joint: number, R: Mat3): Mat3 => {
    const freedoms = JOINT_FREEDOMS[joint];
    so3.log(R).forEach((angle, axis) => {
      result[freedoms[axis]] = clamp(angle, FREEDOMS[freedoms[axis]].lowRad, FREEDOMS[freedoms[axis]].highRad);
    });
    return so3.exp([result[freedoms[0]], result[freedoms[1]], result[freedoms[2]]]);
  };
  const neckFor = (R_neck_head: Mat3): Mat3 => mat3.multiply(R_chest_head, mat3.transpose(R_neck_head));
  const headFor = (R_chest_neck: Mat3): Mat3 => mat3.multiply(mat3.transpose(R_chest_neck), R_chest_head);
  const [neck, head] = [JOINT.neck, JOINT.head].map((joint) =>
    mat3.multiply(mat3.transpose(rotations[PARENTS[joint]]), rotations[joint]),
  );
  const halfway = turn(JOINT.neck, so3.interpolate(neck, neckFor(head), 0.5));
  turn(JOINT.head, headFor(turn(JOINT.neck, neckFor(turn(JOINT.head, headFor(halfway))))));
  return result;
}

export function decodePose(
  { stampNs, readings }: SuitFrame,
  R_world_facing: Mat3,
  outputs: Float32Array,
): InertialPose {
  const rotations = JOINT_NAMES.map((_, joint) =>
    BONES.includes(joint) ? mat3.multiply(R_world_facing, boneAxes(outputs, joint)) : mat3.IDENTITY,
  );
  for (const limb of [...LEGS, ...ARMS]) rotations[limb.root] = hinged(limb, rotations);
  const [R_world_pelvis, head] = [rotations[JOINT.pelvis], readings[SEGMENT.head]];
  const posture = withinLimits(postureFromRotations(rotations));
  const velocityOf = (joint: number): Vec3 => mat3.apply(R_world_facing, vec3.at(outputs, VELOCITIES_AT / 3 + joint));
  const [forwards, sideways, upwards] = outputs.subarray(LOG_SIGMAS_AT).map(Math.exp);
  const [cosine, sine] = mat3.column(R_world_facing, 0);
  return {
    stampNs,
    R_world_pelvis,
    posture: head.isBridged
      ? posture
      : withHeadAt(posture, mat3.multiply(mat3.transpose(R_world_pelvis), head.R_world_bone)),
    jointVelocities: Float64Array.from(JOINT_NAMES.flatMap((_, joint) => velocityOf(joint))),
    velocitySigmas: [
      Math.hypot(cosine * forwards, sine * sideways),
      Math.hypot(sine * forwards, cosine * sideways),
      upwards,
    ],
    contacts: Array.from(outputs.subarray(CONTACTS_AT, LOG_SIGMAS_AT), sigmoid),
  };
}
