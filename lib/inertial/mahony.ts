/**
 * Mahony's complementary filter: the gyroscope turns the estimate, and the errors of gravity and of north correct it
 * in proportion and, through the gyroscope's bias, in their integral.
 *
 *   R ← exp(k e Δt) · R · exp((ω - b) Δt),   b ← b - kᵢ Rᵀ e Δt
 *
 * A limb's own acceleration is as large as gravity, but has no mean in the world. So e is taken from the acceleration
 * averaged there. The magnetometer corrects only the heading.
 */
import type { Mat3 } from "../geometry/mat3.ts";
import * as mat3 from "../geometry/mat3.ts";
import * as so3 from "../geometry/so3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";

/** About a stride, over which a limb's acceleration cancels. */
const GRAVITY_MEAN_S = 1.5;
/** With that mean, this gain damps the loop as a Butterworth filter is damped. */
const TILT_GAIN_PER_S = 1 / (2 * GRAVITY_MEAN_S);
/** Slow enough to walk past a radiator or over a steel beam. */
const HEADING_GAIN_PER_S = 0.1;
/** The integral takes in an error over this time, which is long beside the loops' own. */
const BIAS_SETTLING_S = 20;
/** A field that differs from the usual one by this share, in its horizontal and vertical parts, is disturbed. */
const MAX_FIELD_CHANGE = 0.15;
/** A disturbance that lasts this long becomes the usual field. */
const FIELD_MEMORY_S = 30;
/** After a longer step, the gyroscope does not tell how the sensor has turned. */
export const MAX_STEP_S = 0.3;

/** At rest the mean rate is below any bias that a working gyroscope exceeds, and the acceleration is steady. */
const REST = { meanS: 0.2, rateRadS: 0.08, accelerationMS2: 0.6, minS: 0.5 };
/** The bias is the mean rate over this much rest. Someone who stands sways, so a short rest counts for less. */
const REST_MEMORY_S = { least: 1, most: 20 };

export class MahonyFilter {
  /** In rad/s, in the sensor's frame. */
  bias: Vec3 = vec3.ZERO;
  private R_world_sensor: Mat3 = mat3.IDENTITY;
  /** Since the start. Until the gains take over, gravity and north are plain means over this time. */
  private ageS = 0;
  private fieldAgeS = 0;
  private meanAcceleration_world: Vec3 = vec3.ZERO;
  /** With north along x. */
  private usualField: Vec3 = vec3.ZERO;
  private recentRate: Vec3 = vec3.ZERO;
  private recentAcceleration: Vec3 = vec3.ZERO;
  private restingS = 0;
  private restedS = REST_MEMORY_S.least;

  /** Whether its x is magnetic north. If not, the heading is arbitrary. */
  get hasNorth(): boolean {
    return this.fieldAgeS > 0;
  }

  /**
   * World from sensor, `stepS` after the last call. All vectors are in the sensor's frame, and the field's unit is
   * free. The first step, and one that is too long or not positive, starts again from gravity.
   */
  update(stepS: number, angularVelocity: Vec3, acceleration: Vec3, field?: Vec3): Mat3 {
    const isStart = this.ageS === 0 || !(stepS > 0 && stepS <= MAX_STEP_S);
    if (isStart) [this.ageS, this.fieldAgeS, this.restingS] = [0, 0, 0];
    else this.turn(stepS, angularVelocity, acceleration);
    // The first sample has no step, and any small weight serves.
    const weightS = isStart ? 1e-3 : stepS;
    this.level(weightS, acceleration);
    if (field && vec3.norm(field) > 0) this.findNorth(weightS, field);
    this.R_world_sensor = so3.renormalize(this.R_world_sensor);
    return this.R_world_sensor;
  }

  private turn(stepS: number, angularVelocity: Vec3, acceleration: Vec3): void {
    const share = Math.min(1, stepS / Math.min(REST.meanS, this.ageS));
    this.recentRate = vec3.lerp(this.recentRate, angularVelocity, share);
    this.recentAcceleration = vec3.lerp(this.recentAcceleration, acceleration, share);
    const isSteady = vec3.distance(acceleration, this.recentAcceleration) < REST.accelerationMS2;
    this.restingS = isSteady && vec3.norm(this.recentRate) < REST.rateRadS ? this.restingS + stepS : 0;
    if (this.restingS > REST.minS) {
      this.restedS = Math.min(this.restedS + stepS, REST_MEMORY_S.most);
      this.bias = vec3.lerp(this.bias, angularVelocity, stepS / this.restedS);
    }
    const turn = vec3.scale(vec3.sub(angularVelocity, this.bias), stepS);
    this.R_world_sensor = mat3.multiply(this.R_world_sensor, so3.exp(turn));
  }

  private level(stepS: number, acceleration: Vec3): void {
    this.ageS += stepS;
    const share = stepS / Math.min(this.ageS, GRAVITY_MEAN_S);
    const mean = vec3.lerp(this.meanAcceleration_world, mat3.apply(this.R_world_sensor, acceleration), share);
    this.meanAcceleration_world = mean;
    if (vec3.norm(mean) === 0) return;
    const error = so3.log(so3.aligning(mean, vec3.UNIT_Z));
    const isSettled = this.ageS > GRAVITY_MEAN_S;
    this.correct(vec3.scale(error, isSettled ? TILT_GAIN_PER_S * stepS : 1), isSettled);
  }

  private findNorth(stepS: number, field: Vec3): void {
    const [x, y, z] = mat3.apply(this.R_world_sensor, field);
    const parts: Vec3 = [Math.hypot(x, y), 0, z];
    this.fieldAgeS += stepS;
    this.usualField = vec3.lerp(this.usualField, parts, stepS / Math.min(this.fieldAgeS, FIELD_MEMORY_S));
    if (vec3.distance(parts, this.usualField) > MAX_FIELD_CHANGE * vec3.norm(this.usualField)) return;
    const gainPerS = Math.max(HEADING_GAIN_PER_S, 1 / this.fieldAgeS);
    this.correct([0, 0, -Math.atan2(y, x) * gainPerS * stepS], gainPerS === HEADING_GAIN_PER_S);
  }

  private correct(turn_world: Vec3, isDrift: boolean): void {
    const correction = so3.exp(turn_world);
    this.R_world_sensor = mat3.multiply(correction, this.R_world_sensor);
    this.meanAcceleration_world = mat3.apply(correction, this.meanAcceleration_world);
    if (!isDrift) return;
    this.bias = vec3.addScaled(this.bias, mat3.applyTransposed(this.R_world_sensor, turn_world), -1 / BIAS_SETTLING_S);
  }
}
