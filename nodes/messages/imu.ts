import type { ImuSample } from "../../lib/formats/imu/sample.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import { ZERO } from "../../lib/geometry/vec3.ts";
import { toPoint } from "../../lib/graph/geometry-messages.ts";
import { header } from "../../lib/graph/stamps.ts";
import { memberOf, type Topic } from "../../lib/graph/topic.ts";
import type { Imu, MagneticField } from "../../msgs/generated/sensor_msgs.ts";
import * as topics from "../topics.ts";

/** Standard deviations of each axis, in rad, rad/s and m/s². 0 means unknown. */
export interface ImuNoise {
  readonly orientationStddev: number;
  readonly angularVelocityStddev: number;
  readonly linearAccelerationStddev: number;
}

/** By REP 145, a covariance that starts with -1 marks a field that the sensor lacks. */
function covariance(field: unknown, stddev: number): Float64Array {
  const variance = stddev ** 2;
  return field
    ? Float64Array.of(variance, 0, 0, 0, variance, 0, 0, 0, variance)
    : Float64Array.of(-1, ...Array(8).fill(0));
}

export function toImu(
  { sensor, stampNs, orientation, angularVelocity, acceleration }: ImuSample,
  noise: ImuNoise,
): Imu {
  const [x, y, z, w] = orientation ?? [0, 0, 0, 1];
  return {
    header: header(stampNs, `imu_${sensor}`),
    orientation: { x, y, z, w },
    orientation_covariance: covariance(orientation, noise.orientationStddev),
    angular_velocity: toPoint(angularVelocity ?? ZERO),
    angular_velocity_covariance: covariance(angularVelocity, noise.angularVelocityStddev),
    linear_acceleration: toPoint(acceleration ?? ZERO),
    linear_acceleration_covariance: covariance(acceleration, noise.linearAccelerationStddev),
  };
}

export function toMagneticField({ sensor, stampNs }: ImuSample, field: Vec3): MagneticField {
  return {
    header: header(stampNs, `imu_${sensor}`),
    magnetic_field: toPoint(field),
    magnetic_field_covariance: new Float64Array(9),
  };
}

export type SensorTopics = Record<`imu/${string}`, Topic<Imu>> & Record<`mag/${string}`, Topic<MagneticField>>;

/** Each sensor's two topics, under keys such as `imu/pelvis` and `mag/pelvis`. */
export function sensorTopics(sensors: readonly string[]): SensorTopics {
  return Object.fromEntries(
    sensors.flatMap((sensor): [string, Topic][] => [
      [`imu/${sensor}`, memberOf(topics.imu, sensor)],
      [`mag/${sensor}`, memberOf(topics.magneticField, sensor)],
    ]),
  ) as SensorTopics;
}
