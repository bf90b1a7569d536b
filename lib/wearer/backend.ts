/** The back end of a head camera and six IMUs: the shared mapper, with the wearer's body for scale, prior and dead reckoning. */
import type { PlacedBody } from "../body/placed-body.ts";
import { LIVE_KEYFRAMES } from "../fusion/episode.ts";
import type { ScaleReport } from "../fusion/placement.ts";
import { type Scenery, sceneryOf } from "../fusion/scenery.ts";
import type { Camera } from "../geometry/camera.ts";
import type { Pose } from "../geometry/se3.ts";
import * as se3 from "../geometry/se3.ts";
import type { InertialPose } from "../inertial/inertial-pose.ts";
import type { SegmentReading } from "../inertial/suit.ts";
import type { KeyframeUpdate } from "../mapping/keyframe.ts";
import type { MapUpdate, TrackedFrame } from "../slam/exchange.ts";
import { Mapper } from "../slam/mapper.ts";
import { medianErrorPx, windowStart } from "../slam/mapping.ts";
import type { CameraStep } from "../slam/odometer.ts";
import { Renumbering } from "../slam/renumbering.ts";
import { directionVariable } from "../solver/variable.ts";
import { Episode } from "./episode.ts";
import type { Shot } from "./film.ts";
import { settledFloorFactors } from "./flat-floor.ts";
import { Follower } from "./follower.ts";
import { Initialiser, SETTLING_S } from "./initialiser.ts";
import { mocapFactors } from "./mocap-factors.ts";
import { BlindSpans, keyframesOf, type RunOutcome, reckonedScale, summarise, type WearerReport } from "./outcome.ts";
import { RunRecord, WEARER_DEFAULTS, type WearerOptions } from "./record.ts";
import { refineRun } from "./refine.ts";
import { looseEnd, scaleDrift } from "./scale-drift.ts";

/** Where the camera is, or with no video, where it would be. */
export interface Whereabouts {
  readonly stampNs: bigint;
  readonly T_world_camera: Pose;
  /** From the last such pose, in metres, and free of the map's corrections. */
  readonly step?: CameraStep;
}

export interface FrameEstimate {
  /** Undefined if both the camera and the IMUs are lost. */
  readonly whereabouts?: Whereabouts;
  /** For a keyframe. */
  readonly update?: MapUpdate;
  readonly keyframes?: KeyframeUpdate;
  /** Whether the map's tie to the body, and so the calibration, has changed. */
  readonly isRecalibrated: boolean;
}

/** With fewer corners than this, as before a blank wall, the IMUs know the pose better than the camera. */
const MIN_SHARP_FEATURES = 30;
/** How many of the newest keyframes the strides judge for a drift of scale, and how often. */
const DRIFT = { keyframes: 60, everyKeyframes: 6 };
/** This many keyframes before the window say where the floor is. */
const FLOOR_KEYFRAMES = 16;
/** When no frame has come for this long, the results go on at the IMUs' stamps. */
const NO_VIDEO_S = 1;
/** Without a history, the past is cleared out once in this many samples. */
const FORGETTING_SAMPLES = 600;

export class WearerBackend {
  private readonly record: RunRecord;
  private readonly initialiser: Initialiser;
  private readonly follower: Follower;
  private readonly numbers: Renumbering = new Renumbering();
  private readonly blind: BlindSpans = new BlindSpans();
  private readonly initialisationsNs: bigint[] = [];
  private mapper?: Mapper;
  private episode?: Episode;
  private last?: { readonly timeS: number; readonly shot?: Shot };
  private lastFrameS = 0;
  /** Undefined once the history has been dropped. */
  private imuStampsNs?: bigint[] = [];
  private sampleCount = 0;

  constructor(options: Partial<WearerOptions> = {}) {
    this.record = new RunRecord({ ...WEARER_DEFAULTS, ...options });
    this.initialiser = new Initialiser(this.record);
    this.follower = new Follower(this.record);
  }

