import type { Quaternion } from "../../geometry/so3.ts";
import type { Vec3 } from "../../geometry/vec3.ts";

export { GRAVITY_M_S2 } from "../../inertial/motion-sample.ts";

/** One reading as REP 145 has it. What a sensor does not report is undefined. */
export interface ImuSample {
  /** A word that can stand in a topic's name. */
  readonly sensor: string;
  readonly stampNs: bigint;
  /** World from sensor, of unit length. The world has z up, and any heading. */
  readonly orientation: Quaternion | undefined;
  /** In rad/s, in the sensor's frame. */
  readonly angularVelocity: Vec3 | undefined;
  /** In m/s², in the sensor's frame and with gravity: at rest it points up. */
  readonly acceleration: Vec3 | undefined;
}

/** `Left Forearm` is `left_forearm`. A part of a topic's name may not start with a digit, so `3` is `imu_3`. */
export function sensorName(text: string): string {
  const words = text
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .match(/[a-z\d]+/g);
  return (words ?? []).join("_").replace(/^\d/, "imu_$&");
}
