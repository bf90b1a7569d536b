/** What the six IMUs would read on a moving body: exactly, and with the errors of real ones. */
import type { Random } from "../base/random.ts";
import { clamp } from "../base/statistics.ts";
import { type PosedBody, type Site, sitePosition } from "../body/kinematics.ts";
import * as mat3 from "../geometry/mat3.ts";
import * as so3 from "../geometry/so3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { GRAVITY_M_S2 } from "./motion-sample.ts";
import { SEGMENT_JOINTS, type SegmentReading } from "./suit.ts";

/** For each frame, one reading for each of `SUIT_SEGMENTS`. */
export type Readings = readonly (readonly SegmentReading[])[];

/** On the sacrum, on the back of the head, above each wrist and below each knee, as shares of stature. */
// biome-ignore format: a table
const SENSOR_OFFSETS: readonly Vec3[] = [
  [-0.055, 0, 0], [-0.03, 0, 0.05], [0, 0.12, 0.012], [0, -0.12, 0.012], [0.025, 0, -0.07], [0.025, 0, -0.07],
];

/** Where each of `SUIT_SEGMENTS` usually carries its sensor. */
export const SENSOR_SITES: readonly Site[] = SEGMENT_JOINTS.map((joint, at) => ({ joint, offset: SENSOR_OFFSETS[at] }));

/** Standard deviations, for each sensor and axis. */
export interface SensorErrors {
  /** The turn between sensor and bone that calibration leaves. */
  readonly mountingRad: number;
  /** A sensor's own error of heading at the start, and the rate at which it grows. */
  readonly headingRad: number;
  readonly headingDriftRadS: number;
  /** The slow error of tilt, which also leaks gravity into the acceleration. */
  readonly tiltRad: number;
  /** Skin and straps let a sensor turn on its bone, by this much for each m/s² that it feels. */
  readonly wobbleRadPerMS2: number;
  readonly orientationNoiseRad: number;
  readonly accelerationBiasMS2: number;
  readonly accelerationNoiseMS2: number;
}

/** A good suit after a careful calibration. */
export const TYPICAL_ERRORS: SensorErrors = {
  mountingRad: 0.035,
  headingRad: 0.015,
  headingDriftRadS: 0.001,
  tiltRad: 0.008,
  wobbleRadPerMS2: 0.002,
  orientationNoiseRad: 0.002,
  accelerationBiasMS2: 0.08,
  accelerationNoiseMS2: 0.15,
};

const UPWARD_REACTION_M_S2: Vec3 = [0, 0, GRAVITY_M_S2];
/** An orientation filter forgets an error of tilt in about this time. */
const TILT_MEMORY_S = 3;
/** Soft tissue follows a load with about this delay. */
const WOBBLE_LAG_S = 0.03;

export function normalVector(random: Random, sigma: number): Vec3 {
  return [random.normal(sigma), random.normal(sigma), random.normal(sigma)];
}

/**
 * `bodies` are at least three, evenly spaced in time. Accelerations are second differences over `reach` frames to each
 * side: more than one smooths the jitter of motion capture, and the impacts with it.
 */
export function idealReadings(
  bodies: readonly PosedBody[],
  rateHz: number,
  sites: readonly Site[] = SENSOR_SITES,
  reach = 1,
): Readings {
  if (bodies.length <= 2 * reach) throw new RangeError(`expected over ${2 * reach} bodies, found ${bodies.length}`);
  const places = bodies.map((body) => sites.map((site) => sitePosition(body, site)));
  return bodies.map(({ rotations }, frame) => {
    const middle = clamp(frame, reach, bodies.length - 1 - reach);
    return sites.map(({ joint }, at) => {
      const ends = vec3.add(places[middle - reach][at], places[middle + reach][at]);
      const freeAcceleration = vec3.scale(vec3.addScaled(ends, places[middle][at], -2), (rateHz / reach) ** 2);
      return { R_world_bone: rotations[joint], freeAcceleration, isBridged: false };
    });
  });
}

/** Draws one sensor's faults. The result turns its ideal readings, given in order, into measured ones. */
function faultySensor(errors: SensorErrors, rateHz: number, random: Random): (ideal: SegmentReading) => SegmentReading {
  const mounting = normalVector(random, errors.mountingRad);
  const bias_bone = normalVector(random, errors.accelerationBiasMS2);
  const compliance = Array.from(mat3.IDENTITY, () => random.normal(errors.wobbleRadPerMS2));
  const driftRad = random.normal(errors.headingDriftRadS) / rateHz;
  const [tiltKept, loadKept] = [TILT_MEMORY_S, WOBBLE_LAG_S].map((timeS) => Math.exp(-1 / (timeS * rateHz)));
  const tiltStepRad = errors.tiltRad * Math.sqrt(1 - tiltKept ** 2);
  let slip: Vec3 = [random.normal(errors.tiltRad), random.normal(errors.tiltRad), random.normal(errors.headingRad)];
  let load_bone = vec3.ZERO;
  return ({ R_world_bone, freeAcceleration, isBridged }) => {
    const tilt = (axis: number): number => tiltKept * slip[axis] + random.normal(tiltStepRad);
    slip = [tilt(0), tilt(1), slip[2] + driftRad];
    load_bone = vec3.lerp(mat3.applyTransposed(R_world_bone, freeAcceleration), load_bone, loadKept);
    const R_believed_world = so3.exp(slip);
    const play = vec3.add(mat3.apply(compliance, load_bone), normalVector(random, errors.orientationNoiseRad));
    const fault = vec3.add(mat3.apply(R_world_bone, bias_bone), normalVector(random, errors.accelerationNoiseMS2));
    const felt = vec3.add(vec3.add(freeAcceleration, UPWARD_REACTION_M_S2), fault);
    return {
      R_world_bone: mat3.multiply(R_believed_world, mat3.multiply(R_world_bone, so3.exp(vec3.add(mounting, play)))),
      freeAcceleration: vec3.sub(mat3.apply(R_believed_world, felt), UPWARD_REACTION_M_S2),
      isBridged,
    };
  };
}

/** The same readings from one suit, whose faults are drawn from `errors`. */
export function withSensorErrors(ideal: Readings, rateHz: number, errors: SensorErrors, random: Random): Readings {
  const sensors = ideal[0].map(() => faultySensor(errors, rateHz, random));
  return ideal.map((readings) => readings.map((reading, at) => sensors[at](reading)));
}
