/** The suits that the network is trained on: from better than `TYPICAL_ERRORS` to much worse, and with silent sensors. */
import type { Random } from "../../../lib/base/random.ts";
import { clamp, median } from "../../../lib/base/statistics.ts";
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
/** The most frames over which accelerations are smoothed, to each side, and by which they lag. */
const MAX_REACH = 3;
const MAX_LAG_FRAMES = 2;
/** Some suits take a running median of the acceleration, which cuts its peaks. */
const MEDIAN_SHARE = 0.3;
const GAIN_SIGMA = 0.05;
const SILENT_SHARE = 0.15;

/** `TYPICAL_ERRORS`, each times a factor of its own. */
export function scaledErrors(factor: () => number): SensorErrors {
  const errors = { ...TYPICAL_ERRORS };
  for (const kind of Object.keys(errors) as (keyof SensorErrors)[]) errors[kind] *= factor();
  return errors;
}

/** What a suit's own filters do to the acceleration. */
function filtered(readings: Readings, random: Random): Readings {
  const lag = Math.max(0, random.index(MAX_LAG_FRAMES + 3) - 2);
  const reach = random.uniform() < MEDIAN_SHARE ? 1 + random.index(2) : 0;
  const gains = SUIT_SEGMENTS.map(() => 1 + random.normal(GAIN_SIGMA));
  return readings.map((frame, at) => {
    const middle = clamp(at - lag, 0, readings.length - 1);
    const window = readings.slice(Math.max(0, middle - reach), middle + reach + 1);
    return frame.map((reading, sensor) => {
      const along = (axis: number): number => median(window.map((other) => other[sensor].freeAcceleration[axis]));
      const felt: Vec3 = reach > 0 ? [along(0), along(1), along(2)] : window[0][sensor].freeAcceleration;
      return { ...reading, freeAcceleration: vec3.scale(felt, gains[sensor]) };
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
  let readings = withSensorErrors(filtered(ideal, random), SUIT_RATE_HZ, errors, random);
  while (random.uniform() < SILENT_SHARE) {
    const from = Math.max(0, Math.floor(random.uniform(-0.3, 0.8) * bodies.length));
    readings = silenced(readings, random.index(SUIT_SEGMENTS.length), from, from + random.index(2 * bodies.length));
  }
  return readings;
}
