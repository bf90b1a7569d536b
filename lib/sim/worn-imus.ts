/** What a wearer's six IMUs report. */
import { Random } from "../base/random.ts";
import { secondsToNs } from "../base/time.ts";
import { poseBody } from "../body/kinematics.ts";
import { GRAVITY_M_S2, type ImuSample } from "../formats/imu/sample.ts";
import type { Mat3 } from "../geometry/mat3.ts";
import * as mat3 from "../geometry/mat3.ts";
import * as so3 from "../geometry/so3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { idealReadings, normalVector, type SensorErrors, withSensorErrors } from "../inertial/poser-synthesis.ts";
import { SUIT_RATE_HZ, SUIT_SEGMENTS, type SuitFrame, type SuitSegment } from "../inertial/suit.ts";
import type { Motion } from "./scene.ts";

/** A sensor sends nothing between these times, on the IMUs' clock. */
export interface Dropout {
  readonly segment: SuitSegment;
  readonly fromS: number;
  readonly toS: number;
}

export interface Suit {
  /** Of the faults and the noise. */
  readonly seed: number;
  readonly errors: SensorErrors;
  /** The IMUs' world is the true one, turned by this much about z. */
  readonly headingRad: number;
  /** What happens at t, the IMUs stamp t + `lagS`. */
  readonly lagS: number;
  /** R_bone_sensor for each of `SUIT_SEGMENTS`, if the suit was not calibrated to the bones. */
  readonly straps?: readonly Mat3[];
  readonly dropouts?: readonly Dropout[];
  /** The sensors report no orientation. */
  readonly isRaw?: boolean;
}

export interface SuitedMotion {
  readonly motion: Motion;
  readonly suit: Suit;
  readonly durationS: number;
}

/** A consumer-grade gyroscope whose bias was measured at start-up. Standard deviations for each axis. */
const GYROSCOPE = { biasRadS: 0.002, noiseRadS: 0.005 };

interface Measurement {
  readonly R_world_sensor: Mat3;
  readonly freeAcceleration: Vec3;
  /** In the sensor's frame. */
  readonly angularVelocity: Vec3;
}

/** By frame and segment, of sensors that are aligned with their bones as well as a calibration leaves them. */
function measure({ motion, suit, durationS }: SuitedMotion): Measurement[][] {
  const random = new Random(suit.seed);
  // One frame more at each end, for the differences.
  const bodies = Array.from({ length: Math.round(durationS * SUIT_RATE_HZ) + 2 }, (_, frame) =>
    poseBody(motion((frame - 1) / SUIT_RATE_HZ - suit.lagS)),
  );
  const ideal = idealReadings(bodies, SUIT_RATE_HZ);
  // The gyroscopes must share the mounting errors, so these are drawn here.
  const faulty = withSensorErrors(ideal, SUIT_RATE_HZ, { ...suit.errors, mountingRad: 0 }, random);
  const mounts = SUIT_SEGMENTS.map(() => so3.exp(normalVector(random, suit.errors.mountingRad)));
  const biases = SUIT_SEGMENTS.map(() => normalVector(random, GYROSCOPE.biasRadS));
  const R_believed_world = so3.exp([0, 0, suit.headingRad]);
  return faulty.slice(1, -1).map((readings, before) =>
    readings.map(({ R_world_bone, freeAcceleration }, at) => {
      const [from, to] = [before, before + 2].map((frame) => mat3.multiply(ideal[frame][at].R_world_bone, mounts[at]));
      const turn = so3.log(mat3.multiply(mat3.transpose(from), to));
      const fault = vec3.add(biases[at], normalVector(random, GYROSCOPE.noiseRadS));
      return {
        R_world_sensor: mat3.multiply(R_believed_world, mat3.multiply(R_world_bone, mounts[at])),
        freeAcceleration: mat3.apply(R_believed_world, freeAcceleration),
        angularVelocity: vec3.addScaled(fault, turn, SUIT_RATE_HZ / 2),
      };
    }),
  );
}

/** What `imu_suit` would make of the samples at best: with their errors, heading and lag, but calibrated and whole. */
export function suitFrames(wearer: SuitedMotion): SuitFrame[] {
  return measure(wearer).map((measurements, frame) => ({
    stampNs: secondsToNs(frame / SUIT_RATE_HZ),
    readings: measurements.map(({ R_world_sensor, freeAcceleration }) => ({
      R_world_bone: R_world_sensor,
      freeAcceleration,
      isBridged: false,
    })),
  }));
}

/** In order of time. */
export function imuSamples(wearer: SuitedMotion): ImuSample[] {
  const { straps, dropouts = [], isRaw } = wearer.suit;
  return measure(wearer).flatMap((measurements, frame) => {
    const timeS = frame / SUIT_RATE_HZ;
    return measurements.flatMap(({ R_world_sensor, freeAcceleration, angularVelocity }, at) => {
      const [sensor, strap] = [SUIT_SEGMENTS[at], straps?.[at] ?? mat3.IDENTITY];
      if (dropouts.some(({ segment, fromS, toS }) => segment === sensor && timeS >= fromS && timeS < toS)) return [];
      const R = mat3.multiply(R_world_sensor, strap);
      return {
        sensor,
        stampNs: secondsToNs(timeS),
        orientation: isRaw ? undefined : so3.toQuaternion(R),
        angularVelocity: mat3.applyTransposed(strap, angularVelocity),
        acceleration: mat3.applyTransposed(R, vec3.addScaled(freeAcceleration, vec3.UNIT_Z, GRAVITY_M_S2)),
      };
    });
  });
}
