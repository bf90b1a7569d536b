/** Picks the floor out of the points that a keyframe sees. The paper segments the image; gravity and the body do here. */

import { rms } from "../base/statistics.ts";
import { correlation, svd3 } from "../geometry/svd.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { type MapPoint, placeOf } from "../slam/map.ts";
import type { View } from "./view.ts";

/** Farther off, a small tilt is a large height, and the floor may be another one. */
const MAX_RANGE_M = 5;
/** The floor's points lie in a slab this thick. */
export const SLAB_M = 0.08;
const MIN_POINTS = 8;
/** A wall has points at every height, and a floor at one: the slab holds this share of all that could be the floor. */
const MIN_SHARE = 0.4;
/** The edge of a skirting board is a line. A floor spreads this much across its longer extent too. */
const MIN_BREADTH_M = 0.15;

export interface FloorPatch {
  /** In the map. */
  readonly centre: Vec3;
  readonly rangeM: number;
  readonly points: readonly MapPoint[];
}

/** The most heights that fit in one slab, of heights in rising order. */
function densest<T extends { readonly belowM: number }>(sorted: readonly T[]): T[] {
  let [first, best]: [number, T[]] = [0, []];
  for (const [last, { belowM }] of sorted.entries()) {
    while (belowM - sorted[first].belowM > SLAB_M) first++;
    if (last + 1 - first > best.length) best = sorted.slice(first, last + 1);
  }
  return best;
}

/** A level patch of points within `bandM` of `expectedM` below the camera. */
export function findFloor(
  { T_map_camera, keyframe }: View,
  up: Vec3,
  metresPerUnit: number,
  expectedM: number,
  bandM: number,
): FloorPatch | undefined {
  const candidates = keyframe.points
    .flatMap((point) => {
      const place = placeOf(point);
      if (!place) return [];
      const toCameraM = vec3.scale(vec3.sub(T_map_camera.value.t, place), metresPerUnit);
      return { point, place, belowM: vec3.dot(up, toCameraM), rangeM: vec3.norm(vec3.cross(up, toCameraM)) };
    })
    .filter(({ belowM, rangeM }) => rangeM < MAX_RANGE_M && Math.abs(belowM - expectedM) < bandM + 2 * SLAB_M)
    .sort((a, b) => a.belowM - b.belowM);
  const slab = densest(candidates);
  if (slab.length < Math.max(MIN_POINTS, MIN_SHARE * candidates.length)) return undefined;
  if (Math.abs(slab[slab.length >> 1].belowM - expectedM) > bandM) return undefined;
  const centre = vec3.centroid(slab.map(({ place }) => place));
  const offsets = slab.map(({ place }) => vec3.sub(place, centre));
  const breadthM = metresPerUnit * Math.sqrt(svd3(correlation(offsets, offsets)).singular[1] / slab.length);
  return breadthM < MIN_BREADTH_M
    ? undefined
    : { centre, rangeM: rms(slab.map(({ rangeM }) => rangeM)), points: slab.map(({ point }) => point) };
}
