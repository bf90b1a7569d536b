/** Turns frames of sensors into frames of bones, and decides whether they need that. */
import { InputError } from "../base/errors.ts";
import { secondsBetween } from "../base/time.ts";
import * as so3 from "../geometry/so3.ts";
import { looksLikeBones } from "./bone-frames.ts";
import { FirstSteps } from "./first-steps.ts";
import { blendMotions, type MotionFrame } from "./motion-sample.ts";
import { type Mounting, type MountingHints, mountingsOf, onBone, type Stance, stanceOf } from "./mounting.ts";
import { type Reporter, shown } from "./reporter.ts";
import { STILL_S, type StillPose, StillPoseFinder } from "./still-pose.ts";

export const CALIBRATION_MODES = ["auto", "always", "never"] as const;

/** After a first frame that did not look like bones, they must do so for this long in a row. It is below `STILL_S`. */
const BONES_S = 0.5;
/** A live wearer who has not stood still by then is asked to. */
const PROMPT_AFTER_S = 3;
/** A calibration that changes while frames are being published does so over this time. */
const BLEND_S = 0.5;
/** A change of the calibration by less than this, about 20°, is not worth a warning. */
const NOTABLE_CHANGE_RAD = 0.35;

export interface CalibrationOptions extends Omit<MountingHints, "areHeadingsSeparate">, Reporter {
  readonly mode: (typeof CALIBRATION_MODES)[number];
  /** A recording must hold a still pose within this time. */
  readonly maxWaitS: number;
  /** After the still pose, a recording's frames wait up to this long for the first steps. */
  readonly holdS: number;
  /** A live run holds nothing back, and waits for a still pose without end. */
  isLive(): boolean;
  areHeadingsSeparate(): boolean;
}

interface Calibration {
  readonly still: StillPose;
  mountings: readonly Mounting[];
  /** Until they have been taken into account. */
  steps: FirstSteps | undefined;
  former?: { readonly mountings: readonly Mounting[]; readonly untilNs: bigint };
  isPublished: boolean;
  /** The wearer has walked, and is upright by it. */
  isConfirmed: boolean;
}

export class Calibrator {
  private readonly options: CalibrationOptions;
  private readonly finder: StillPoseFinder;
  private held: MotionFrame[] = [];
  private isPassing = false;
  private calibration: Calibration | undefined;
  /** The time that the frames have covered: in all, at the still pose, and when they last did not look like bones. */
  private ageS = 0;
  private stillAgeS = 0;
  private unlikeAgeS = Number.NEGATIVE_INFINITY;
  private readonly periodS: number;

  constructor(options: CalibrationOptions, rateHz: number) {
    this.options = options;
    this.periodS = 1 / rateHz;
    this.finder = new StillPoseFinder(options.segments.length);
    if (options.mode === "never") this.pass();
  }

  /** The frames of bones that this one releases. */
  add(frame: MotionFrame): MotionFrame[] {
    if (this.isPassing) return [frame];
    this.ageS += this.periodS;
    this.held.push(frame);
    if (this.showsBones(frame)) return this.pass();
    const { calibration, options } = this;
    if (!calibration) return this.search(frame);
    calibration.steps?.add(frame);
    if (calibration.steps?.isConclusive) this.conclude(calibration, frame.stampNs);
    const mayWait = !options.isLive() && this.ageS - this.stillAgeS < options.holdS;
    return calibration.steps && mayWait ? [] : this.release(calibration);
  }

  /** The frames that were still held. If they needed a still pose and had none, an `InputError`. */
  finish(isCutShort: boolean): MotionFrame[] {
    const { calibration, held } = this;
    if (!calibration) {
      if (held.length > 0 && !isCutShort) throw this.noStillPose();
      return [];
    }
    if (calibration.steps?.hasLeant) this.conclude(calibration, held.at(-1)?.stampNs ?? calibration.still.toNs);
    if (calibration.steps && !this.options.forwardAxes.some(Boolean)) {
      this.options.warn(
        "the wearer took no steps, so forward is a guess from how sensors are usually worn. Set forward_axes.",
      );
    }
    return this.release(calibration);
  }

  private get hints(): MountingHints {
    return { ...this.options, areHeadingsSeparate: this.options.areHeadingsSeparate() };
  }

