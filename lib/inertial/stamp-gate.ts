/** Tells a jump of several sensors' common clock from the wild stamps of one. */
import { secondsBetween } from "../base/time.ts";

/** Sensors on one clock are never further apart than this. */
const WINDOW_S = 1;
/** The clock has jumped once there are this many samples for each sensor at the new time, and none at the old. */
const SAMPLES_TO_CONFIRM = 2;

export interface Stamped {
  readonly sensor: number;
  readonly stampNs: bigint;
}

export interface Admission<T> {
  /** Each sensor's stamps increase, from one rewind to the next. */
  readonly samples: readonly T[];
  /** The stamp from which the clock went back before these samples, if it did. */
  readonly rewoundFromNs?: bigint;
}

const isNear = (aNs: bigint, bNs: bigint): boolean => Math.abs(secondsBetween(aNs, bNs)) <= WINDOW_S;

export class StampGate<T extends Stamped> {
  /** Samples that repeated, came after a later one, or were far from the rest. */
  dropped = 0;
  /** The latest stamp that was let in. */
  nowNs: bigint | undefined;
  /** For each sensor, how many of its latest samples in a row were far from the rest. */
  readonly strayed: number[];
  private readonly lastNs: (bigint | undefined)[];
  private strays: T[] = [];

  constructor(sensors: number) {
    this.lastNs = Array(sensors).fill(undefined);
    this.strayed = Array(sensors).fill(0);
  }

  admit(sample: T): Admission<T> {
    const { nowNs = sample.stampNs } = this;
    const isStray = !isNear(nowNs, sample.stampNs);
    if (this.strays.length > 0 && !(isStray && isNear(this.strays[0].stampNs, sample.stampNs))) {
      for (const { sensor } of this.strays) this.strayed[sensor]++;
      this.dropped += this.strays.splice(0).length;
    }
    if (!isStray) return { samples: this.inOrder([sample]) };
    if (this.strays.push(sample) <= SAMPLES_TO_CONFIRM * this.lastNs.length) return { samples: [] };
    this.nowNs = undefined;
    this.lastNs.fill(undefined);
    return { samples: this.inOrder(this.strays.splice(0)), ...(sample.stampNs < nowNs && { rewoundFromNs: nowNs }) };
  }

  private inOrder(samples: readonly T[]): T[] {
    return samples.filter(({ sensor, stampNs }) => {
      const lastNs = this.lastNs[sensor];
      if (lastNs !== undefined && stampNs <= lastNs) return void this.dropped++;
      this.lastNs[sensor] = stampNs;
      this.strayed[sensor] = 0;
      if (this.nowNs === undefined || stampNs > this.nowNs) this.nowNs = stampNs;
      return true;
    });
  }
}
