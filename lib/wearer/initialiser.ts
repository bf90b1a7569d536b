/** Ties each new map to the body while running: as soon as the wearer has walked a little, and better as more is seen. */
import * as vec3 from "../geometry/vec3.ts";
import type { Calibration } from "./calibration.ts";
import type { Episode, Tie } from "./episode.ts";
import type { Fix } from "./reckoning.ts";
import type { RunRecord } from "./record.ts";

/** A map's first try, and the wait after one that failed. */
const FIRST_TRY_S = 1.4;
const RETRY_S = 0.4;
/** A tied map is aligned again each time that it has been seen this much longer. */
const GROWTH = 1.6;
/** After this long, the tie stands: a new scale would move the far end of a large map by metres. Mocap factors keep it true. */
export const SETTLING_S = 30;
/** A map that has yet to be tied is judged by this much of its past, so that standing about does not drown a walk. */
const LOOK_BACK_S = 8;
/** The dense map is fused anew after each change, so smaller ones than these wait. */
const WORTH_A_CHANGE = { scale: 0.01, tiltRad: 0.005 };

interface Progress {
  readonly beganS: number;
  dueS: number;
  /** What the first tie started from. Later ones start from the same, so that nothing counts twice. */
  basis?: { readonly sinceS: number; readonly start: Fix; readonly prior: Calibration };
}

function differs({ alignment: a }: Tie, { alignment: b }: Tie): boolean {
  const isScaled = Math.abs(Math.log(a.metresPerUnit / b.metresPerUnit)) > WORTH_A_CHANGE.scale;
  return isScaled || vec3.angleBetween(a.up, b.up) > WORTH_A_CHANGE.tiltRad;
}

export class Initialiser {
  private readonly record: RunRecord;
  private readonly progress: Map<Episode, Progress> = new Map();

  constructor(record: RunRecord) {
    this.record = record;
  }

  /** Call it for each frame of a map, with the reckoning as it stands. Returns whether the map's tie has changed. */
  advance(episode: Episode, nowS: number, fix: Fix): boolean {
    const { record } = this;
    const progress = this.progress.get(episode) ?? { beganS: nowS, dueS: nowS + FIRST_TRY_S };
    this.progress.set(episode, progress);
    if (nowS < progress.dueS) return false;
    record.synchronise(record.film.since(nowS - SETTLING_S));
    const basis = progress.basis ?? {
      sinceS: Math.max(progress.beganS, nowS - LOOK_BACK_S),
      start: fix,
      prior: record.calibration,
    };
    const seenS = nowS - basis.sinceS;
    if (seenS > SETTLING_S) {
      progress.dueS = nowS + SETTLING_S;
      return false;
    }

    const views = record.viewsOf(episode.map, record.film.since(basis.sinceS));
    const alignment = record.align(episode.map, views, basis.prior);
    progress.dueS = alignment || episode.tie ? basis.sinceS + GROWTH * seenS : nowS + RETRY_S;
    if (!alignment) return false;
    progress.basis = basis;
    const tie = record.tie(views, alignment, basis.start);
    if (episode.tie && !differs(episode.tie, tie)) return false;
    [episode.tie, record.calibration] = [tie, alignment.calibration];
    return true;
  }
}
