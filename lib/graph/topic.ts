import type { MessageType } from "../../msgs/message-type.ts";

/** ROS 2's quality of service. A replay is lossless whatever it says; bags record it. */
export interface Qos {
  readonly reliability: "reliable" | "best_effort";
  readonly durability: "volatile" | "transient_local";
  readonly depth: number;
}

export const QOS = {
  sensor: { reliability: "best_effort", durability: "volatile", depth: 5 },
  reliable: { reliability: "reliable", durability: "volatile", depth: 10 },
  latched: { reliability: "reliable", durability: "transient_local", depth: 1 },
} as const satisfies Record<string, Qos>;

export interface Topic<T = unknown> {
  /** As in ROS 2, a name without a leading slash lies in the node's namespace. */
  readonly name: string;
  readonly type: MessageType<T>;
  readonly qos: Qos;
}

export function topic<T>(name: string, type: MessageType<T>, qos: keyof typeof QOS = "reliable"): Topic<T> {
  return { name, type: { name: type.name, schema: type.schema }, qos: QOS[qos] };
}

export function isLatched({ qos }: Topic): boolean {
  return qos.durability === "transient_local";
}

/** Topics that come and go while a node runs, such as one for each person. Only a tap can take them. */
export interface TopicFamily<T = unknown> extends Topic<T> {
  readonly isFamily: true;
}

const ID = "{id}";

/** `{id}` in the name stands for the word that each message is published under: `publish.roi("b1", message)`. */
export function topicFamily<T>(name: string, type: MessageType<T>, qos?: keyof typeof QOS): TopicFamily<T> {
  if (!name.includes(ID)) throw new RangeError(`the name of a topic family must hold ${ID}, and ${name} does not`);
  return { ...topic(name, type, qos), isFamily: true };
}

export function isFamily(candidate: Topic): candidate is TopicFamily {
  return "isFamily" in candidate;
}

/** The topic that a message is on: with an id, that member of the family. */
export function memberOf<T>(family: Topic<T>, id: string | undefined): Topic<T> {
  return id === undefined ? family : { name: family.name.replaceAll(ID, id), type: family.type, qos: family.qos };
}
