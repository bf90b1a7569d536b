import type { ImuMeasurement } from "../../inertial/measurement.ts";

export { GRAVITY_M_S2 } from "../../inertial/motion-sample.ts";

export interface ImuSample extends ImuMeasurement {
  /** A word that can stand in a topic's name. */
  readonly sensor: string;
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
