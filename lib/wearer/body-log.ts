/** What the IMUs have told of the wearer, summed up so that the motion between any two times is a difference. */
import { bracket } from "../base/series.ts";
import { solesOf } from "../body/feet.ts";
import { poseBody } from "../body/kinematics.ts";
import type { Posture } from "../body/posture.ts";
import { meanShape } from "../body/shape.ts";
import { JOINT } from "../body/skeleton.ts";
import type { Mat3 } from "../geometry/mat3.ts";
import * as so3 from "../geometry/so3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { InertialPose } from "../inertial/inertial-pose.ts";
import type { SegmentReading } from "../inertial/suit.ts";

/** The body at one time. Vectors are in the IMUs' world, and lengths in statures unless they say otherwise. */
export interface Moment {
  /** On the IMUs' clock. */
  readonly timeS: number;
  readonly R_imu_head: Mat3;
  readonly R_imu_pelvis: Mat3;
  readonly posture: Posture;
  readonly contacts: readonly number[];
  /** From the pelvis to the head joint, and to each of `SOLE_SITES`. */
  readonly head: Vec3;
  readonly soles: readonly Vec3[];
  /** The pelvis by dead reckoning. The soles begin at z = 0. */
  readonly walked: Vec3;
  /** The integral of the sigma of its velocity. */
  readonly walkedSigma: number;
  /** The integral of the head's angular velocity, in its own frame. */
  readonly turned: Vec3;
  /** The double integral of the head's acceleration, in metres. Only its higher differences mean anything. */
  readonly thrownM: Vec3;
  /** The time so far in which the head's IMU was silent. */
  readonly silentS: number;
}

interface Entry extends Moment {
  readonly jointVelocities: Float64Array;
  readonly acceleration: Vec3;
  readonly speedM: Vec3;
  /** The height of the ground that was last stood on. */
  readonly ground: number;
}

/** Across a longer gap in the samples, the motion is not known. */
const MAX_GAP_S = 0.12;
/** The log answers for times this near to a sample. */
const REACH_S = 0.03;
/** The speed at which a wearer may have gone in a gap, in statures per second. */
const UNSEEN_SPEED = 0.6;
/** A sole is planted from this probability on. */
const PLANTED = 0.7;
/** A sole that is planted within half a stair's rise of the last ground is on it, and the height settles this fast. */
const LEVEL = { band: 0.045, settlingS: 0.2 };

const UNIT_SHAPE = meanShape(1);

function timeOf({ timeS }: Moment): number {
  return timeS;
}

/** Of the head joint above the lowest sole. */
export function headHeightOf({ head, soles }: Moment): number {
  return head[2] - Math.min(...soles.map((sole) => sole[2]));
}

/** Whether the lowest sole is on the ground. */
export function isStanding({ soles, contacts }: Pick<Moment, "soles" | "contacts">): boolean {
  return contacts[lowestOf(soles)] > PLANTED;
}

function lowestOf(soles: readonly Vec3[]): number {
  return soles.reduce((lowest, sole, at) => (sole[2] < soles[lowest][2] ? at : lowest), 0);
}

/** The trapezoid rule. */
function integrate(sum: Vec3, rateBefore: Vec3, rateAfter: Vec3, durationS: number): Vec3 {
  return vec3.addScaled(sum, vec3.add(rateBefore, rateAfter), durationS / 2);
}

export class BodyLog {
  private entries: Entry[] = [];

  get isEmpty(): boolean {
    return this.entries.length === 0;
  }

  get moments(): readonly Moment[] {
    return this.entries;
  }

  get endS(): number {
    return this.entries.at(-1)?.timeS ?? Number.NEGATIVE_INFINITY;
  }