  /** Bones that lie down look like sensors. So the question stays open until the calibrated wearer has walked. */
  private showsBones({ motions }: MotionFrame): boolean {
    const { options, calibration } = this;
    if (options.mode !== "auto" || options.areHeadingsSeparate() || calibration?.isConfirmed) return false;
    const isLike = looksLikeBones(options.segments, motions);
    const bones = calibration && motions.map((motion, at) => motion && onBone(calibration.mountings[at], motion));
    const isUpright = bones && looksLikeBones(options.segments, bones);
    if (isUpright) calibration.isConfirmed = !calibration.steps;
    if (isLike === false || isUpright) this.unlikeAgeS = this.ageS;
    return isLike === true && this.ageS - this.unlikeAgeS >= BONES_S;
  }

  private pass(): MotionFrame[] {
    if (this.calibration) {
      const remedy = "Set calibration to never to leave them so from the start.";
      this.options.warn(`the still pose was not upright, and the orientations prove to be the bones' own. ${remedy}`);
    }
    this.isPassing = true;
    this.calibration = undefined;
    this.options.status("calibration", "none");
    return this.held.splice(0);
  }

  private search(frame: MotionFrame): MotionFrame[] {
    const { options } = this;
    const still = this.finder.add(frame);
    if (options.isLive()) this.held = [frame];
    if (!still) {
      if (!options.isLive() && this.ageS > options.maxWaitS) throw this.noStillPose();
      if (options.isLive() && this.ageS > PROMPT_AFTER_S && this.ageS <= PROMPT_AFTER_S + this.periodS)
        options.warn(`the sensors need calibrating. Stand still for ${STILL_S} s, with the arms down or in a T-pose.`);
      options.status("calibration", "waiting");
      return [];
    }
    const stance = stanceOf(this.hints, still.R_world_sensor);
    const mountings = mountingsOf(options.segments, still.R_world_sensor, stance);
    const isAllStated = options.pose !== undefined && options.forwardAxes.every(Boolean);
    const steps = isAllStated ? undefined : new FirstSteps(options.segments, still.R_world_sensor);
    this.calibration = { still, mountings, steps, isPublished: false, isConfirmed: false };
    this.stillAgeS = this.ageS;
    this.describe(stance);
    options.warn(
      `the sensors were calibrated to the bones on the still pose from ${shown(still.fromNs)} to ${shown(still.toNs)} s.`,
    );
    return [];
  }

  private conclude(calibration: Calibration, stampNs: bigint): void {
    const { still, mountings: guessed, steps, isPublished } = calibration;
    const stance = stanceOf(this.hints, still.R_world_sensor, steps);
    calibration.mountings = mountingsOf(this.options.segments, still.R_world_sensor, stance);
    calibration.steps = undefined;
    this.describe(stance);
    if (!isPublished) return;
    calibration.former = { mountings: guessed, untilNs: stampNs };
    const changes = calibration.mountings.map((now, at) =>
      so3.angleBetween(now.R_sensor_bone, guessed[at].R_sensor_bone),
    );
    if (Math.max(...changes) < NOTABLE_CHANGE_RAD) return;
    this.options.warn(
      `the first steps corrected the calibration at ${shown(stampNs)} s, so the motion before is off. Set pose and forward_axes to have it right at once.`,
    );
  }

  private describe({ pose, areHeadingsShared }: Stance): void {
    this.options.status("calibration", pose);
    this.options.status("headings", areHeadingsShared ? "shared" : "separate");
  }

  private release(calibration: Calibration): MotionFrame[] {
    calibration.isPublished = true;
    return this.held.splice(0).map(({ stampNs, motions }) => {
      const share = calibration.former ? secondsBetween(calibration.former.untilNs, stampNs) / BLEND_S : 1;
      if (share < 0 || share >= 1) delete calibration.former;
      const { mountings, former } = calibration;
      return {
        stampNs,
        motions: motions.map((motion, at) => {
          const bone = motion && onBone(mountings[at], motion);
          return bone && former ? blendMotions(onBone(former.mountings[at], motion), bone, share) : bone;
        }),
      };
    });
  }

  private noStillPose(): InputError {
    const { options, finder } = this;
    const restless = options.segments[finder.unrest.indexOf(Math.max(...finder.unrest))];
    const cause = options.areHeadingsSeparate()
      ? "sensors without a magnetometer need"
      : options.mode === "auto"
        ? "the orientations are not those of upright bones, so the sensors need"
        : "the sensors need";
    const other = options.areHeadingsSeparate()
      ? ""
      : " If they are the bones' own, check that w is in its place, or set calibration to never.";
    return new InputError(
      `${cause} a still pose to calibrate on, and the first ${this.ageS.toFixed(1)} s hold none (${restless} was most often moving or silent). ` +
        `Start by standing still for ${2 * STILL_S} s, with the arms down or in a T-pose.${other}`,
    );
  }
}
