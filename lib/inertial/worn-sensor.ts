/** Turns what one IMU reports into its orientation and its free acceleration. */
import { InputError } from "../base/errors.ts";
import { secondsBetween } from "../base/time.ts";
import type { Mat3 } from "../geometry/mat3.ts";
import * as so3 from "../geometry/so3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { MahonyFilter } from "./mahony.ts";
import type { ImuMeasurement } from "./measurement.ts";
import { freeAccelerationOf, GRAVITY_M_S2, type MotionSample } from "./motion-sample.ts";

/** Nobody keeps up this mean acceleration for this long. It is gravity, in the wrong unit or direction, or absent. */
const MAX_MEAN = { accelerationMS2: 0.6 * GRAVITY_M_S2, overS: 3 };
/** Beyond the range of any sensor that is worn: 400 g and 200 rad/s. */
const MAX_ACCELERATION_M_S2 = 4000;
const MAX_RATE_RAD_S = 200;
/** So many samples in a row without a field show a sensor that lacks it, and not one that is starting up. */
const MAX_INCOMPLETE = 100;

export class WornSensor {
  /** Samples that lacked a value, or held one that cannot be. */
  brokenSamples = 0;
  private readonly name: string;
  private readonly isAlwaysFiltered: boolean;
  private filter: MahonyFilter | undefined;
  private lastNs: bigint | undefined;
  private incomplete = 0;
  private velocityGain: Vec3 = vec3.ZERO;
  private checkedS = 0;

  /** `isAlwaysFiltered` passes over the sensor's own orientation. */
  constructor(name: string, isAlwaysFiltered: boolean) {
    this.name = name;
    this.isAlwaysFiltered = isAlwaysFiltered;
  }

  get isFiltered(): boolean {
    return this.filter !== undefined;
  }

  /** Whether its heading is known to be unrelated to the other sensors'. */
  get hasOwnHeading(): boolean {
    return this.filter !== undefined && !this.filter.hasNorth;
  }

  /** Undefined for a broken sample. A sensor whose samples are all of no use is an `InputError`. */
  read(measurement: ImuMeasurement): MotionSample | undefined {
    const { stampNs, acceleration } = measurement;
    const stepS = this.lastNs === undefined ? 0 : secondsBetween(this.lastNs, stampNs);
    const isSound = acceleration !== undefined && vec3.norm(acceleration) < MAX_ACCELERATION_M_S2;
    const R_world_body = isSound ? this.orient(stepS, measurement, acceleration) : undefined;
    if (!isSound || !R_world_body) return this.refuse(isSound);
    this.lastNs = stampNs;
    const freeAcceleration = freeAccelerationOf(R_world_body, acceleration);
    if (this.checkedS < MAX_MEAN.overS) this.checkGravity(stepS, freeAcceleration);
    return { stampNs, R_world_body, freeAcceleration };
  }

  private orient(stepS: number, measurement: ImuMeasurement, acceleration: Vec3): Mat3 | undefined {
    const { orientation, angularVelocity, magneticField } = measurement;
    // One sensor keeps to one source, since the two have different worlds.
    if (orientation && !this.isAlwaysFiltered && !this.filter) return so3.fromQuaternion(orientation);
    if (this.lastNs !== undefined && !this.filter) return undefined;
    if (!angularVelocity || !(vec3.norm(angularVelocity) < MAX_RATE_RAD_S)) return undefined;
    this.filter ??= new MahonyFilter();
    return this.filter.update(stepS, angularVelocity, acceleration, magneticField);
  }

  private refuse(hasAcceleration: boolean): undefined {
    this.brokenSamples++;
    if (this.lastNs !== undefined || ++this.incomplete < MAX_INCOMPLETE) return undefined;
    const rotation = this.isAlwaysFiltered ? "angular velocity" : "orientation and no angular velocity";
    throw new InputError(`${this.name} reports no ${hasAcceleration ? rotation : "acceleration"}. Record that too.`);
  }

  private checkGravity(stepS: number, freeAcceleration: Vec3): void {
    if (!(stepS > 0 && stepS < MAX_MEAN.overS / 10)) return;
    this.velocityGain = vec3.addScaled(this.velocityGain, freeAcceleration, stepS);
    this.checkedS += stepS;
    if (this.checkedS < MAX_MEAN.overS || vec3.norm(this.velocityGain) < MAX_MEAN.accelerationMS2 * this.checkedS)
      return;
    const mean = vec3.addScaled([0, 0, GRAVITY_M_S2], this.velocityGain, 1 / this.checkedS);
    throw new InputError(
      `${this.name}: expected a mean acceleration of 0, 0, 9.8 in the world, found ${mean.map((part) => Math.round(10 * part) / 10).join(", ")}. ` +
        "Give it in m/s² with gravity, and the orientation as world from sensor with z up.",
    );
  }
}
