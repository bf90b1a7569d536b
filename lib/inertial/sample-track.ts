/** One sensor's recent samples, read at any time between them. */
import { mean, median } from "../base/statistics.ts";
import { secondsBetween } from "../base/time.ts";
import * as vec3 from "../geometry/vec3.ts";
import { blendMotions, type Motion, type MotionSample } from "./motion-sample.ts";

/** A limb's swing is still nearly straight over this time. Longer gaps are not interpolated. */
export const MAX_GAP_S = 0.12;
/** A sensor that is slower than that may be late by half a period. */
const MAX_GAP_PERIODS = 1.5;
/** The slowest sensor that the drivers take has 4 samples a second. */
const MAX_PERIOD_S = 0.25;
/** The period is measured over this many steps. */
const PERIOD_STEPS = 32;
/** A step further than this share from the median spans a lost sample. */
const MAX_JITTER = 0.4;

export class SampleTrack {
  /** NaN until there are two samples. */
  periodS = Number.NaN;
  /** How many steps the period was measured on. */
  measuredSteps = 0;
  private readonly samples: MotionSample[] = [];
  private stepsS: number[] = [];

  get newestNs(): bigint | undefined {
    return this.samples.at(-1)?.stampNs;
  }

  get maxGapS(): number {
    return Math.max(MAX_GAP_S, MAX_GAP_PERIODS * this.periodS || 0);
  }

  /** The sample must be later than the newest. */
  add(sample: MotionSample): void {
    const { newestNs } = this;
    this.samples.push(sample);
    if (newestNs !== undefined) this.measure(secondsBetween(newestNs, sample.stampNs));
  }

  /** Keeps the last sample at or before that stamp, and all after it. */
  forgetBefore(stampNs: bigint): void {
    this.samples.splice(0, this.indexFrom(stampNs + 1n) - 1);
  }

  /** The first stamp at or after this one. */
  stampFrom(stampNs: bigint): bigint | undefined {
    return this.samples.at(this.indexFrom(stampNs))?.stampNs;
  }

  /** Undefined in a gap, and outside the samples. */
  at(stampNs: bigint): Motion | undefined {
    const index = this.indexFrom(stampNs);
    const [before, after] = [this.samples[index - 1], this.samples[index]];
    if (after?.stampNs === stampNs) return after;
    if (!before || !after) return undefined;
    const stepS = secondsBetween(before.stampNs, after.stampNs);
    if (stepS > this.maxGapS) return undefined;
    return blendMotions(before, after, secondsBetween(before.stampNs, stampNs) / stepS);
  }

  /**
   * The same, with the mean acceleration over a window about the stamp. Windows that abut keep the change of velocity,
   * and remove the vibrations that would alias to a steady push.
   */
  averagedAt(stampNs: bigint, windowS: number): Motion | undefined {
    const motion = this.at(stampNs);
    if (!motion) return undefined;
    let [integral, coveredS] = [vec3.ZERO, 0];
    for (let index = 1; index < this.samples.length; index++) {
      const [before, after] = [this.samples[index - 1], this.samples[index]];
      const [beforeS, afterS] = [secondsBetween(stampNs, before.stampNs), secondsBetween(stampNs, after.stampNs)];
      if (beforeS >= windowS / 2) break;
      const [fromS, toS] = [Math.max(beforeS, -windowS / 2), Math.min(afterS, windowS / 2)];
      if (toS <= fromS || afterS - beforeS > this.maxGapS) continue;
      const middle = ((fromS + toS) / 2 - beforeS) / (afterS - beforeS);
      integral = vec3.addScaled(
        integral,
        vec3.lerp(before.freeAcceleration, after.freeAcceleration, middle),
        toS - fromS,
      );
      coveredS += toS - fromS;
    }
    if (coveredS === 0) return motion;
    return { R_world_body: motion.R_world_body, freeAcceleration: vec3.scale(integral, 1 / coveredS) };
  }

  private indexFrom(stampNs: bigint): number {
    const index = this.samples.findIndex((sample) => sample.stampNs >= stampNs);
    return index < 0 ? this.samples.length : index;
  }

  private measure(stepS: number): void {
    if (stepS > MAX_GAP_PERIODS * MAX_PERIOD_S) return;
    const count = this.stepsS.push(stepS);
    if (count < this.measuredSteps) return;
    const usualS = median(this.stepsS);
    const regular = this.stepsS.filter((step) => Math.abs(step / usualS - 1) < MAX_JITTER);
    this.periodS = regular.length > 0 ? mean(regular) : Math.min(...this.stepsS);
    this.measuredSteps = count;
    if (count === PERIOD_STEPS) this.stepsS = [];
  }
}
