/** The front end: follows corners, locates each frame among the landmarks, and picks keyframes for the back end. */
import type { RgbImage } from "../base/image.ts";
import { median } from "../base/statistics.ts";
import { secondsBetween } from "../base/time.ts";
import type { Camera, Pixel } from "../geometry/camera.ts";
import type { Pose } from "../geometry/se3.ts";
import * as se3 from "../geometry/se3.ts";
import * as so3 from "../geometry/so3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { type Feature, FeatureTracker } from "../vision/feature-tracker.ts";
import type { Mask } from "../vision/mask.ts";
import { ActiveLandmarks } from "./active-landmarks.ts";
import type { MapUpdate, TrackedFrame, TrackingState } from "./exchange.ts";
import { Initialiser } from "./initialiser.ts";
import { type Location, locate } from "./locate.ts";
import { SIGMA_PX } from "./noise.ts";
import type { CameraStep } from "./odometer.ts";
import { angularVelocity, GLOBAL_SHUTTER, type Readout, skewAt, unskewed } from "./shutter.ts";

export interface TrackerOptions {
  readonly maxFeatures: number;
  /** A keyframe is due once the camera has moved this share of the median depth... */
  readonly keyframeBaseline: number;
  /** ...or once only this share of the last keyframe's features is left. */
  readonly keyframeOverlap: number;
  /** ...or, if given, after this long, provided that the camera has moved at all. */
  readonly keyframePeriodS?: number;
  /** How long to look for the last good frame's features before starting afresh. */
  readonly patienceS: number;
}

export const TRACKER_DEFAULTS: TrackerOptions = {
  maxFeatures: 400,
  keyframeBaseline: 0.04,
  keyframeOverlap: 0.8,
  patienceS: 0.15,
};

const MIN_FEATURES_TO_START = 30;
const MIN_INLIERS = 12;
/** After a cut, some corners find a likeness by chance. So if this share is all that is left, most must agree closely. */
const FEW_SHARE = 0.25;
/** An outlier's error passes both this many medians and a floor. While turning, the floor leaves room for parallax. */
const OUTLIER_MEDIANS = 5;
const OUTLIER_FLOOR_PX = { turning: 12, moving: 2.5 };
/** If the predicted motion keeps fewer of the features than this, the camera may have jerked. */
const GOOD_SHARE = 0.6;
/** Until the back end has found a fresh start its place, it gets a keyframe this often to search with. */
const SEARCH_PERIOD_S = 0.09;
/** A camera that has gone this share of the way to the next keyframe has moved, and is not just trembling. */
const CREEPING_SHARE = 0.2;

interface Stamped {
  readonly stampNs: bigint;
  readonly T_map_camera: Pose;
}

interface Located {
  readonly T_map_camera: Pose;
  readonly features: readonly Feature[];
}

/** Corners on the rim of a lens's image do not move with the scene. This is the reach of a template. */
const RIM_CLEARANCE_PX = 10;

function isClearOfRim(camera: Camera, [u, v]: Pixel): boolean {
  const { cx, cy } = camera.intrinsics;
  const outwards = RIM_CLEARANCE_PX / Math.max(1, Math.hypot(u - cx, v - cy));
  return camera.sees(u + outwards * (u - cx), v + outwards * (v - cy));
}

export class Tracker {
  private readonly nominal: Camera;
  private readonly isCalibrated: boolean;
  private readonly options: TrackerOptions;
  private readonly features: FeatureTracker;
  private camera: Camera;
  private readout: Readout = GLOBAL_SHUTTER;
  private turnRate: Vec3 = vec3.ZERO;
  private landmarks: ActiveLandmarks = new ActiveLandmarks();
  private mapId = -1;
  private startedNs?: bigint;
  /** Undefined until the back end first answers. */
  private mapUnitsPerUnit?: number;
  /** Present until the camera has been seen to translate. */
  private initialiser?: Initialiser;
  /** The last one or two located frames of this map, newest first. */
  private recent: Stamped[] = [];
  /** The keyframes that the back end has yet to answer, after the last that it did. */
  private keyframes: (Stamped & { readonly featureCount: number })[] = [];

  constructor(camera: Camera, isCalibrated: boolean, options: Partial<TrackerOptions> = {}) {
    this.nominal = camera;
    this.camera = camera;
    this.isCalibrated = isCalibrated;
    this.options = { ...TRACKER_DEFAULTS, ...options };
    this.features = new FeatureTracker(camera.intrinsics.width, camera.intrinsics.height, this.options.maxFeatures);
  }

