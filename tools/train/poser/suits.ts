/** The suits that the network is trained on: from better than `TYPICAL_ERRORS` to much worse, and with silent sensors. */
import type { Random } from "../../../lib/base/random.ts";
import { median } from "../../../lib/base/statistics.ts";
import type { PosedBody } from "../../../lib/body/kinematics.ts";
import type { Vec3 } from "../../../lib/geometry/vec3.ts";
import * as vec3 from "../../../lib/geometry/vec3.ts";
import {
  idealReadings,
  normalVector,
  type Readings,
  SENSOR_SITES,
  type SensorErrors,
  TYPICAL_ERRORS,
  withSensorErrors,
} from "../../../lib/inertial/poser-synthesis.ts";
import { SUIT_RATE_HZ, SUIT_SEGMENTS } from "../../../lib/inertial/suit.ts";

/** Each kind of error is its typical size times a log-normal factor. */
const SEVERITY = { logMean: 0.1, logSigma: 0.55 };
/** Where a sensor is strapped on, as a share of stature: about 3.5 cm. */
const PLACEMENT_SIGMA = 0.02;
/** A real head's sensor read 0.3 m/s² too little throughout, so biases are drawn this much larger again. */
const BIAS_GAIN = 1.8;
/** The most frames to each side over which accelerations are smoothed. */
const MAX_REACH = 3;
/** A sensor on flesh or a belt is a mass on a damped spring: it lags, and rings after a heel strike. */
const SPRING = { share: 0.5, frequencyHz: [4, 10], damping: [0.15, 0.5] } as const;
/** Some suits take a running median of the acceleration, which cuts its peaks. */
const MEDIAN_SHARE = 0.3;
const GAIN_SIGMA = 0.08;
const SILENT_SHARE = 0.15;

/** `TYPICAL_ERRORS`, each times a factor of its own. */
export function scaledErrors(factor: () => number): SensorErrors {
  const errors = { ...TYPICAL_ERRORS };
  for (const kind of Object.keys(errors) as (keyof SensorErrors)[]) errors[kind] *= factor();
  return errors;
}

/** The result takes the bone's accelerations in order, and gives the sensor's. */
function drawSpring(random: Random): (acceleration: Vec3) => Vec3 {
  if (random.uniform() > SPRING.share) return (acceleration) => acceleration;
  const phaseRad = (2 * Math.PI * random.uniform(...SPRING.frequencyHz)) / SUIT_RATE_HZ;
  const kept = Math.exp(-2 * random.uniform(...SPRING.damping) * phaseRad);
  let [felt, change] = [vec3.ZERO, vec3.ZERO];
  return (acceleration) => {
    change = vec3.addScaled(vec3.scale(change, kept), vec3.sub(acceleration, felt), kept * phaseRad ** 2);
    felt = vec3.add(felt, change);
    return felt;
  };
}

/** What the straps and a suit's own filters do to the acceleration. */
function filtered(readings: Readings, random: Random): Readings {
  const reach = random.uniform() < MEDIAN_SHARE ? 1 + random.index(2) : 0;
  const sensors = SUIT_SEGMENTS.map(() => ({ gain: 1 + random.normal(GAIN_SIGMA), spring: drawSpring(random) }));
  return readings.map((frame, at) => {
    const window = readings.slice(Math.max(0, at - reach), at + reach + 1);
    return frame.map(({ R_world_bone, freeAcceleration, isBridged }, sensor) => {
      const along = (axis: number): number => median(window.map((other) => other[sensor].freeAcceleration[axis]));
      const { gain, spring } = sensors[sensor];
      const felt = spring(reach > 0 ? [along(0), along(1), along(2)] : freeAcceleration);
      return { R_world_bone, freeAcceleration: vec3.scale(felt, gain), isBridged };
    });
  });
}

/** The sensor is bridged from frame `from` until before `to`. */
export function silenced(readings: Readings, sensor: number, from = 0, to = readings.length): Readings {
  return readings.map((frame, at) =>
    at >= from && at < to ? frame.with(sensor, { ...readings[from][sensor], isBridged: true }) : frame,
  );
}

export function drawReadings(bodies: readonly PosedBody[], random: Random): Readings {
  const sites = SENSOR_SITES.map(({ joint, offset }) => ({
    joint,
    offset: vec3.add(offset, normalVector(random, PLACEMENT_SIGMA)),
  }));
  const ideal = idealReadings(bodies, SUIT_RATE_HZ, sites, 1 + random.index(MAX_REACH));
  const errors = scaledErrors(() => Math.exp(SEVERITY.logMean + random.normal(SEVERITY.logSigma)));
  const biased = { ...errors, accelerationBiasMS2: BIAS_GAIN * errors.accelerationBiasMS2 };
  let readings = withSensorErrors(filtered(ideal, random), SUIT_RATE_HZ, biased, random);
  while (random.uniform() < SILENT_SHARE) {
    const from = Math.max(0, Math.floor(random.uniform(-0.3, 0.8) * bodies.length));
    readings = silenced(readings, random.index(SUIT_SEGMENTS.length), from, from + random.index(2 * bodies.length));
  }
  return readings;
}
