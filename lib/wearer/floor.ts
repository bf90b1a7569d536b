/** Picks the floor out of the points that a keyframe sees. The paper segments the image; gravity and the body do here. */

import { rms } from "../base/statistics.ts";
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
  let [first, bestFirst, bestCount] = [0, 0, 0];
  for (let last = 0; last < sorted.length; last++) {
    while (sorted[last].belowM - sorted[first].belowM > SLAB_M) first++;
    if (last + 1 - first > bestCount) [bestFirst, bestCount] = [first, last + 1 - first];
  }
  return sorted.slice(bestFirst, bestFirst + bestCount);
}

/** The standard deviation of level places about their centre, across their longer extent. */
function breadthOf(places: readonly Vec3[], centre: Vec3, up: Vec3): number {
  const [east, north] = vec3.tangentBasis(up);
  let [xx, xy, yy] = [0, 0, 0];
  for (const place of places) {
    const offset = vec3.sub(place, centre);
    const x = vec3.dot(offset, east);
    const y = vec3.dot(offset, north);
    xx += x * x;
    xy += x * y;
    yy += y * y;
  }
  return Math.sqrt(Math.max(0, (xx + yy) / 2 - Math.hypot((xx - yy) / 2, xy)) / places.length);
}

/** A level patch of points within `bandM` of `expectedM` below the camera. */
export function findFloor(
  { T_map_camera, keyframe }: View,
  up: Vec3,
  metresPerUnit: number,
  expectedM: number,
  bandM: number,
): FloorPatch | undefined {
  const candidates: { point: MapPoint; place: Vec3; belowM: number; rangeM: number }[] = [];
  for (const point of keyframe.points) {
    const place = placeOf(point);
    if (!place) continue;
    const toCamera = vec3.sub(T_map_camera.value.t, place);
    const belowM = metresPerUnit * vec3.dot(up, toCamera);
    if (Math.abs(belowM - expectedM) >= bandM + 2 * SLAB_M) continue;
    const rangeM = metresPerUnit * vec3.norm(vec3.cross(up, toCamera));
    if (rangeM < MAX_RANGE_M) candidates.push({ point, place, belowM, rangeM });
  }
  candidates.sort((a, b) => a.belowM - b.belowM);
  const slab = densest(candidates);
  if (slab.length < Math.max(MIN_POINTS, MIN_SHARE * candidates.length)) return undefined;
  if (Math.abs(slab[slab.length >> 1].belowM - expectedM) > bandM) return undefined;
  const places = slab.map(({ place }) => place);
  const centre = vec3.centroid(places);
  return metresPerUnit * breadthOf(places, centre, up) < MIN_BREADTH_M
    ? undefined
    : { centre, rangeM: rms(slab.map(({ rangeM }) => rangeM)), points: slab.map(({ point }) => point) };
}
