/** The sensors of a bag must share some time, by their messages' headers. */
import type { Header } from "../../../msgs/generated/std_msgs.ts";
import { InputError } from "../../base/errors.ts";
import { describeSpan } from "../../graph/spans.ts";
import { stampOf } from "../../graph/stamps.ts";
import { StampSorter } from "../imu/stamp-order.ts";
import type { BagReader } from "./bag-reader.ts";

export interface StampedTopic {
  readonly name: string;
  /** Added to its stamps. */
  readonly offsetNs: bigint;
}

/** In order, and without wild ones. */
async function* stampsOf(bag: BagReader, { name, offsetNs }: StampedTopic): AsyncGenerator<bigint> {
  const sorter = new StampSorter<{ stampNs: bigint }>(1);
  for await (const { message } of bag.messages([name])) {
    const { header } = message as { header?: Header };
    if (header) sorter.add({ stampNs: stampOf(header) + offsetNs });
    if (sorter.isReady) yield sorter.take()?.stampNs as bigint;
  }
  sorter.end();
  for (let next = sorter.take(); next; next = sorter.take()) yield next.stampNs;
}

/** Reads only until a stamp reaches `untilNs`, if that is given. */
async function lastStampOf(bag: BagReader, topic: StampedTopic, untilNs?: bigint): Promise<bigint | undefined> {
  let lastNs: bigint | undefined;
  for await (lastNs of stampsOf(bag, topic)) if (untilNs !== undefined && lastNs >= untilNs) break;
  return lastNs;
}

/** An `InputError` gives both ranges if one of `others` has no time in common with `main`. */
export async function checkOverlap(
  bag: BagReader,
  main: StampedTopic,
  others: readonly StampedTopic[],
  remedy: string,
): Promise<void> {
  const startOf = async (topic: StampedTopic): Promise<StampedTopic & { firstNs: bigint | undefined }> => ({
    ...topic,
    firstNs: await lastStampOf(bag, topic, -(2n ** 63n)),
  });
  if (others.length === 0) return;
  const a = await startOf(main);
  for (const other of others) {
    const b = await startOf(other);
    if (a.firstNs === undefined || b.firstNs === undefined) continue;
    const [early, late] = [
      { ...a, firstNs: a.firstNs },
      { ...b, firstNs: b.firstNs },
    ].sort((x, y) => Number(x.firstNs - y.firstNs));
    const lastNs = (await lastStampOf(bag, early, late.firstNs)) ?? early.firstNs;
    if (lastNs >= late.firstNs) continue;
    const ranges = [
      describeSpan({ ...early, lastNs }),
      describeSpan({ ...late, lastNs: await lastStampOf(bag, late) }),
    ];
    throw new InputError(`${bag.path}: by their headers, ${ranges.join(", and ")}. ${remedy}`);
  }
}
