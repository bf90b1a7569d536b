/**
 * The video's frames, and when each was exposed. A camera on a network or a busy bus is stamped on arrival: its frames
 * queue up and then come in a burst. They were still exposed a period apart, so exposure = min(stamp, next - period).
 */
import { median } from "../base/statistics.ts";
import type { Frame } from "../slam/map.ts";

export interface Shot {
  readonly stampNs: bigint;
  readonly stampS: number;
  /** On the video's clock. Later frames may still move it back. */
  exposureS: number;
  /** Undefined if the camera was lost. */
  frame?: Frame;
  /** Whether it had so many corners that its pose is better than the IMUs'. */
  isSharp: boolean;
}

/** No queue holds a frame for longer. */
const MAX_DELAY_S = 1;
/** Stamps are uneven if the typical interval differs from the next by this share of it. */
const UNEVEN_SHARE = 0.1;
/** Dropped frames raise the mean interval above the camera's period, so the period is one of these shares of it. */
const PERIOD_SHARES = [0.5, 0.7, 0.8, 0.9, 0.94, 0.97, 0.985, 1];

/** Moves back the exposures that are too close to the next. With `isFresh`, all start from their stamps. */
function spaceOut(shots: readonly Shot[], periodS: number, isFresh: boolean): void {
  let nextS = Number.POSITIVE_INFINITY;
  for (let index = shots.length - 1; index >= 0; index--) {
    const shot = shots[index];
    const exposureS = Math.max(shot.stampS - MAX_DELAY_S, Math.min(shot.stampS, nextS - periodS));
    if (!isFresh && index < shots.length - 1 && exposureS === shot.exposureS) return;
    shot.exposureS = nextS = exposureS;
  }
}

/** Sets the exposures of consecutive shots for a camera of this period. */
export function retime(shots: readonly Shot[], periodS: number): void {
  spaceOut(shots, periodS, true);
}

/** The periods that consecutive shots may have been taken at. The first is 0, which takes the stamps as they are. */
export function likelyPeriods(shots: readonly Shot[]): number[] {
  const intervalsS = shots.slice(1).map((shot, at) => shot.stampS - shots[at].stampS);
  const meanS = (shots[shots.length - 1].stampS - shots[0].stampS) / intervalsS.length;
  const changeS = median(intervalsS.slice(1).map((intervalS, at) => Math.abs(intervalS - intervalsS[at])));
  return changeS > UNEVEN_SHARE * meanS ? [0, ...PERIOD_SHARES.map((share) => share * meanS)] : [0];
}

export class Film {
  private all: Shot[] = [];
  private readonly byStamp: Map<bigint, Shot> = new Map();

  get shots(): readonly Shot[] {
    return this.all;
  }

  add(stampNs: bigint, stampS: number, periodS: number): Shot {
    const shot: Shot = { stampNs, stampS, exposureS: stampS, isSharp: false };
    this.all.push(shot);
    this.byStamp.set(stampNs, shot);
    spaceOut(this.all, periodS, false);
    return shot;
  }

  at(stampNs: bigint): Shot | undefined {
    return this.byStamp.get(stampNs);
  }

  since(stampS: number): Shot[] {
    return this.all.slice(this.all.findLastIndex((shot) => shot.stampS < stampS) + 1);
  }

  forgetBefore(stampS: number): void {
    const kept = this.since(stampS);
    for (const { stampNs } of this.all.slice(0, this.all.length - kept.length)) this.byStamp.delete(stampNs);
    this.all = kept;
  }
}
