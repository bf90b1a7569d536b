/** The two uses of bundle adjustment: a window after each keyframe, and the whole map at the end. */
import { clamp, median } from "../base/statistics.ts";
import type { Pixel } from "../geometry/camera.ts";
import * as se3 from "../geometry/se3.ts";
import type { Factor } from "../solver/factor.ts";
import { Bundle } from "./bundle.ts";
import type { MapUpdate } from "./exchange.ts";
import type { Sighting } from "./factors/resection.ts";
import type { UncertainLandmark } from "./landmark.ts";
import { polish } from "./locate.ts";
import { type Frame, poseOf, type SlamMap } from "./map.ts";
import { SIGMA_PX } from "./noise.ts";
import { skewAt, unskewed } from "./shutter.ts";

/** A keyframe passes through every place in the window, so each solve need only carry on from the last. */
const WINDOW_SOLVE = { maxIterations: 2, tolerance: 1e-3 };
const YOUNG_SOLVE = { maxIterations: 3, tolerance: 1e-3 };
const THOROUGH_SOLVE = { maxIterations: 15, tolerance: 1e-4 };
const LENS_SOLVE = { maxIterations: 8, tolerance: 1e-3 };
/** A young map is adjusted whole: its depths and its focal length are still finding their place. */
export const YOUNG_KEYFRAMES = 12;
/** The focal length and the shutter touch every view, which nearly doubles a solve. So an older map frees them this seldom. */
const KEYFRAMES_PER_OPTICS = 4;
/** The most keyframes in one solve. A longer map is refined in stretches that overlap by a quarter. */
const STRETCH_KEYFRAMES = 400;
/** The median length of a residual whose two components have a standard deviation of 1. */
const MEDIAN_LENGTH = Math.sqrt(2 * Math.LN2);
/** Residuals understate the error, which the fit has partly absorbed, and real ones have long tails. */
const NOISE_MARGIN = 2;
const MIN_SIGMA_PX = 0.1;
/** A frame is located again if this share of its features still have points, which culling may have taken. */
const MIN_SURVIVING_SHARE = 0.25;

/** Holds the focal length and the shutter as they are during `solve`. */
export function withOpticsFixed(map: SlamMap, solve: () => void): void {
  const free = [map.zoom, map.readout].filter(({ fixed }) => !fixed);
  for (const variable of free) variable.fix();
  solve();
  for (const variable of free) variable.fix(false);
}

/** The index of the oldest keyframe that `adjustWindow` may move. */
export function windowStart({ keyframes: { length } }: SlamMap, windowKeyframes: number): number {
  return length <= YOUNG_KEYFRAMES ? 0 : Math.max(0, length - windowKeyframes);
}

/** Adjusts the newest keyframes, and returns what the front end needs to know. */
export function adjustWindow(map: SlamMap, windowKeyframes: number, others: readonly Factor[] = []): MapUpdate {
  const { keyframes } = map;
  const newest = keyframes[keyframes.length - 1];
  const isFirstDepth = map.hasDepth && keyframes[newest.index - 1]?.wasTurning;
  const isYoung = keyframes.length <= YOUNG_KEYFRAMES;
  const bundle = new Bundle(map, windowStart(map, windowKeyframes), keyframes.length);
  if (map.hasDepth) bundle.triangulate();
  if (isFirstDepth || isYoung) bundle.adjust(isFirstDepth ? THOROUGH_SOLVE : YOUNG_SOLVE, others);
  else if ((keyframes.length + map.culledKeyframes) % KEYFRAMES_PER_OPTICS === 0) bundle.adjust(WINDOW_SOLVE, others);
  else withOpticsFixed(map, () => bundle.adjust(WINDOW_SOLVE, others));
  // Until then, parallax looks like error.
  if (map.hasDepth) bundle.rejectOutliers();

  const [landmarks, rejectedIds]: [Map<number, UncertainLandmark>, number[]] = [new Map(), []];
  for (const [at, { landmark, sigma, observations }] of newest.points.entries()) {
    if (observations.at(-1)?.keyframe === newest) landmarks.set(newest.ids[at], { landmark: landmark.value, sigma });
    else rejectedIds.push(newest.ids[at]);
  }
  return {
    stampNs: newest.stampNs,
    T_map_camera: newest.T_map_camera.value,
    zoom: map.zoom.value,
    readout: map.readout.value,
    hasDepth: map.hasDepth,
    mapUnitsPerUnit: 1,
    landmarks,
    rejectedIds,
  };
}

