/** Works out from one sensor's readings what its header leaves open: the units, and where the quaternion's w is. */
import { InputError } from "../../base/errors.ts";
import { median, quantile, sum } from "../../base/statistics.ts";
import * as mat3 from "../../geometry/mat3.ts";
import * as so3 from "../../geometry/so3.ts";
import * as vec3 from "../../geometry/vec3.ts";
import { medianStep, type TimeUnit, UNITS_PER_S, unitOfStep } from "../video/stamps.ts";
import { type Columns, RAD_PER_DEG } from "./columns.ts";
import type { Reading } from "./reading.ts";
import { GRAVITY_M_S2, type ImuSample } from "./sample.ts";

/** Each unit of time then covers 4 to 4000 samples a second. */
const MAX_STEP_S = 0.25;
/** The median of an accelerometer's magnitude, in g, from rest to a sprint. */
const USUAL_G = [0.6, 2.5];
/** Only a throw or a kick is faster, and then for less than a twentieth of the time. */
const MAX_USUAL_RAD_S = 15;
const USUAL_SHARE = 0.95;
/** 4000°/s, the widest range that gyroscopes have. */
const MAX_RAD_S = 70;
/** Once the orientation has turned this far in all, the turn outweighs its noise and the gyroscope's bias. */
const MIN_TURN_RAD = 0.5;
/** In the world, mean acceleration is gravity. Over a short stretch of motion it may be this many g off. */
const MAX_GRAVITY_ERROR_G = 0.5;
/** One order of the quaternion beats the other if it brings the mean this many g closer to gravity. */
const MIN_LEAD_G = 0.1;
/** The Earth's field is 25 to 65 µT. */
const USUAL_FIELD_T = 45e-6;

export interface Conventions {
  readonly timeUnit: TimeUnit;
  readonly isWFirst: boolean;
  readonly rateScale: number;
  readonly accelerationScale: number;
  readonly freeAccelerationScale: number;
  readonly fieldScale: number;
}

type Warn = (text: string) => void;

function ordered([a, b, c, d]: so3.Quaternion, isWFirst: boolean): so3.Quaternion {
  return isWFirst ? [b, c, d, a] : [a, b, c, d];
}

function timeUnitOf(readings: readonly Reading[], { time }: Columns, warn: Warn): TimeUnit {
  if (!time || time.unit) return time?.unit ?? "s";
  const step = medianStep(readings.flatMap((reading) => reading.time ?? []));
  const unit = unitOfStep(step, MAX_STEP_S);
  const rateHz = Number((Number(UNITS_PER_S[unit]) / step).toPrecision(2));
  if (unit !== "s") warn(`${time.name} is taken to be in ${unit}, which gives about ${rateHz} samples/s.`);
  return unit;
}

function accelerationScaleOf(readings: readonly Reading[], { acceleration: column }: Columns, warn: Warn): number {
  if (!column || column.scale) return column?.scale ?? 1;
  const magnitude = median(readings.map(({ acceleration = vec3.ZERO }) => vec3.norm(acceleration)));
  const isUsual = (g: number): boolean => g >= USUAL_G[0] && g <= USUAL_G[1];
  if (isUsual(magnitude / GRAVITY_M_S2)) return 1;
  const [name] = column.names;
  if (!isUsual(magnitude)) {
    const found = `found ${Number(magnitude.toPrecision(1))}`;
    throw new InputError(
      `${name}: expected gravity, about 9.8 m/s² or 1 g, ${found}. State the unit, as in "${name} [mg]".`,
    );
  }
  warn(`${name} is taken to be in g, as its magnitude is about 1.`);
  return GRAVITY_M_S2;
}

/** How far the mean acceleration in the world is from gravity, in g. */
function gravityError(readings: readonly Reading[], isWFirst: boolean, scale: number): number {
  const inWorld = readings.map(({ quaternion = [0, 0, 0, 1], acceleration = vec3.ZERO }) =>
    mat3.apply(so3.fromQuaternion(ordered(quaternion, isWFirst)), acceleration),
  );
  return vec3.distance(vec3.scale(vec3.centroid(inWorld), scale / GRAVITY_M_S2), vec3.UNIT_Z);
}

function isWFirstIn(
  readings: readonly Reading[],
  { quaternion, rotation, acceleration }: Columns,
  scale: number,
  warn: Warn,
): boolean {
  const names = (quaternion ?? rotation)?.names.join(", ");
  if (names === undefined) return false;
  const [errorIfLast, errorIfFirst] = [false, true].map((order) =>
    acceleration ? gravityError(readings, order, scale) : 0,
  );
  if (!quaternion?.isNumbered) {
    if (errorIfLast > MAX_GRAVITY_ERROR_G)
      warn(`by ${names}, gravity is not vertical. Check their order, and that they give world from sensor, z up.`);
    return false;
  }
  const isPlausible = Math.min(errorIfLast, errorIfFirst) <= MAX_GRAVITY_ERROR_G;
  if (isPlausible && Math.abs(errorIfLast - errorIfFirst) > MIN_LEAD_G) return errorIfFirst < errorIfLast;
  // Where gravity cannot tell, q0 is by custom the scalar part. There is no custom for q1 to q4.
  if (isPlausible && /0/.test(quaternion.names[0])) {
    warn(`${quaternion.names[0]} is taken to be the quaternion's w.`);
    return true;
  }
  throw new InputError(`${names}: nothing shows which of them is w. Name them qx, qy, qz and qw.`);
}

