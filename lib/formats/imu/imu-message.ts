/** What a `sensor_msgs/Imu` from any driver holds. */
import type { Vector3 } from "../../../msgs/generated/geometry_msgs.ts";
import type { Imu, MagneticField } from "../../../msgs/generated/sensor_msgs.ts";
import { secondsBetween } from "../../base/time.ts";
import type { Vec3 } from "../../geometry/vec3.ts";
import { stampOf } from "../../graph/stamps.ts";
import type { ImuMeasurement } from "../../inertial/measurement.ts";

/** A limb turns too far in a longer time for the field to count as measured with the sample. */
const MAX_FIELD_AGE_S = 0.03;
/** Drivers without an orientation often leave it at zero, and do not mark it. */
const MIN_QUATERNION_LENGTH = 0.5;

/** By REP 145, a covariance that starts with -1 marks a field that the sensor lacks. */
function vectorOf({ x, y, z }: Vector3, covariance: ArrayLike<number>): Vec3 | undefined {
  return covariance[0] !== -1 && Number.isFinite(x + y + z) ? [x, y, z] : undefined;
}

export function fromImu(imu: Imu, field?: MagneticField): ImuMeasurement {
  const { x, y, z, w } = imu.orientation;
  const [stampNs, length] = [stampOf(imu.header), Math.hypot(x, y, z, w)];
  const isOriented = imu.orientation_covariance[0] !== -1 && Number.isFinite(length) && length > MIN_QUATERNION_LENGTH;
  const isFresh = field && Math.abs(secondsBetween(stampOf(field.header), stampNs)) <= MAX_FIELD_AGE_S;
  return {
    stampNs,
    orientation: isOriented ? [x / length, y / length, z / length, w / length] : undefined,
    angularVelocity: vectorOf(imu.angular_velocity, imu.angular_velocity_covariance),
    acceleration: vectorOf(imu.linear_acceleration, imu.linear_acceleration_covariance),
    magneticField: isFresh ? vectorOf(field.magnetic_field, field.magnetic_field_covariance) : undefined,
  };
}