  /** Returns where the camera would be if there is no video, and else nothing. */
  addSample(pose: InertialPose, headImu: SegmentReading): Whereabouts | undefined {
    const { record } = this;
    const { stampNs } = pose;
    const timeS = record.secondsAt(stampNs);
    if (timeS <= record.log.endS) return undefined;
    record.log.add(timeS, pose, headImu);
    this.imuStampsNs?.push(stampNs);
    if (!this.imuStampsNs && ++this.sampleCount % FORGETTING_SAMPLES === 0) this.forgetBefore(timeS - 2 * SETTLING_S);
    if (timeS - this.lastFrameS < NO_VIDEO_S) return undefined;
    this.follower.want(stampNs);
    return this.locate(stampNs, timeS + record.timing.lagS);
  }

  addFrame(given: TrackedFrame, camera: Camera, isCalibrated: boolean): FrameEstimate {
    const { record } = this;
    this.mapper ??= new Mapper(camera, isCalibrated, record.options.windowKeyframes);
    const tracked = this.numbers.toBackEnd(given);
    const { stampNs } = tracked;
    if (record.secondsAt(stampNs) <= (record.film.shots.at(-1)?.stampS ?? Number.NEGATIVE_INFINITY))
      return { isRecalibrated: false };
    this.lastFrameS = record.secondsAt(stampNs);
    const shot = record.film.add(stampNs, this.lastFrameS, record.timing.periodS);
    this.follower.want(stampNs, shot);
    const mapped = this.mapper.isLost(tracked) ? { isRecalibrated: false } : this.file(this.mapper, tracked, shot);
    this.blind.add(stampNs, record.cameraSeen(shot) === undefined);
    return { ...mapped, whereabouts: this.locate(stampNs, record.imuTimeOf(shot), shot) };
  }

  /** The next body that is due, at a frame's stamp. IMUs that lag make it wait. */
  nextBody(): PlacedBody | undefined {
    return this.follower.next();
  }

  /** Takes what the physics made of an earlier body. `loadsN` has the ground's force on each of `SOLE_SITES`. */
  correct(corrected: PlacedBody, loadsN: readonly number[]): void {
    this.follower.correct(corrected, loadsN);
  }

  get scale(): ScaleReport {
    return this.episode?.tie?.report ?? reckonedScale(this.record);
  }

  get report(): WearerReport {
    const { timing, calibration } = this.record;
    const { initialisationsNs } = this;
    return {
      hasCamera: this.mapper !== undefined,
      timing,
      calibration,
      initialisationsNs,
      blindSpans: this.blind.spans,
      isBlind: this.blind.isOpen,
    };
  }

  get canRefine(): boolean {
    return this.imuStampsNs !== undefined;
  }

  /** Gives up the refinement. From now on memory grows with the maps alone, and the live estimate stays the same. */
  dropHistory(): void {
    this.imuStampsNs = undefined;
  }

  /** The latest keyframes and their points, as they now stand. */
  recentScenery(): Scenery {
    const { map, tie } = this.episode ?? {};
    return map && tie ? sceneryOf(map.keyframes.slice(-LIVE_KEYFRAMES), tie.S_world_map) : { path: [], points: [] };
  }

  /** The whole run: refined if the history was kept, and else the maps as they stand, without bodies. */
  finish(stampNs: bigint): RunOutcome {
    const refined = this.imuStampsNs && refineRun(this.record, this.imuStampsNs);
    return summarise(this.record, stampNs, this.report, refined);
  }

