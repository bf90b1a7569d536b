import type { Quaternion } from "../geometry/so3.ts";
import type { Vec3 } from "../geometry/vec3.ts";

/** One reading of an IMU, as REP 145 has it. What the sensor does not report is undefined. */
export interface ImuMeasurement {
  readonly stampNs: bigint;
  /** World from sensor, of unit length. The world has z up, and any heading. */
  readonly orientation: Quaternion | undefined;
  /** In rad/s, in the sensor's frame. */
  readonly angularVelocity: Vec3 | undefined;
  /** In m/s², in the sensor's frame and with gravity: at rest it points up. */
  readonly acceleration: Vec3 | undefined;
  /** In tesla, in the sensor's frame. */
  readonly magneticField?: Vec3 | undefined;
}
