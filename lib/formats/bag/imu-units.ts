/** Some drivers put g or deg/s into `sensor_msgs/Imu`, against its definition. */
import type { Vector3 } from "../../../msgs/generated/geometry_msgs.ts";
import { Imu } from "../../../msgs/generated/sensor_msgs.ts";
import { InputError } from "../../base/errors.ts";
import { givenColumns } from "../imu/columns.ts";
import { recogniseConventions } from "../imu/conventions.ts";
import { fromImu } from "../imu/imu-message.ts";
import type { Reading } from "../imu/reading.ts";
import type { BagReader } from "./bag-reader.ts";

/** Enough to get past a still pose at the start, in which a gyroscope shows no unit. */
const JUDGED_SAMPLES = 1000;

const AXES = (field: string): string => [..."xyz"].map((axis) => `${field}.${axis}`).join();
const COLUMNS = givenColumns(`t [ns],${AXES("angular_velocity")},${AXES("linear_acceleration")}`);

type Conversion = (imu: Imu) => Imu;

function scaled({ x, y, z }: Vector3, scale: number): Vector3 {
  return { x: scale * x, y: scale * y, z: scale * z };
}

function conversionFor(readings: readonly Reading[], warn: (text: string) => void): Conversion {
  const having = (field: keyof Reading): boolean => readings.some((reading) => reading[field]);
  const columns = {
    ...COLUMNS,
    angularVelocity: having("angularVelocity") ? COLUMNS.angularVelocity : undefined,
    acceleration: having("acceleration") ? COLUMNS.acceleration : undefined,
    isSiByDefinition: true,
  };
  try {
    const { rateScale, accelerationScale } = recogniseConventions(readings, columns, warn);
    return (imu) => ({
      ...imu,
      angular_velocity: scaled(imu.angular_velocity, rateScale),
      linear_acceleration: scaled(imu.linear_acceleration, accelerationScale),
    });
  } catch (error) {
    // What fits no unit is played as it is, for the node that needs it to judge.
    if (error instanceof InputError) return (imu) => imu;
    throw error;
  }
}

/** For each topic, what brings its messages to SI units. Each guess is told to `warn`. */
export async function findUnitConversions(
  bag: BagReader,
  topics: readonly string[],
  warn: (text: string) => void,
): Promise<Conversion[]> {
  const readings = new Map(topics.map((topic): [string, Reading[]] => [topic, []]));
  let left = JUDGED_SAMPLES * topics.length;
  for await (const { topic, type, message } of bag.messages(topics)) {
    if (type !== Imu.name) continue;
    const { stampNs, orientation: quaternion, ...vectors } = fromImu(message as Imu);
    const time = stampNs * 1_000_000_000n;
    readings.get(topic)?.push({ ...vectors, time, quaternion, sensor: undefined, freeAcceleration: undefined });
    if (--left === 0) break;
  }
  return topics.map((topic) =>
    conversionFor(readings.get(topic) ?? [], (text) => warn(`${bag.path}, topic ${topic}: ${text}`)),
  );
}
