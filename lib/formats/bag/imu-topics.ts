/** Finds each wanted IMU among a bag's topics, by the topic's name or else by its messages' frame. */
import { posix } from "node:path";
import { Imu, MagneticField } from "../../../msgs/generated/sensor_msgs.ts";
import { InputError } from "../../base/errors.ts";
import { namesFor } from "../../inertial/segment-names.ts";
import type { BagReader } from "./bag-reader.ts";
import { namedTopic, topicsOfType } from "./camera-topics.ts";

export interface ImuTopics {
  readonly sensor: string;
  readonly imu: string;
  /** Its magnetometer, which lies beside it or has its name. */
  readonly field: string | undefined;
}

/** A choice is `pelvis`, or `pelvis=/xsens/imu` to name its topic too. */
export function sensorOf(choice: string): string {
  return choice.split("=")[0];
}

/** A side may be a part of its own, as in `/left/shank/imu`. */
function namesIn(path: string): string[] {
  const parts = path.split("/");
  return [...parts, ...parts.slice(1).map((part, index) => `${parts[index]}_${part}`)];
}

/** Those of `topics` whose label names the sensor. Of a driver's `data` and `data_raw`, the first holds more. */
function labelledAs(sensor: string, topics: readonly string[], labels: readonly string[]): string[] {
  const meant = namesFor(sensor, labels.flatMap(namesIn));
  const found = topics.filter((_, at) => namesIn(labels[at]).some((name) => meant.includes(name)));
  return found.filter((topic) => !found.some((other) => topic === `${other}_raw`));
}

async function frameOf(bag: BagReader, topic: string): Promise<string> {
  for await (const { type, message } of bag.messages([topic]))
    if (type === Imu.name) return (message as Imu).header.frame_id;
  return "";
}

export async function findImuTopics(bag: BagReader, choices: readonly string[]): Promise<ImuTopics[]> {
  if (choices.length === 0) return [];
  const listed = topicsOfType(bag, Imu.name);
  if (listed.length === 0) throw new InputError(`${bag.path}: no topic holds ${Imu.name}. Record the IMUs too.`);
  const topics = listed.map(({ name }) => name);
  const candidates: string[][] = [];
  let frames: string[] | undefined;
  for (const [sensor, given] of choices.map((choice) => choice.split("="))) {
    let found = given === undefined ? labelledAs(sensor, topics, topics) : [namedTopic(bag, given, listed, "Imu").name];
    if (found.length === 0) {
      frames ??= await Promise.all(topics.map((topic) => frameOf(bag, topic)));
      found = labelledAs(sensor, topics, frames);
    }
    candidates.push(found.length === 0 && choices.length === 1 ? topics : found);
  }
  const unclear = choices.filter((_, at) => candidates[at].length !== 1);
  if (unclear.length > 0) {
    throw new InputError(
      `${bag.path}: found no single topic of ${unclear.join(", ")}; the IMU topics are ${topics.join(", ")}. ` +
        `Choose one as ${unclear[0]}=TOPIC in player.imus.`,
    );
  }
  const fields = topicsOfType(bag, MagneticField.name).map(({ name }) => name);
  return candidates.map(([imu], at) => {
    const isBeside = (topic: string): boolean => posix.dirname(topic) === posix.dirname(imu);
    const [sensor, beside] = [sensorOf(choices[at]), fields.filter(isBeside)];
    const isAlone = candidates.flat().filter(isBeside).length === 1;
    const found = isAlone && beside.length === 1 ? beside : labelledAs(sensor, fields, fields);
    return { sensor, imu, field: found.length === 1 ? found[0] : undefined };
  });
}
