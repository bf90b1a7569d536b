/** Measures the poser against truth: on captures with synthetic IMUs, and on recordings. */
import { Random } from "../../../lib/base/random.ts";
import { mean, rms, sum } from "../../../lib/base/statistics.ts";
import { secondsToNs } from "../../../lib/base/time.ts";
import { type PosedBody, poseBody } from "../../../lib/body/kinematics.ts";
import { meanShape } from "../../../lib/body/shape.ts";
import { JOINT } from "../../../lib/body/skeleton.ts";
import type { Vec3 } from "../../../lib/geometry/vec3.ts";
import * as vec3 from "../../../lib/geometry/vec3.ts";
import type { InertialPose } from "../../../lib/inertial/inertial-pose.ts";
import type { Poser } from "../../../lib/inertial/poser.ts";
import {
  idealReadings,
  type Readings,
  type SensorErrors,
  TYPICAL_ERRORS,
  withSensorErrors,
} from "../../../lib/inertial/poser-synthesis.ts";
import { SUIT_RATE_HZ, type SuitFrame } from "../../../lib/inertial/suit.ts";
import type { Capture } from "../motion/captures.ts";
import { perform } from "../motion/performance.ts";
import { jointVelocity } from "./examples.ts";

/** Distances are summed over chords this long, so that the sway within a step does not count. */
const CHORD_S = 0.5;

export interface Trial {
  readonly frames: readonly SuitFrame[];
  readonly bodies: readonly PosedBody[];
  readonly contacts: readonly (readonly number[])[];
}

export interface PathScores {
  /** The level distance found, over the true one. */
  readonly distanceRatio: number;
  /** The level distance between the paths' ends, as a share of the true distance. */
  readonly drift: number;
  /** The same for the height. */
  readonly verticalDrift: number;
}

export interface Scores extends PathScores {
  readonly frames: number;
  /** The mean over frames and all 24 joints, with the pelvises at one place and no other alignment. */
  readonly jointErrorM: number;
  /** The root mean square of the pelvis's. */
  readonly velocityErrorMS: number;
  /** The shares of that velocity's components within 1, 2 and 3 sigmas. */
  readonly coverage: readonly number[];
  readonly contactsRight: number;
}

export function framesOf(readings: Readings): SuitFrame[] {
  return readings.map((frame, at) => ({ stampNs: secondsToNs(at / SUIT_RATE_HZ), readings: frame }));
}

/** Each capture wears a suit of its own. */
export function trialsOf(captures: readonly Capture[], errors: SensorErrors = TYPICAL_ERRORS): Trial[] {
  const random = new Random(1);
  return captures.map(({ states }) => {
    const bodies = states.map(poseBody);
    const readings = withSensorErrors(idealReadings(bodies, SUIT_RATE_HZ), SUIT_RATE_HZ, errors, random);
    return { frames: framesOf(readings), bodies, contacts: perform(states).contacts };
  });
}

export async function posesOf(poser: Poser, frames: readonly SuitFrame[]): Promise<InertialPose[]> {
  const poses: InertialPose[] = [];
  for (const frame of frames) poses.push(await poser.next(frame));
  return poses;
}

/** Mean bodies, carried from the origin by the pelvis's velocity alone. */
export function deadReckoned(poses: readonly InertialPose[], statureM: number): PosedBody[] {
  let t = vec3.ZERO;
  return poses.map(({ R_world_pelvis: R, posture, jointVelocities }, at) => {
    if (at > 0) {
      const twice = vec3.add(
        vec3.at(jointVelocities, JOINT.pelvis),
        vec3.at(poses[at - 1].jointVelocities, JOINT.pelvis),
      );
      t = vec3.addScaled(t, twice, statureM / 2 / SUIT_RATE_HZ);
    }
    return poseBody({ T_world_pelvis: { R, t }, posture, shape: meanShape(statureM) });
  });
}

/** The level length of a path. */
export function distanceAlong(path: readonly Vec3[], rateHz: number): number {
  const corners = path.filter((_, at) => at % Math.round(CHORD_S * rateHz) === 0 || at === path.length - 1);
  return sum(corners.slice(1).map(([x, y], at) => Math.hypot(x - corners[at][0], y - corners[at][1])));
}

export function scorePaths(
  paths: readonly { found: readonly Vec3[]; truth: readonly Vec3[] }[],
  rateHz: number,
): PathScores {
  const travel = (path: readonly Vec3[]): Vec3 => vec3.sub(path[path.length - 1], path[0]);
  const misses = paths.map(({ found, truth }) => vec3.sub(travel(found), travel(truth)));
  const distanceM = sum(paths.map(({ truth }) => distanceAlong(truth, rateHz)));
  return {
    distanceRatio: sum(paths.map(({ found }) => distanceAlong(found, rateHz))) / distanceM,
    drift: sum(misses.map(([x, y]) => Math.hypot(x, y))) / distanceM,
    verticalDrift: sum(misses.map(([, , z]) => Math.abs(z))) / distanceM,
  };
}

function jointError(found: PosedBody, truth: PosedBody): number {
  const offset = vec3.sub(truth.positions[JOINT.pelvis], found.positions[JOINT.pelvis]);
  return mean(found.positions.map((place, joint) => vec3.distance(vec3.add(place, offset), truth.positions[joint])));
}

/** Each trial starts cold, and every frame of it counts. */
export async function score(poser: Poser, trials: readonly Trial[]): Promise<Scores> {
  const [jointErrorsM, velocityErrorsMS, deviations, contactsRight]: number[][] = [[], [], [], []];
  const paths: { found: Vec3[]; truth: Vec3[] }[] = [];
  const pathOf = (bodies: readonly PosedBody[]): Vec3[] => bodies.map(({ positions }) => positions[JOINT.pelvis]);
  for (const { frames, bodies, contacts } of trials) {
    const [statureM, poses] = [bodies[0].state.shape[0], await posesOf(poser, frames)];
    const found = deadReckoned(poses, statureM);
    paths.push({ found: pathOf(found), truth: pathOf(bodies) });
    poses.forEach((pose, at) => {
      const slip = vec3.sub(vec3.at(pose.jointVelocities, JOINT.pelvis), jointVelocity(bodies, at, JOINT.pelvis));
      jointErrorsM.push(jointError(found[at], bodies[at]));
      velocityErrorsMS.push(statureM * vec3.norm(slip));
      deviations.push(...slip.map((error, axis) => Math.abs(error) / pose.velocitySigmas[axis]));
      contactsRight.push(...pose.contacts.map((chance, site) => Number(Math.round(chance) === contacts[at][site])));
    });
  }
  return {
    frames: jointErrorsM.length,
    jointErrorM: mean(jointErrorsM),
    velocityErrorMS: rms(velocityErrorsMS),
    coverage: [1, 2, 3].map((sigmas) => mean(deviations.map((deviation) => Number(deviation < sigmas)))),
    contactsRight: mean(contactsRight),
    ...scorePaths(paths, SUIT_RATE_HZ),
  };
}
