/** What follows when a camera sees an old place again: the drift is measured, spread over the path, and points are fused. */
import { median } from "../base/statistics.ts";
import type { Pose } from "../geometry/se3.ts";
import type { Similarity } from "../geometry/sim3.ts";
import * as sim3 from "../geometry/sim3.ts";
import * as so3 from "../geometry/so3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Factor } from "../solver/factor.ts";
import { optimize } from "../solver/optimize.ts";
import { moveKeyframes } from "./correction.ts";
import { isotropicWhitener, relativeSimilarityFactor, similarityVariable } from "./factors/relative-similarity.ts";
import { rayInCamera } from "./landmark.ts";
import { isSeenFrom, type Keyframe, type MapPoint, medianInverseDepth, type SlamMap } from "./map.ts";
import type { Recognition } from "./place-verification.ts";

/** The drift from one keyframe to the next. Only the ratios matter. Shift is a share of the scene's depth. */
const EDGE_SIGMA = { turnRad: 1e-3, shift: 1e-3, scale: 3e-3 };
/** The loop's own edge and those of the window are this much stiffer, so that fused points fit both ends. */
const STIFFNESS = 30;
const SOLVE = { maxIterations: 20, tolerance: 1e-4 };
/** More drift than this is no drift but a twin of the place: a turn, and a share of the path since the last visit. */
const MAX_DRIFT = { turnRad: 0.5, pathShare: 0.5 };

/** The median distance from where the matched points were seen to where a camera at this pose would see them. */
export function driftPx({ place, matches }: Recognition, T_map_camera: Pose): number {
  const { camera } = place.map;
  const anglesRad = matches.map(({ point, pixel }) =>
    vec3.angleBetween(rayInCamera(T_map_camera, point.landmark.value), camera.bearing(...pixel)),
  );
  return camera.focalPx * median(anglesRad);
}

/** Whether tracking can have drifted from the recognised pose to this one, on its way from the place. */
export function couldBeDrift({ place, T_map_camera }: Recognition, drifted: Pose): boolean {
  const { keyframes } = place.map;
  let [pathLength, later] = [0, drifted.t];
  for (let index = keyframes.length - 1; index >= place.index; index--) {
    pathLength += vec3.distance(later, keyframes[index].T_map_camera.value.t);
    later = keyframes[index].T_map_camera.value.t;
  }
  const isNear = !place.map.hasDepth || vec3.distance(T_map_camera.t, drifted.t) < MAX_DRIFT.pathShare * pathLength;
  return isNear && so3.angleBetween(T_map_camera.R, drifted.R) < MAX_DRIFT.turnRad;
}

function edgeWhitener(keyframe: Keyframe, stiffness: number): Float64Array {
  const inverseDepth = keyframe.map.hasDepth ? medianInverseDepth(keyframe) : 1;
  const depth = inverseDepth > 0 ? 1 / inverseDepth : 1;
  const { turnRad, shift, scale } = EDGE_SIGMA;
  return isotropicWhitener(turnRad / stiffness, (shift * depth) / stiffness, scale / stiffness);
}

/**
 * Moves the newest keyframe by `S_recognised_drifted` against the place, and bends the path between them, by a pose
 * graph over similarities: one camera drifts in scale too (Strasdat, Montiel and Davison, 2010).
 */
export function closeLoop(place: Keyframe, S_recognised_drifted: Similarity, windowKeyframes: number): void {
  const { map } = place;
  const { keyframes } = map;
  const newest = keyframes[keyframes.length - 1];
  const before = keyframes.map(({ T_map_camera }): Similarity => ({ ...T_map_camera.value, scale: 1 }));
  const nodes = before.map((S_map_keyframe, index) => similarityVariable(S_map_keyframe).fix(index === 0));
  const edge = (from: Keyframe, to: Keyframe, S_map_to: Similarity, stiffness: number): Factor => {
    const S_from_to = sim3.compose(sim3.inverse(before[from.index]), S_map_to);
    return relativeSimilarityFactor(nodes[from.index], nodes[to.index], S_from_to, edgeWhitener(to, stiffness));
  };
  const edges = keyframes.flatMap((keyframe) =>
    keyframe.links.map((link) =>
      edge(link, keyframe, before[keyframe.index], link.index > newest.index - windowKeyframes ? STIFFNESS : 1),
    ),
  );
  edges.push(edge(place, newest, sim3.compose(S_recognised_drifted, before[newest.index]), STIFFNESS));
  optimize(edges, SOLVE);

  const moves = nodes.map(({ value }, index) => sim3.compose(value, sim3.inverse(before[index])));
  moveKeyframes(map, moves);
  map.loops.push({ stampNs: newest.stampNs, placeStampNs: place.stampNs });
}

/** `kept` takes over the observations of `repeat`, and its place in keyframes and frames. */
function fusePoint(map: SlamMap, kept: MapPoint, repeat: MapPoint): void {
  for (const { keyframe, featureId } of repeat.observations) {
    keyframe.points[keyframe.points.indexOf(repeat)] = kept;
    if (map.points.has(featureId)) map.points.set(featureId, kept);
  }
  kept.observations = [...kept.observations, ...repeat.observations].sort(
    (a, b) => a.keyframe.index - b.keyframe.index,
  );
  repeat.observations = [];
  map.fusedPoints++;
}

/** Makes the matched points of the newest keyframe one with the old ones, so that every later adjustment holds the loop. */
export function fuseWithPlace({ place, matches }: Recognition): void {
  const { map } = place;
  const newest = map.keyframes[map.keyframes.length - 1];
  for (const { feature, point } of matches) {
    const [older, younger] = [point, newest.points[feature]].sort((a, b) => a.id - b.id);
    // Two corners that one image shows side by side are two points, however alike.
    const isDistinct = younger.observations.some(({ keyframe }) => isSeenFrom(older, keyframe));
    if (!isDistinct && older.observations.length > 0) fusePoint(map, older, younger);
  }
  newest.links.push(place);
}
