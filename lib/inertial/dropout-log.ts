/** Tells when each sensor was silent. */
import { secondsBetween } from "../base/time.ts";
import type { MotionFrame } from "./motion-sample.ts";
import { type Reporter, shown } from "./reporter.ts";
import { MAX_GAP_S } from "./sample-track.ts";

/** A bad link drops out all the time. After this many of one sensor's dropouts, only their total is told. */
const MAX_TOLD = 5;
/** Sensors start and stop this far apart in an ordinary recording. */
const RAGGED_END_S = MAX_GAP_S;
/** A live user hears of a silence once it has lasted this long. */
const ALARM_S = 1;

interface Silences {
  readonly name: string;
  sinceNs: bigint | undefined;
  isHeard: boolean;
  isAlarmed: boolean;
  count: number;
  totalS: number;
}

const fresh = (name: string): Silences => ({
  name,
  sinceNs: undefined,
  isHeard: false,
  isAlarmed: false,
  count: 0,
  totalS: 0,
});

export class DropoutLog {
  private readonly reporter: Reporter;
  private readonly sensors: readonly Silences[];
  private readonly whole = fresh("all sensors");
  private lastNs: bigint | undefined;

  constructor(segments: readonly string[], reporter: Reporter) {
    this.reporter = reporter;
    this.sensors = segments.map(fresh);
  }

  /** The sensors that have not been in any frame, and the others. */
  get roll(): { readonly missing: string[]; readonly heard: string[] } {
    const named = (isHeard: boolean): string[] =>
      this.sensors.flatMap((one) => (one.isHeard === isHeard ? one.name : []));
    return { missing: named(false), heard: named(true) };
  }

  add({ stampNs, motions }: MotionFrame, isLive: boolean): void {
    const { lastNs = stampNs } = this;
    if (stampNs < lastNs) this.closeAll();
    else if (secondsBetween(lastNs, stampNs) > MAX_GAP_S) this.tell(this.whole, lastNs, stampNs);
    this.lastNs = stampNs;
    for (const [at, sensor] of this.sensors.entries()) {
      if (motions[at]) {
        if (sensor.sinceNs !== undefined) this.tell(sensor, sensor.sinceNs, stampNs);
        sensor.isHeard = true;
        continue;
      }
      sensor.sinceNs ??= stampNs;
      if (isLive && !sensor.isAlarmed && secondsBetween(sensor.sinceNs, stampNs) > ALARM_S)
        this.alarm(sensor, sensor.sinceNs);
    }
    const silent = this.sensors.flatMap(({ name, sinceNs }) => (sinceNs === undefined ? [] : name));
    this.reporter.status("silent_sensors", silent.join(", "));
  }

  finish(): void {
    this.closeAll();
    for (const { name, count, totalS } of [...this.sensors, this.whole]) {
      if (count > MAX_TOLD)
        this.reporter.warn(`${name} dropped out ${count} times, for ${totalS.toFixed(2)} s in all.`);
    }
  }

  private closeAll(): void {
    const { lastNs = 0n } = this;
    for (const sensor of this.sensors) {
      const { sinceNs = lastNs } = sensor;
      if (secondsBetween(sinceNs, lastNs) > RAGGED_END_S) this.tell(sensor, sinceNs, lastNs);
      sensor.sinceNs = undefined;
    }
  }

  private alarm(sensor: Silences, sinceNs: bigint): void {
    sensor.isAlarmed = true;
    if (sensor.count >= MAX_TOLD) return;
    const state = sensor.isHeard
      ? `is silent since ${shown(sinceNs)} s`
      : `is missing, beside ${this.roll.heard.join(", ")}`;
    this.reporter.warn(`${sensor.name} ${state}. Check its name, its power and its link.`);
  }

  private tell(silences: Silences, fromNs: bigint, toNs: bigint): void {
    const { reporter } = this;
    const [isWhole, span] = [silences === this.whole, `${shown(fromNs)} to ${shown(toNs)} s`];
    Object.assign(silences, { sinceNs: undefined, isAlarmed: false });
    silences.totalS += secondsBetween(fromNs, toNs);
    reporter.status(isWhole ? "gaps_s" : `bridged_${silences.name}_s`, Number(silences.totalS.toFixed(2)));
    reporter.status("last_dropout", `${silences.name}, ${span}`);
    if (++silences.count > MAX_TOLD) return;
    const outcome = isWhole
      ? `were silent from ${span}, which has no frames`
      : `was silent from ${span}, and is bridged there`;
    reporter.warn(`${silences.name} ${outcome}.`);
  }
}
