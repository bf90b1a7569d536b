/** From the samples of any set of worn IMUs, as they come, to steady frames of all their bones. */
import { InputError } from "../base/errors.ts";
import { sum } from "../base/statistics.ts";
import { secondsBetween } from "../base/time.ts";
import { Bridge } from "./bridge.ts";
import { type CalibrationOptions, Calibrator } from "./calibrator.ts";
import { DropoutLog } from "./dropout-log.ts";
import { MAX_STEP_S } from "./mahony.ts";
import type { ImuMeasurement } from "./measurement.ts";
import type { MotionFrame } from "./motion-sample.ts";
import { shown } from "./reporter.ts";
import { Resampler } from "./resampler.ts";
import { StampGate } from "./stamp-gate.ts";
import type { SuitFrame } from "./suit.ts";
import { WornSensor } from "./worn-sensor.ts";

/** So many wild stamps in a row are a clock of its own. */
const OWN_CLOCK_SAMPLES = 30;

export interface SuitOptions extends Omit<CalibrationOptions, "areHeadingsSeparate"> {
  readonly rateHz: number;
  /** Computes orientations from the raw data even of sensors that report their own. */
  readonly isAlwaysFiltered: boolean;
}

export interface SuitSample extends ImuMeasurement {
  /** An index into the segments. */
  readonly sensor: number;
}

/** Its frames have one reading for each of `segments`. */
export class SuitAssembler {
  private readonly options: SuitOptions;
  private readonly sensors: readonly WornSensor[];
  private readonly gate: StampGate<SuitSample>;
  private readonly calibrator: Calibrator;
  private readonly bridge: Bridge;
  private readonly log: DropoutLog;
  private resampler: Resampler;
  private lastNs: bigint | undefined;

  constructor(options: SuitOptions) {
    const { segments, rateHz } = options;
    const sensors = segments.map((segment) => new WornSensor(segment, options.isAlwaysFiltered));
    const areHeadingsSeparate = (): boolean => sensors.some((sensor) => sensor.hasOwnHeading);
    this.options = options;
    this.sensors = sensors;
    this.gate = new StampGate(segments.length);
    this.resampler = new Resampler(segments.length, rateHz);
    this.calibrator = new Calibrator({ ...options, areHeadingsSeparate }, rateHz);
    this.bridge = new Bridge(segments, rateHz, (sensor) => sensors[sensor].hasOwnHeading);
    this.log = new DropoutLog(segments, options);
  }

  /** The frames that these samples complete. */
  add(samples: readonly SuitSample[]): SuitFrame[] {
    const { options, gate, sensors } = this;
    const frames: MotionFrame[] = [];
    for (const sample of samples) {
      const { samples: admitted, rewoundFromNs } = gate.admit(sample);
      if (rewoundFromNs !== undefined) {
        options.warn(
          `the stamps go back from ${shown(rewoundFromNs)} to ${shown(admitted[0].stampNs)} s, and the frames with them.`,
        );
        frames.push(...this.resampler.take(true));
        this.resampler = new Resampler(sensors.length, options.rateHz);
      }
      for (const one of admitted) {
        const motion = sensors[one.sensor].read(one);
        if (motion) this.resampler.add(one.sensor, motion);
      }
      if (gate.strayed[sample.sensor] === OWN_CLOCK_SAMPLES) this.tellOwnClock(sample);
    }
    options.status("dropped_samples", gate.dropped + sum(sensors.map((sensor) => sensor.brokenSamples)));
    options.status("filtered_sensors", sensors.filter((sensor) => sensor.isFiltered).length);
    return this.bridged(this.calibrated([...frames, ...this.resampler.take()]));
  }

  /** The last frames. Unless the run was cut short, a sensor that never spoke is an `InputError`, as is a missing pose. */
  finish(isCutShort = false): SuitFrame[] {
    const frames = this.calibrated(this.resampler.take(true));
    const { missing, heard } = this.log.roll;
    if (missing.length > 0 && !isCutShort) {
      const others = heard.length > 0 ? `, only from ${heard.join(", ")}` : "";
      throw new InputError(
        `no usable sample came from ${missing.join(", ")}${others}. Check the sensors' names and clocks.`,
      );
    }
    this.log.finish();
    return this.bridged([...frames, ...this.calibrator.finish(isCutShort)]);
  }

  private calibrated(frames: readonly MotionFrame[]): MotionFrame[] {
    return frames.flatMap((frame) => {
      this.log.add(frame, this.options.isLive());
      return this.calibrator.add(frame);
    });
  }

  private bridged(frames: readonly MotionFrame[]): SuitFrame[] {
    return frames.map(({ stampNs, motions }) => {
      if (Math.abs(secondsBetween(this.lastNs ?? stampNs, stampNs)) > MAX_STEP_S) this.bridge.interrupt();
      this.lastNs = stampNs;
      return { stampNs, readings: this.bridge.fill(motions) };
    });
  }

  private tellOwnClock({ sensor, stampNs }: SuitSample): void {
    const times = `${shown(stampNs)} s while the others are at ${shown(this.gate.nowNs ?? 0n)} s`;
    this.options.warn(`${this.options.segments[sensor]} is left out, as it stamps ${times}. Put them on one clock.`);
  }
}
