/** A bag's point clouds, odometry and transforms, in the order in which they were recorded. */
import { Odometry } from "../../../msgs/generated/nav_msgs.ts";
import { PointCloud2 } from "../../../msgs/generated/sensor_msgs.ts";
import { TFMessage } from "../../../msgs/generated/tf2_msgs.ts";
import { mapFields } from "../../../msgs/map-fields.ts";
import { InputError } from "../../base/errors.ts";
import type { BagReader } from "./bag-reader.ts";
import { namedTopic, topicsOfType } from "./camera-topics.ts";
import { StaticTransforms } from "./static-transforms.ts";

export interface CloudTopicChoice {
  readonly cloudTopic?: string | undefined;
  readonly odometryTopic?: string | undefined;
}

export interface CloudTopics {
  readonly cloud: string;
  readonly odometry: string | undefined;
  readonly tf: readonly string[];
}

export type CloudRecord = { readonly stampNs: bigint } & (
  | { readonly kind: "cloud"; readonly message: PointCloud2 }
  | { readonly kind: "odometry"; readonly message: Odometry }
  | { readonly kind: "tf" | "tfStatic"; readonly message: TFMessage }
);

function chosen(bag: BagReader, type: string, given: string | undefined, parameter: string): string | undefined {
  const topics = topicsOfType(bag, type);
  if (given !== undefined) return namedTopic(bag, given, topics, type).name;
  if (topics.length <= 1) return topics[0]?.name;
  const names = topics.map(({ name }) => name).join(", ");
  throw new InputError(`${bag.path}: several topics hold ${type} (${names}). Choose one with ${parameter}:=NAME.`);
}

export function findCloudTopics(bag: BagReader, { cloudTopic, odometryTopic }: CloudTopicChoice): CloudTopics {
  const cloud = chosen(bag, PointCloud2.name, cloudTopic, "cloud_topic");
  if (cloud === undefined)
    throw new InputError(`${bag.path}: no topic holds ${PointCloud2.name}. Record the clouds too.`);
  const odometry = chosen(bag, Odometry.name, odometryTopic, "odometry_topic");
  const tf = topicsOfType(bag, TFMessage.name).map(({ name }) => name);
  if (odometry === undefined && tf.length === 0)
    throw new InputError(`${bag.path}: no topic holds ${Odometry.name} or ${TFMessage.name}. Record either one too.`);
  return { cloud, odometry, tf };
}

/** Its arrays are views of a whole chunk, which would travel with it. */
function detached(message: unknown): unknown {
  return mapFields(message, (field) => {
    if (field instanceof Uint8Array) return new Uint8Array(field);
    return field instanceof Float64Array ? field.slice() : field;
  });
}

/** The stamps are the log's, moved on by a nanosecond where they repeat. */
export async function* readCloudRecords(
  bag: BagReader,
  { cloud, odometry, tf }: CloudTopics,
): AsyncGenerator<CloudRecord> {
  const statics = new StaticTransforms();
  let lastNs: bigint | undefined;
  for await (const { topic, type, logTimeNs, message } of bag.messages([cloud, ...tf].concat(odometry ?? []))) {
    const stampNs = lastNs !== undefined && logTimeNs <= lastNs ? lastNs + 1n : logTimeNs;
    lastNs = stampNs;
    if (type === PointCloud2.name) yield { stampNs, kind: "cloud", message: detached(message) as PointCloud2 };
    else if (type === Odometry.name) yield { stampNs, kind: "odometry", message: detached(message) as Odometry };
    else if (StaticTransforms.areOn(topic, type))
      yield { stampNs, kind: "tfStatic", message: statics.add(message as TFMessage) };
    else if (type === TFMessage.name) yield { stampNs, kind: "tf", message: message as TFMessage };
  }
}