/** Locates a frame again among the points as they now stand. */
export function locateFrame(map: SlamMap, frame: Frame, sigmaPx: number = SIGMA_PX): void {
  const { camera } = map;
  const sightings: Sighting[] = [];
  for (const [at, id] of frame.ids.entries()) {
    const point = map.points.get(id);
    if (!point || point.observations.length === 0) continue;
    const seen: Pixel = [frame.pixels[2 * at], frame.pixels[2 * at + 1]];
    const pixel = unskewed(seen, skewAt(camera, seen, frame.turnRate), map.readout.value);
    sightings.push({ landmark: point.landmark.value, sigma: point.sigma, pixel });
  }
  if (sightings.length <= MIN_SURVIVING_SHARE * frame.ids.length) return;
  const T_map_camera = polish(camera, sightings, poseOf(frame), sigmaPx);
  frame.T_keyframe_camera = se3.between(frame.keyframe.T_map_camera.value, T_map_camera);
}

export interface MapQuality {
  /** The median reprojection error. Zero if no point was seen thrice. */
  readonly errorPx: number;
  /** Of the focal length, as a ratio. Zero for a calibrated camera. */
  readonly focalSigma: number;
}

/** Of the keyframes from `first` on. */
export function medianErrorPx(map: SlamMap, first = 0): number {
  return median(new Bundle(map, first, map.keyframes.length).errorsPx()) || 0;
}

export function measureMap(map: SlamMap, sigmaPx: number = SIGMA_PX): MapQuality {
  const end = Math.min(map.keyframes.length, STRETCH_KEYFRAMES);
  return { errorPx: medianErrorPx(map), focalSigma: map.zoom.fixed ? 0 : new Bundle(map, 0, end, sigmaPx).zoomSigma() };
}

/** The error of a tracked corner in this recording. */
function measureSigmaPx(map: SlamMap): number {
  return clamp((NOISE_MARGIN * medianErrorPx(map)) / MEDIAN_LENGTH || SIGMA_PX, MIN_SIGMA_PX, SIGMA_PX);
}

/**
 * The factors of keyframes `first` to `end`, without `end`, and of their points, for a solve that holds more than the
 * map. Those keyframes are freed, but for keyframe 0, and the others that see the points are fixed.
 */
export function mapFactors(map: SlamMap, first = 0, end: number = map.keyframes.length): Factor[] {
  return new Bundle(map, first, end, measureSigmaPx(map)).factors();
}

export interface RefineOptions {
  /** The factors that join the solve of keyframes `first` to `end`, without `end`. */
  readonly othersFor?: (first: number, end: number) => Factor[];
  readonly adjustsLens?: boolean;
}

/** Adjusts the lens and all keyframes at the noise that this recording has, and then locates every frame again. */
export function refineMap(map: SlamMap, { othersFor = () => [], adjustsLens = true }: RefineOptions = {}): MapQuality {
  const count = map.keyframes.length;
  const sigmaPx = measureSigmaPx(map);
  const isCalibrated = map.zoom.fixed;
  // Without depth, parallax would pass for distortion.
  if (map.hasDepth && adjustsLens)
    new Bundle(map, 0, Math.min(count, STRETCH_KEYFRAMES), sigmaPx).adjustLens(LENS_SOLVE);
  for (let first = 0, end = 0; end < count; first += (3 * STRETCH_KEYFRAMES) / 4) {
    end = Math.min(count, first + STRETCH_KEYFRAMES);
    const bundle = new Bundle(map, first, end, sigmaPx);
    const others = othersFor(first, end);
    bundle.adjust(THOROUGH_SOLVE, others);
    if (map.hasDepth) bundle.rejectOutliers();
    withOpticsFixed(map, () => bundle.adjust(WINDOW_SOLVE, others));
    // Later stretches hang on this one, so they must keep its focal length and shutter.
    map.zoom.fix();
    map.readout.fix();
  }
  map.zoom.fix(isCalibrated);
  map.readout.fix(false);
  for (const frame of map.frames) locateFrame(map, frame, sigmaPx);
  return measureMap(map, sigmaPx);
}
