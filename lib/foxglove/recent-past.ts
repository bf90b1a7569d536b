/** What a viewer needs after a seek: the state of every topic, and the way that led there. */
import { secondsToNs } from "../base/time.ts";
import type { BagReader, RawMessage } from "../formats/bag/bag-reader.ts";
import { stateBefore } from "../formats/bag/seek.ts";

/** One message of these types says little: it is one point of a trail, or speaks of one frame or one node of many. */
const CUMULATIVE_TYPE =
  /\/(TFMessage|DiagnosticArray|Odometry|PoseStamped|PoseWithCovarianceStamped|BodyArray|ContactArray)$/;
const LARGE_TYPE = /\/(Image|CompressedImage|PointCloud2)$/;
/** Reading a large message takes about as long as reading this many small ones. */
const LARGE_COST = 100;
/** In small messages, a few tenths of a second of reading. It covers the whole of a small bag. */
const READING_BUDGET = 20_000;
/** Two rounds of /diagnostics. */
const MIN_LOOK_BACK_S = 2;
/** Of each topic, the newest are all sent and the older are thinned. Together they fit a client's queue. */
const MAX_MESSAGES = { newest: 60, older: 190 };

/** A wearer's estimate waits for their IMUs, so it belongs to a picture that came up to this long before. */
const MAX_ESTIMATE_DELAY_S = 0.6;

function lookBackNs({ topics, startNs, endNs }: BagReader): bigint {
  const cost = topics.reduce((sum, { type, count }) => sum + count * (LARGE_TYPE.test(type) ? LARGE_COST : 1), 1);
  return secondsToNs(Math.max(MIN_LOOK_BACK_S, (Number(endNs - startNs) / 1e9) * Math.min(1, READING_BUDGET / cost)));
}

function thinned(messages: readonly RawMessage[]): RawMessage[] {
  const olderCount = messages.length - MAX_MESSAGES.newest;
  const stride = Math.ceil(olderCount / MAX_MESSAGES.older);
  return messages.filter((_, index) => index >= olderCount || index % stride === 0);
}

/** Up to and including `timeNs`, in order of time. The work does not grow with the size of the bag. */
export async function recentPast(bag: BagReader, timeNs: bigint, names: readonly string[]): Promise<RawMessage[]> {
  const namesOf = (types: RegExp): string[] =>
    bag.topics
      .filter(({ name, type }) => names.includes(name) && types.test(type) && !name.endsWith("tf_static"))
      .map(({ name }) => name);
  const hasWearer = namesOf(/\/WearerCalibration$/).length > 0;
  const readings = [
    { topics: namesOf(CUMULATIVE_TYPE), startNs: timeNs - lookBackNs(bag) },
    ...(hasWearer
      ? [{ topics: namesOf(/\/CompressedImage$/), startNs: timeNs - secondsToNs(MAX_ESTIMATE_DELAY_S) }]
      : []),
  ];
  const histories = new Map<string, RawMessage[]>();
  for (const reading of readings)
    for await (const message of bag.rawMessages({ ...reading, endNs: timeNs })) {
      const history = histories.get(message.topic) ?? [];
      // A view would keep its whole chunk alive.
      history.push({ ...message, data: new Uint8Array(message.data) });
      histories.set(message.topic, history);
    }
  const others = names.filter((name) => !histories.has(name));
  const messages = [...(await stateBefore(bag, timeNs + 1n, others)), ...[...histories.values()].flatMap(thinned)];
  return messages.sort((a, b) => Number(a.logTimeNs - b.logTimeNs));
}