  private file(mapper: Mapper, tracked: TrackedFrame, shot: Shot): Omit<FrameEstimate, "whereabouts"> {
    const { record } = this;
    const { stampNs, isKeyframe } = tracked;
    const correctionsBefore = this.episode?.map.corrections;
    const { map, frame } = mapper.add(tracked);
    const isCorrected = map === this.episode?.map && map.corrections !== correctionsBefore;
    const episode = record.episodes.get(map) ?? new Episode(map, tracked.mapId);
    record.episodes.set(map, episode);
    this.episode = episode;
    [shot.frame, shot.isSharp] = [frame, tracked.ids.length >= MIN_SHARP_FEATURES];
    if (isKeyframe) episode.keyframes.add(frame);

    const first = windowStart(map, record.options.windowKeyframes);
    const stretched = isKeyframe ? this.holdScale(mapper, episode, first) : undefined;
    const update = isKeyframe ? this.adjust(mapper, episode, first) : undefined;
    const wasTied = episode.tie !== undefined;
    const isRecalibrated = this.initialiser.advance(episode, shot.stampS, this.follower.fix);
    if (isRecalibrated && !wasTied) this.initialisationsNs.push(stampNs);
    if (!episode.tie) return { update, isRecalibrated };
    if (isRecalibrated || isCorrected) return { update, isRecalibrated, keyframes: keyframesOf(record, stampNs, map) };
    if (!isKeyframe) return { isRecalibrated };
    const keyframes = episode.placedKeyframes(map.keyframes[Math.min(first, stretched ?? first)].stampNs);
    return {
      update,
      isRecalibrated,
      keyframes: {
        stampNs,
        intrinsics: map.camera.intrinsics,
        readout: map.readout.value,
        keyframes,
        isCorrection: false,
      },
    };
  }

  /** Returns the index of the first keyframe that it moved, if any. */
  private holdScale(mapper: Mapper, { map, tie, keyframes: taken }: Episode, first: number): number | undefined {
    const { record } = this;
    if (!tie || !record.options.mocapFactors || taken.size % DRIFT.everyKeyframes !== 0) return undefined;
    const loose = looseEnd(map, DRIFT.keyframes);
    const views = record.viewsOfKeyframes(loose);
    const factors = scaleDrift(loose, views, tie.alignment, medianErrorPx(map, first));
    if (factors) mapper.stretch(factors);
    return factors && loose[0].index;
  }

  private adjust(mapper: Mapper, { map, tie }: Episode, first: number): MapUpdate {
    const { record } = this;
    if (!tie || !record.options.mocapFactors) return this.numbers.toFrontEnd(mapper.adjust(map));
    const views = record.keyframeViews(map, first, map.keyframes.length);
    const up = directionVariable(tie.alignment.up).fix();
    const older = record.viewsOfKeyframes(map.keyframes.slice(Math.max(0, first - FLOOR_KEYFRAMES), first));
    const factors = [
      ...mocapFactors(views, tie.alignment, up, this.follower.legs),
      ...settledFloorFactors(older, views.slice(1), tie.alignment),
    ];
    return this.numbers.toFrontEnd(mapper.adjust(map, factors));
  }

  private locate(stampNs: bigint, timeS: number, shot?: Shot): Whereabouts | undefined {
    const { record, follower, last } = this;
    const [seen, reckoned] = [shot && record.cameraSeen(shot), follower.cameraAt(timeS)];
    const T_world_camera = seen ?? reckoned;
    if (!T_world_camera) return undefined;
    this.last = { timeS, shot };
    if (!last || timeS <= last.timeS) return { stampNs, T_world_camera };
    // Both ends of a step are taken as they now stand, so that no correction comes between them.
    const isOneMap = last.shot?.frame?.keyframe.map === shot?.frame?.keyframe.map;
    const seenBefore = isOneMap && last.shot && record.cameraSeen(last.shot);
    const [before, after] = seen && seenBefore ? [seenBefore, seen] : [follower.cameraAt(last.timeS), reckoned];
    const step = before && after && { T_before_after: se3.between(before, after), durationS: timeS - last.timeS };
    return { stampNs, T_world_camera, step };
  }

  private forgetBefore(timeS: number): void {
    const { log, film, episodes } = this.record;
    log.forgetBefore(timeS);
    film.forgetBefore(timeS);
    for (const { map, keyframes } of episodes.values()) map.forgetFrames((frame) => keyframes.has(frame));
  }
}