/** The gyroscope's total turn over the orientation's, which is 1 in rad/s. NaN if the orientation cannot tell. */
function turnRatio(readings: readonly Reading[], timeUnit: TimeUnit): number {
  const steps = readings.slice(1).flatMap(({ time, quaternion, angularVelocity = vec3.ZERO }, index) => {
    const before = readings[index];
    if (time === undefined || before.time === undefined || !quaternion || !before.quaternion) return [];
    const stepS = Number((time - before.time) / UNITS_PER_S[timeUnit]) / 1e9;
    const turnRad = so3.angleBetween(so3.fromQuaternion(before.quaternion), so3.fromQuaternion(quaternion));
    return stepS > 0 && stepS < MAX_STEP_S ? [{ turnRad, measured: vec3.norm(angularVelocity) * stepS }] : [];
  });
  const turnRad = sum(steps.map((step) => step.turnRad));
  return turnRad < MIN_TURN_RAD ? Number.NaN : sum(steps.map(({ measured }) => measured)) / turnRad;
}

function rateScaleOf(readings: readonly Reading[], columns: Columns, timeUnit: TimeUnit, warn: Warn): number {
  const { angularVelocity: column } = columns;
  if (!column || column.scale) return column?.scale ?? 1;
  const ratio = turnRatio(readings, timeUnit);
  const magnitudes = readings.map(({ angularVelocity = vec3.ZERO }) => vec3.norm(angularVelocity));
  // The ratio is 1 or 57, and the root lies halfway between them.
  const isInDegrees = ratio > 0 ? ratio > RAD_PER_DEG ** -0.5 : quantile(magnitudes, USUAL_SHARE) > MAX_USUAL_RAD_S;
  const [name] = column.names;
  if (isInDegrees) warn(`${name} is taken to be in deg/s, as it is too large for rad/s.`);
  else if (!(ratio > 0) && !columns.isSiByDefinition)
    warn(`${name} is taken to be in rad/s. If that is wrong, name it "${name} [deg/s]".`);
  return isInDegrees ? RAD_PER_DEG : 1;
}

/** The usual units differ by powers of ten. */
function fieldScaleOf(readings: readonly Reading[], { magneticField: column }: Columns): number {
  if (!column || column.scale) return column?.scale ?? 1;
  const magnitude = median(readings.flatMap(({ magneticField }) => (magneticField ? vec3.norm(magneticField) : [])));
  return magnitude > 0 ? 10 ** Math.round(Math.log10(USUAL_FIELD_T / magnitude)) : 1;
}

/** Each guess is told to `warn`. Where none is safe, an `InputError` names the column. */
export function recogniseConventions(readings: readonly Reading[], columns: Columns, warn: Warn): Conventions {
  const timeUnit = timeUnitOf(readings, columns, warn);
  const accelerationScale = accelerationScaleOf(readings, columns, warn);
  return {
    timeUnit,
    accelerationScale,
    isWFirst: isWFirstIn(readings, columns, accelerationScale, warn),
    rateScale: rateScaleOf(readings, columns, timeUnit, warn),
    // Without gravity in it, no magnitude shows the unit.
    freeAccelerationScale: columns.freeAcceleration?.scale ?? 1,
    fieldScale: fieldScaleOf(readings, columns),
  };
}

/** A gyroscope at rest does not show its unit. A later reading may show that the guess was wrong. */
export function contradicts(reading: Reading, columns: Columns, { rateScale }: Conventions): boolean {
  const isGuessed = columns.angularVelocity?.scale === undefined;
  return isGuessed && rateScale === 1 && vec3.norm(reading.angularVelocity ?? vec3.ZERO) > MAX_RAD_S;
}

/** On the sensor's own clock, and 0 if it has none. Free acceleration f becomes a = Rᵀ (f + g z). */
export function toSample(reading: Reading, sensor: string, conventions: Conventions): ImuSample {
  const { time = 0n, quaternion, angularVelocity, freeAcceleration, magneticField } = reading;
  const orientation = quaternion && ordered(quaternion, conventions.isWFirst);
  let acceleration = reading.acceleration && vec3.scale(reading.acceleration, conventions.accelerationScale);
  if (!acceleration && orientation && freeAcceleration) {
    const inWorld = vec3.addScaled([0, 0, GRAVITY_M_S2], freeAcceleration, conventions.freeAccelerationScale);
    acceleration = mat3.applyTransposed(so3.fromQuaternion(orientation), inWorld);
  }
  return {
    sensor,
    stampNs: time / UNITS_PER_S[conventions.timeUnit],
    orientation,
    angularVelocity: angularVelocity && vec3.scale(angularVelocity, conventions.rateScale),
    acceleration,
    ...(magneticField && { magneticField: vec3.scale(magneticField, conventions.fieldScale) }),
  };
}