  track(image: RgbImage, stampNs: bigint, mask: Mask): TrackedFrame {
    this.startedNs ??= stampNs;
    this.features.load(image);
    if (this.recent.length === 0) return this.startMap(image, stampNs, mask);
    let located = this.follow(stampNs, mask);
    if (!located) {
      const isPatient = secondsBetween(this.recent[0].stampNs, stampNs) < this.options.patienceS;
      return isPatient ? this.describe(stampNs, "lost", []) : this.startMap(image, stampNs, mask);
    }
    const { features } = located;
    this.features.accept(features);
    this.landmarks.keepOnly(features);
    this.turnRate = this.turnRateTo(located.T_map_camera, stampNs);

    const moved = this.initialiser?.attempt(
      this.camera,
      located.T_map_camera,
      this.straighten(features),
      this.isCalibrated,
    );
    if (moved) {
      this.landmarks.giveDepth();
      // Answers about earlier keyframes would put the landmarks back at infinity.
      [this.initialiser, this.keyframes] = [undefined, []];
      // The translation built up over several frames, so it is no velocity: the last frame had it too.
      const T_moved_turned = se3.compose(moved, se3.inverse(located.T_map_camera));
      this.recent = [{ ...this.recent[0], T_map_camera: se3.compose(T_moved_turned, this.recent[0].T_map_camera) }];
      located = { T_map_camera: moved, features };
    }
    this.recent = [{ stampNs, T_map_camera: located.T_map_camera }, ...this.recent.slice(0, 1)];
    return this.isKeyframeDue(located)
      ? this.addKeyframe(image, features, mask)
      : this.describe(stampNs, this.state, features);
  }

  /** The motion into the last located frame from the one before, in the map's unit. Undefined after a fresh start. */
  get lastStep(): CameraStep | undefined {
    const [after, before] = this.recent;
    if (!before) return undefined;
    const durationS = secondsBetween(before.stampNs, after.stampNs);
    const { R, t } = se3.between(before.T_map_camera, after.T_map_camera);
    return { T_before_after: { R, t: vec3.scale(t, this.mapUnitsPerUnit ?? 1) }, durationS };
  }

  /** Takes the back end's answer to a keyframe. One that is out of date has no effect. */
  correct(update: MapUpdate): void {
    const index = this.keyframes.findIndex(({ stampNs }) => stampNs === update.stampNs);
    if (index < 0) return;
    const T_new_old = se3.compose(update.T_map_camera, se3.inverse(this.keyframes[index].T_map_camera));
    const move = <T extends Stamped>(frame: T): T => ({
      ...frame,
      T_map_camera: se3.compose(T_new_old, frame.T_map_camera),
    });
    this.keyframes = this.keyframes.slice(index).map(move);
    this.recent = this.recent.map(move);
    this.camera = this.nominal.zoomed(update.zoom);
    this.readout = update.readout;
    this.mapUnitsPerUnit = update.mapUnitsPerUnit;
    if (update.hasDepth && this.initialiser) {
      this.initialiser = undefined;
      this.landmarks.giveDepth();
    }
    this.landmarks.update(update);
    this.initialiser?.correct(update.stampNs, update.T_map_camera);
  }

  private get state(): "turning" | "moving" {
    return this.initialiser ? "turning" : "moving";
  }

  private startMap(image: RgbImage, stampNs: bigint, mask: Mask): TrackedFrame {
    this.features.accept([]);
    this.landmarks = new ActiveLandmarks();
    this.initialiser = new Initialiser();
    this.mapUnitsPerUnit = undefined;
    this.turnRate = vec3.ZERO;
    [this.recent, this.keyframes] = [[{ stampNs, T_map_camera: se3.IDENTITY }], []];
    const frame = this.addKeyframe(image, [], mask);
    if (frame.ids.length >= MIN_FEATURES_TO_START) return { ...frame, mapId: ++this.mapId };
    this.recent = [];
    return this.describe(stampNs, "lost", []);
  }

  /** Assumes first that the camera keeps its velocity, and then that it has stopped. */
  private follow(stampNs: bigint, mask: Mask): Located | undefined {
    const [last, before] = this.recent;
    const guesses = [last.T_map_camera];
    if (before) {
      const share = secondsBetween(before.stampNs, stampNs) / secondsBetween(before.stampNs, last.stampNs);
      guesses.unshift(se3.interpolate(before.T_map_camera, last.T_map_camera, share));
    }
    let best: Located | undefined;
    for (const guess of guesses) {
      const located = this.followFrom(guess, stampNs, mask);
      if (located.features.length >= Math.max(MIN_INLIERS, best?.features.length ?? 0)) best = located;
      if (located.features.length > GOOD_SHARE * this.landmarks.size) break;
    }
    return best;
  }

