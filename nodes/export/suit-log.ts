import { secondsBetween } from "../../lib/base/time.ts";
import { stampOf } from "../../lib/graph/stamps.ts";
import { SUIT_RATE_HZ } from "../../lib/inertial/suit.ts";
import type { SuitFrame } from "../../msgs/generated/kinegraph_msgs.ts";

/** A sensor on a bad link may drop out all day. Its later spans only add to its time. */
const MAX_SPANS = 200;

export interface StampSpan {
  readonly fromNs: bigint;
  readonly toNs: bigint;
}

interface Bridging {
  seconds: number;
  readonly spans: StampSpan[];
}

/** When a wearer's IMUs were heard, and when the readings of each were made up. Stamps are on the IMUs' clock. */
export class SuitLog {
  frames = 0;
  /** Undefined until the first frame. */
  span?: StampSpan;
  /** By segment. */
  readonly bridged = new Map<string, Bridging>();

  add({ header, readings }: SuitFrame): void {
    const [stampNs, lastNs] = [stampOf(header), this.span?.toNs];
    for (const { segment } of readings.filter(({ is_bridged }) => is_bridged)) {
      const bridging = this.bridged.get(segment) ?? { seconds: 0, spans: [] };
      this.bridged.set(segment, bridging);
      const open = bridging.spans.at(-1);
      const goesOn = open !== undefined && open.toNs === lastNs && stampNs > open.toNs;
      bridging.seconds += goesOn ? secondsBetween(open.toNs, stampNs) : 1 / SUIT_RATE_HZ;
      if (goesOn) bridging.spans[bridging.spans.length - 1] = { fromNs: open.fromNs, toNs: stampNs };
      else if (bridging.spans.length < MAX_SPANS) bridging.spans.push({ fromNs: stampNs, toNs: stampNs });
    }
    this.span = { fromNs: this.span?.fromNs ?? stampNs, toNs: stampNs };
    this.frames++;
  }
}
