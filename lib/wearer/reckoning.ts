/** Dead reckoning: where the IMUs put the body and the camera, from the last time that they were fixed in the world. */
import type { PlacedBody } from "../body/placed-body.ts";
import { meanShape } from "../body/shape.ts";
import { JOINT_COUNT } from "../body/skeleton.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Pose } from "../geometry/se3.ts";
import * as se3 from "../geometry/se3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { aboutVertical, headingOf, wrapped } from "../inertial/heading.ts";
import type { BodyLog, Moment } from "./body-log.ts";
import type { Calibration } from "./calibration.ts";

/** Ties the IMUs' world to ours at one moment. */
export interface Fix {
  readonly timeS: number;
  /** That moment's dead reckoning... */
  readonly walked: Vec3;
  /** ...and where the pelvis then was in the world. */
  readonly pelvis: Vec3;
  /** The turn about the vertical from the IMUs' world to ours. */
  readonly headingRad: number;
}

/** The world begins as the IMUs' own. */
export const FIRST_FIX: Fix = { timeS: Number.NEGATIVE_INFINITY, walked: vec3.ZERO, pelvis: vec3.ZERO, headingRad: 0 };

export const WEARER_ID = 0;

/** The pelvis follows the camera this slowly, which keeps the neck's errors out of the legs; and so does the heading. */
const FOLLOWING_S = { position: 0.15, heading: 1.5 };
/** A camera that is farther than this from the reckoning has been corrected by a loop, and is followed at once. */
const JUMP = { distanceM: 0.3, turnRad: 0.25 };

/** A motion that the poser gives in statures. Wearers differ in their stride, but a rise is what the legs' length makes it. */
export function inMetres([x, y, z]: Vec3, { strideStatureM, statureM }: Calibration): Vec3 {
  return [strideStatureM * x, strideStatureM * y, statureM * z];
}

export function pelvisAt(fix: Fix, { walked }: Moment, body: Calibration): Vec3 {
  return vec3.add(fix.pelvis, mat3.apply(aboutVertical(fix.headingRad), inMetres(vec3.sub(walked, fix.walked), body)));
}

export function cameraAt(fix: Fix, moment: Moment, body: Calibration): Pose {
  const R_world_imu = aboutVertical(fix.headingRad);
  const head = vec3.addScaled(pelvisAt(fix, moment, body), mat3.apply(R_world_imu, moment.head), body.statureM);
  return se3.compose({ R: mat3.multiply(R_world_imu, moment.R_imu_head), t: head }, body.T_head_camera);
}

export function bodyAt(fix: Fix, log: BodyLog, timeS: number, body: Calibration, stampNs: bigint): PlacedBody {
  const [moment, R_world_imu] = [log.at(timeS), aboutVertical(fix.headingRad)];
  const jointVelocities = log.jointVelocitiesAt(timeS);
  for (let joint = 0; joint < JOINT_COUNT; joint++)
    jointVelocities.set(inMetres(mat3.apply(R_world_imu, vec3.at(jointVelocities, joint)), body), 3 * joint);
  return {
    id: WEARER_ID,
    stampNs,
    T_world_pelvis: { R: mat3.multiply(R_world_imu, moment.R_imu_pelvis), t: pelvisAt(fix, moment, body) },
    posture: moment.posture,
    shape: meanShape(body.statureM),
    isPredicted: !log.covers(timeS),
    contacts: moment.contacts,
    jointVelocities,
  };
}

export function headingSeen(T_world_camera: Pose, moment: Moment, { T_head_camera }: Calibration): number {
  return headingOf(mat3.multiply(T_world_camera.R, mat3.transpose(mat3.multiply(moment.R_imu_head, T_head_camera.R))));
}

/** Of a body that hangs from this camera. */
export function pelvisSeen(T_world_camera: Pose, moment: Moment, body: Calibration, headingRad: number): Vec3 {
  const head = se3.compose(T_world_camera, se3.inverse(body.T_head_camera)).t;
  return vec3.addScaled(head, mat3.apply(aboutVertical(headingRad), moment.head), -body.statureM);
}

/** Draws the reckoning towards a pose that the camera has seen, by a complementary filter. */
export function followed(fix: Fix, T_world_camera: Pose, moment: Moment, body: Calibration): Fix {
  const shareOver = (timeConstantS: number): number =>
    1 - Math.exp(-Math.abs(moment.timeS - fix.timeS) / timeConstantS);
  const turnRad = wrapped(headingSeen(T_world_camera, moment, body) - fix.headingRad);
  const headingRad = fix.headingRad + turnRad * (Math.abs(turnRad) > JUMP.turnRad ? 1 : shareOver(FOLLOWING_S.heading));
  const [reckoned, seen] = [pelvisAt(fix, moment, body), pelvisSeen(T_world_camera, moment, body, headingRad)];
  const share = vec3.distance(reckoned, seen) > JUMP.distanceM ? 1 : shareOver(FOLLOWING_S.position);
  return { timeS: moment.timeS, walked: moment.walked, pelvis: vec3.lerp(reckoned, seen, share), headingRad };
}
