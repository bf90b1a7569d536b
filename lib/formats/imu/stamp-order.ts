/** Puts one sensor's recorded samples in order, whatever its clock and its link did to them. */
import { formatStamp } from "../../base/time.ts";
import { medianStep } from "../video/stamps.ts";
import type { ImuSample } from "./sample.ts";

/** A radio that sends again delivers within this time. A stamp further back means that the clock was reset. */
export const REORDER_WINDOW_NS = 1_000_000_000n;
/** A stamp is compared with this many on each side, so a run of up to this many wild ones is found. */
const NEIGHBOURS = 4;

/** A stream is put in order over this many samples, which is a second or so. */
const SORTED_SAMPLES = 100;

interface Stamped {
  readonly stampNs: bigint;
}

export function byStamp(a: Stamped, b: Stamped): number {
  return Number(a.stampNs - b.stampNs);
}

function stepOf(samples: readonly Stamped[]): bigint {
  return BigInt(Math.round(1e9 * medianStep(samples.map(({ stampNs }) => stampNs)) || 0));
}

/** The median follows a true jump of the clock, and passes over a corrupt stamp. */
function isWild(samples: readonly Stamped[], index: number, stepNs?: bigint): boolean {
  const near = samples.slice(Math.max(0, index - NEIGHBOURS), index + NEIGHBOURS + 1).sort(byStamp);
  const offNs = Math.abs(byStamp(samples[index], near[near.length >> 1]));
  return offNs > REORDER_WINDOW_NS && offNs > REORDER_WINDOW_NS + BigInt(2 * NEIGHBOURS) * (stepNs ?? stepOf(near));
}

/** For a recording that is too long to read whole. What comes after a jump back is dropped until it has caught up. */
export class StampSorter<T extends Stamped> {
  dropped = 0;
  private readonly depth: number;
  /** In the order of arrival: the last few that were judged, and those that await their neighbours. */
  private readonly recent: T[] = [];
  private judged = 0;
  private readonly sorted: T[] = [];
  private takenNs: bigint | undefined;

  constructor(depth = SORTED_SAMPLES) {
    this.depth = depth;
  }

  get length(): number {
    return this.sorted.length;
  }

  /** Whether `next` is safe from samples that come late. */
  get isReady(): boolean {
    return this.sorted.length >= this.depth;
  }

  get next(): T | undefined {
    return this.sorted.at(0);
  }

  add(sample: T): void {
    if (this.recent.push(sample) > this.judged + NEIGHBOURS) this.judge();
  }

  end(): void {
    while (this.judged < this.recent.length) this.judge();
  }

  take(): T | undefined {
    this.takenNs = this.next?.stampNs ?? this.takenNs;
    return this.sorted.shift();
  }

  private judge(): void {
    const { recent, sorted, takenNs } = this;
    const sample = recent[this.judged];
    const before = sorted.findLastIndex(({ stampNs }) => stampNs <= sample.stampNs);
    const isPast = (takenNs !== undefined && sample.stampNs <= takenNs) || sorted[before]?.stampNs === sample.stampNs;
    const isRewound = sorted.length > 0 && sample.stampNs < sorted[sorted.length - 1].stampNs - REORDER_WINDOW_NS;
    if (isPast || isRewound || isWild(recent, this.judged)) this.dropped++;
    else sorted.splice(before + 1, 0, sample);
    if (this.judged < NEIGHBOURS) this.judged++;
    else recent.shift();
  }
}

/** The result's stamps increase. Of equal stamps, the first stays. After a reset, time goes on from where it was. */
export function inStampOrder(samples: readonly ImuSample[], warn: (text: string) => void): ImuSample[] {
  const stepNs = stepOf(samples);
  let shiftNs = 0n;
  let latestNs: bigint | undefined;
  const sound = samples.filter((_, index) => !isWild(samples, index, stepNs));
  const continued = sound.map((sample) => {
    if (latestNs !== undefined && sample.stampNs + shiftNs < latestNs - REORDER_WINDOW_NS) {
      shiftNs = latestNs + stepNs - sample.stampNs;
      const atS = Number(formatStamp(latestNs)).toFixed(1);
      warn(`the clock jumps back at ${atS} s. What follows is joined on, so any pause there is lost.`);
    }
    const stampNs = sample.stampNs + shiftNs;
    if (latestNs === undefined || stampNs > latestNs) latestNs = stampNs;
    return shiftNs === 0n ? sample : { ...sample, stampNs };
  });
  return continued.sort(byStamp).filter(({ stampNs }, index) => stampNs !== continued[index - 1]?.stampNs);
}
