/** All that the back end knows of a run so far. The live estimate adds to it, and the refinement starts from it. */
import { secondsBetween } from "../base/time.ts";
import type { Mat3 } from "../geometry/mat3.ts";
import type { Pose } from "../geometry/se3.ts";
import type { Keyframe, SlamMap } from "../slam/map.ts";
import { WINDOW_KEYFRAMES } from "../slam/mapper.ts";
import { type Alignment, align, assumeAlignment } from "./alignment.ts";
import { BodyLog } from "./body-log.ts";
import { ASSUMED_TIMING, assumedCalibration, type Calibration, type Timing } from "./calibration.ts";
import { type Episode, scaleReport, type Tie } from "./episode.ts";
import { Film, retime, type Shot } from "./film.ts";
import { placeMap } from "./placement.ts";
import type { Fix } from "./reckoning.ts";
import { synchronise } from "./synchronise.ts";
import { sharpFrame, type View, viewsOfKeyframes, viewsOfShots } from "./view.ts";

export interface WearerOptions {
  readonly windowKeyframes: number;
  readonly statureM?: number;
  /** The IMUs' lag behind the video is sought within this much to either side of zero. */
  readonly maxLagS: number;
  /** If not, the lag, the mount and the scale stay as they are assumed: the paper's ablation. */
  readonly initialisation: boolean;
  /** Whether the body's steps join the bundle adjustment. */
  readonly mocapFactors: boolean;
}

export const WEARER_DEFAULTS: WearerOptions = {
  windowKeyframes: WINDOW_KEYFRAMES,
  maxLagS: 1,
  initialisation: true,
  mocapFactors: true,
};

/** A map is tied in once its scale is known to this share. */
const MAX_SCALE_SIGMA = 0.12;

export class RunRecord {
  readonly options: WearerOptions;
  readonly log: BodyLog = new BodyLog();
  readonly film: Film = new Film();
  /** In the order in which they began. */
  readonly episodes: Map<SlamMap, Episode> = new Map();
  timing: Timing = ASSUMED_TIMING;
  calibration: Calibration;
  /** The stamp from which times in seconds count, on both clocks. */
  private originNs?: bigint;
  /** Where the search for the mount starts. */
  private R_head_camera: Mat3;

  constructor(options: WearerOptions) {
    this.options = options;
    this.calibration = assumedCalibration(options.statureM);
    this.R_head_camera = this.calibration.T_head_camera.R;
  }

  secondsAt(stampNs: bigint): number {
    this.originNs ??= stampNs;
    return secondsBetween(this.originNs, stampNs);
  }

  /** When a shot was exposed, on the IMUs' clock. */
  imuTimeOf({ exposureS }: Shot): number {
    return exposureS + this.timing.lagS;
  }

  /** Undefined unless the shot is sharp and its map is tied in. */
  cameraSeen(shot: Shot): Pose | undefined {
    const frame = sharpFrame(shot);
    return frame && this.episodes.get(frame.keyframe.map)?.cameraAt(frame);
  }

  viewsOf(map: SlamMap, shots: readonly Shot[]): View[] {
    return viewsOfShots(map, shots, this.log, this.timing.lagS);
  }

  viewsOfKeyframes(keyframes: readonly Keyframe[]): View[] {
    return viewsOfKeyframes(keyframes, this.film, this.log, this.timing.lagS);
  }

  /** Of keyframes `first` to `end`, without `end`, and of the one before, which is fixed. */
  keyframeViews({ keyframes }: SlamMap, first: number, end: number): View[] {
    const anchor = Math.max(0, first - 1);
    keyframes[anchor].T_map_camera.fix();
    return this.viewsOfKeyframes(keyframes.slice(anchor, end));
  }

  /** Estimates the timing anew from consecutive shots, or else leaves it. */
  synchronise(shots: readonly Shot[]): void {
    const { timing, R_head_camera, options } = this;
    const found = options.initialisation && synchronise(shots, this.log, { timing, R_head_camera }, options.maxLagS);
    if (!found) return;
    [this.timing, this.R_head_camera] = [found.timing, found.R_head_camera];
    if (found.timing.periodS !== timing.periodS) retime(this.film.shots, found.timing.periodS);
  }

  /** Undefined while the views do not give the map's scale. */
  align(map: SlamMap, views: readonly View[], prior: Calibration): Alignment | undefined {
    if (!map.hasDepth || views.length === 0) return undefined;
    if (!this.options.initialisation) return assumeAlignment(views, prior);
    const alignment = align(views, prior, prior.isMeasured ? prior.T_head_camera.R : this.R_head_camera);
    return alignment && alignment.scaleSigma < MAX_SCALE_SIGMA ? alignment : undefined;
  }

  tie(views: readonly View[], alignment: Alignment, start: Fix): Tie {
    const { metresPerUnit, scaleSigma, cues } = alignment;
    const report = scaleReport(metresPerUnit, scaleSigma, cues, this.options.statureM !== undefined);
    return { alignment, S_world_map: placeMap(views, alignment, start), report };
  }
}