  /** A sample that is not later than the last is passed over. */
  add(timeS: number, pose: InertialPose, headImu: SegmentReading): void {
    if (timeS <= this.endS) return;
    const { R_world_pelvis: R_imu_pelvis, posture, contacts, jointVelocities, velocitySigmas } = pose;
    const { R_world_bone: R_imu_head, freeAcceleration: acceleration } = headImu;
    const body = poseBody({ T_world_pelvis: { R: R_imu_pelvis, t: vec3.ZERO }, posture, shape: UNIT_SHAPE });
    const [head, soles] = [body.positions[JOINT.head], solesOf(body)];
    const sole = soles[lowestOf(soles)][2];
    const now = { timeS, R_imu_head, R_imu_pelvis, posture, contacts, head, soles, jointVelocities, acceleration };
    const last = this.entries.at(-1);
    if (!last) {
      const sums = { turned: vec3.ZERO, speedM: vec3.ZERO, thrownM: vec3.ZERO, walkedSigma: 0, silentS: 0 };
      this.entries.push({ ...now, ...sums, walked: [0, 0, -sole], ground: 0 });
      return;
    }

    const gapS = timeS - last.timeS;
    const knownS = Math.min(gapS, MAX_GAP_S);
    const [x, y, z] = integrate(last.walked, vec3.at(last.jointVelocities, 0), vec3.at(jointVelocities, 0), knownS);
    const rise = isStanding(now) ? z + sole - last.ground : 0;
    const isLevel = Math.abs(rise) < LEVEL.band;
    const speedM = integrate(last.speedM, last.acceleration, acceleration, knownS);
    this.entries.push({
      ...now,
      walked: [x, y, isLevel ? z - (rise * knownS) / LEVEL.settlingS : z],
      ground: isLevel ? last.ground : last.ground + rise,
      walkedSigma: last.walkedSigma + knownS * Math.max(...velocitySigmas) + (gapS - knownS) * UNSEEN_SPEED,
      turned: vec3.add(last.turned, so3.difference(last.R_imu_head, R_imu_head)),
      speedM,
      // By Verlet's rule. A second trapezoid would shrink the bob of a walk, and the scale with it, by 1%.
      thrownM: vec3.addScaled(last.thrownM, vec3.addScaled(last.speedM, last.acceleration, knownS / 2), knownS),
      silentS: last.silentS + (headImu.isBridged || gapS > MAX_GAP_S ? gapS : 0),
    });
  }

  covers(timeS: number): boolean {
    if (this.isEmpty) return false;
    const [before, after] = bracket(this.entries, timeOf, timeS);
    const isBetween = before !== after && after.timeS - before.timeS <= MAX_GAP_S;
    return isBetween || Math.min(Math.abs(timeS - before.timeS), Math.abs(after.timeS - timeS)) <= REACH_S;
  }

  /** Whether the head's IMU spoke all the way between two times. */
  isMeasured(fromS: number, toS: number): boolean {
    if (!this.covers(fromS) || !this.covers(toS)) return false;
    return bracket(this.entries, timeOf, fromS)[0].silentS === bracket(this.entries, timeOf, toS)[1].silentS;
  }

  /** Beyond the log's ends, the body stays as it is there. */
  at(timeS: number): Moment {
    const [a, b, share] = bracket(this.entries, timeOf, timeS);
    const mix = (from: number, to: number): number => from + share * (to - from);
    return {
      timeS,
      R_imu_head: so3.interpolate(a.R_imu_head, b.R_imu_head, share),
      R_imu_pelvis: so3.interpolate(a.R_imu_pelvis, b.R_imu_pelvis, share),
      posture: a.posture.map((angle, at) => mix(angle, b.posture[at])),
      contacts: a.contacts.map((contact, at) => mix(contact, b.contacts[at])),
      head: vec3.lerp(a.head, b.head, share),
      soles: a.soles.map((sole, at) => vec3.lerp(sole, b.soles[at], share)),
      walked: vec3.lerp(a.walked, b.walked, share),
      walkedSigma: mix(a.walkedSigma, b.walkedSigma),
      turned: vec3.lerp(a.turned, b.turned, share),
      thrownM: vec3.lerp(a.thrownM, b.thrownM, share),
      silentS: mix(a.silentS, b.silentS),
    };
  }

  /** `at(timeS).turned`, for a search that asks thousands of times. */
  turnedAt(timeS: number): Vec3 {
    const [a, b, share] = bracket(this.entries, timeOf, timeS);
    return vec3.lerp(a.turned, b.turned, share);
  }

  /** x, y, z of each joint, in statures per second. */
  jointVelocitiesAt(timeS: number): Float64Array {
    const [a, b, share] = bracket(this.entries, timeOf, timeS);
    return a.jointVelocities.map((speed, at) => speed + share * (b.jointVelocities[at] - speed));
  }

  forgetBefore(timeS: number): void {
    this.entries = this.entries.filter((entry) => entry.timeS >= timeS || entry === this.entries.at(-1));
  }
}