  private followFrom(guess: Pose, stampNs: bigint, mask: Mask): Located {
    const { camera, landmarks } = this;
    const last = this.recent[0].T_map_camera;
    const found = this.features.follow(
      (feature): Pixel | undefined => landmarks.predict(feature, camera, last, guess),
      mask,
    );
    // The shutter's correction needs the turn rate, and so a first pose.
    const locateFrom = (start: Pose): Location =>
      locate(camera, landmarks.sightings(this.straighten(found, this.turnRateTo(start, stampNs))), start, SIGMA_PX);
    const first = locateFrom(guess);
    const surpriseRad = so3.angleBetween(first.T_map_camera.R, guess.R);
    const skewErrorPx =
      (camera.focalPx * surpriseRad * Math.hypot(this.readout[0], this.readout[1])) /
      secondsBetween(this.recent[0].stampNs, stampNs);
    const { T_map_camera, errorsPx } = skewErrorPx > SIGMA_PX ? locateFrom(first.T_map_camera) : first;
    const [floorPx, typicalPx] = [OUTLIER_FLOOR_PX[this.state], median(errorsPx)];
    const limitPx = Math.max(floorPx, Math.min(OUTLIER_MEDIANS * typicalPx, OUTLIER_MEDIANS * floorPx));
    const features = found.filter((_, index) => errorsPx[index] < limitPx);
    const isChance = features.length < FEW_SHARE * landmarks.size && typicalPx > OUTLIER_FLOOR_PX.moving;
    return { T_map_camera, features: isChance ? [] : features };
  }

  private turnRateTo(T_map_camera: Pose, stampNs: bigint): Vec3 {
    const [last] = this.recent;
    return angularVelocity(last.T_map_camera, T_map_camera, secondsBetween(last.stampNs, stampNs));
  }

  /** The features as a global shutter would have seen them. */
  private straighten(features: readonly Feature[], turnRate: Vec3 = this.turnRate): Feature[] {
    return features.map(({ id, pixel }) => ({
      id,
      pixel: unskewed(pixel, skewAt(this.camera, pixel, turnRate), this.readout),
    }));
  }

  private isKeyframeDue({ T_map_camera, features }: Located): boolean {
    const last = this.keyframes.at(-1);
    if (!last || features.length < this.options.keyframeOverlap * last.featureCount) return true;
    const isSearching = this.mapUnitsPerUnit === undefined;
    if (isSearching && secondsBetween(last.stampNs, this.recent[0].stampNs) >= SEARCH_PERIOD_S) return true;
    const baseline = vec3.distance(T_map_camera.t, last.T_map_camera.t);
    const { keyframeBaseline, keyframePeriodS = Number.POSITIVE_INFINITY } = this.options;
    const isOverdue = secondsBetween(last.stampNs, this.recent[0].stampNs) >= keyframePeriodS;
    return (
      baseline * this.landmarks.medianInverseDepth(T_map_camera.t) > (isOverdue ? CREEPING_SHARE : 1) * keyframeBaseline
    );
  }

  private addKeyframe(image: RgbImage, tracked: readonly Feature[], mask: Mask): TrackedFrame {
    const { stampNs, T_map_camera } = this.recent[0];
    const fresh = this.features.replenish(mask, (pixel) => isClearOfRim(this.camera, pixel));
    const features = [...tracked, ...fresh];
    this.landmarks.addView(this.camera, T_map_camera, this.straighten(tracked), this.straighten(fresh));
    this.initialiser?.addKeyframe(stampNs, T_map_camera, this.straighten(features));
    this.keyframes.push({ stampNs, T_map_camera, featureCount: features.length });
    const colours = new Uint8Array(3 * features.length);
    for (const [index, { pixel }] of features.entries()) {
      const at = 3 * (Math.round(pixel[1]) * image.width + Math.round(pixel[0]));
      colours.set(image.data.subarray(at, at + 3), 3 * index);
    }
    const inverseDepths = Float32Array.from(features, ({ id }) => this.landmarks.inverseDepth(id, T_map_camera.t));
    const descriptors = this.features.describe(features);
    return { ...this.describe(stampNs, this.state, features), isKeyframe: true, inverseDepths, colours, descriptors };
  }

  private describe(stampNs: bigint, state: TrackingState, features: readonly Feature[]): TrackedFrame {
    const [ids, pixels] = [new Uint32Array(features.length), new Float32Array(2 * features.length)];
    for (let at = 0; at < features.length; at++) {
      ids[at] = features[at].id;
      pixels[2 * at] = features[at].pixel[0];
      pixels[2 * at + 1] = features[at].pixel[1];
    }
    return {
      stampNs,
      startedNs: this.startedNs,
      mapId: Math.max(0, this.mapId),
      state,
      isKeyframe: false,
      T_map_camera: this.recent[0]?.T_map_camera ?? se3.IDENTITY,
      turnRate: this.turnRate,
      ids,
      pixels,
      inverseDepths: new Float32Array(),
      colours: new Uint8Array(),
      descriptors: new Uint32Array(),
    };
  }
}
