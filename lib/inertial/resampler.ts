/** Brings any number of sensors, each at its own rate, to frames at one steady rate. */
import { secondsBetween, secondsToNs } from "../base/time.ts";
import type { MotionFrame, MotionSample } from "./motion-sample.ts";
import { MAX_GAP_S, SampleTrack } from "./sample-track.ts";

/** A sensor within this share of the frames' rate lends them its stamps, and its values then pass unchanged. */
const SAME_RATE = 0.01;
/** Stamps may be rounded to the millisecond, which blurs a period that was measured on few steps. */
const ROUNDING_S = 0.0005;
/** A sensor that is this many times faster than the frames is low-passed. */
const FASTER = 1.25;

/**
 * A frame leaves as soon as every sensor has reached its stamp. A sensor that lags the others by more than a gap that
 * could be interpolated is not waited for. Where all are silent there is no frame.
 */
export class Resampler {
  private readonly periodS: number;
  private readonly tracks: readonly SampleTrack[];
  /** Frames are due a whole number of periods after this stamp, so that no rounding adds up. */
  private anchorNs: bigint | undefined;
  private periods = 0;
  /** Without an anchor, frames start with the samples from here on. */
  private fromNs: bigint | undefined;
  private newestNs = 0n;

  constructor(sensors: number, rateHz: number) {
    this.periodS = 1 / rateHz;
    this.tracks = Array.from({ length: sensors }, () => new SampleTrack());
  }

  /** Each sensor's stamps must increase. */
  add(sensor: number, sample: MotionSample): void {
    if (this.fromNs === undefined || sample.stampNs > this.newestNs) this.newestNs = sample.stampNs;
    this.fromNs ??= sample.stampNs - secondsToNs(MAX_GAP_S);
    this.tracks[sensor].add(sample);
  }

  /** The frames that are complete. At the end, no sensor is waited for. */
  take(isEnd = false): MotionFrame[] {
    const frames: MotionFrame[] = [];
    this.anchorNs ??= this.start(isEnd);
    while (this.anchorNs !== undefined) {
      const dueNs = this.anchorNs + secondsToNs(this.periods * this.periodS);
      const ownNs = this.ownStampNear(dueNs);
      const stampNs = ownNs ?? dueNs;
      if (stampNs > this.newestNs || (!isEnd && this.tracks.some((track) => this.awaits(track, stampNs)))) break;
      const motions = this.tracks.map((track) =>
        this.isFast(track) ? track.averagedAt(stampNs, this.periodS) : track.at(stampNs),
      );
      for (const track of this.tracks) track.forgetBefore(stampNs);
      if (motions.every((motion) => motion === undefined)) {
        this.fromNs = stampNs;
        [this.anchorNs, this.periods] = [this.start(isEnd), 0];
        continue;
      }
      frames.push({ stampNs, motions });
      if (ownNs === undefined) this.periods++;
      else [this.anchorNs, this.periods] = [ownNs, 1];
    }
    return frames;
  }

  /** The first stamp that all sensors have reached, leaving out those that start late. */
  private start(isEnd: boolean): bigint | undefined {
    if (this.fromNs === undefined) return undefined;
    const stamps = this.firstStampsFrom(this.fromNs);
    const isPrompt = (stampNs: bigint): boolean => secondsBetween(stamps[0], stampNs) <= MAX_GAP_S;
    if (!isEnd && stamps.length < this.tracks.length && isPrompt(this.newestNs)) return undefined;
    return stamps.findLast(isPrompt);
  }

  private firstStampsFrom(stampNs: bigint): bigint[] {
    return this.tracks.flatMap((track) => track.stampFrom(stampNs) ?? []).sort((a, b) => Number(a - b));
  }

  private ownStampNear(dueNs: bigint): bigint | undefined {
    const reachNs = secondsToNs(this.periodS / 2);
    for (const track of this.tracks) {
      const toleranceS = SAME_RATE * this.periodS + ROUNDING_S / track.measuredSteps;
      if (!(Math.abs(track.periodS - this.periodS) <= toleranceS)) continue;
      const stampNs = track.stampFrom(dueNs - reachNs);
      if (stampNs !== undefined && stampNs < dueNs + reachNs) return stampNs;
    }
    return undefined;
  }

  private isFast(track: SampleTrack): boolean {
    return FASTER * track.periodS < this.periodS;
  }

  private awaits(track: SampleTrack, stampNs: bigint): boolean {
    const { newestNs } = track;
    if (newestNs === undefined) return false;
    const isShort = secondsBetween(stampNs, newestNs) < (this.isFast(track) ? this.periodS / 2 : 0);
    return isShort && secondsBetween(newestNs, this.newestNs) <= track.maxGapS;
  }
}
