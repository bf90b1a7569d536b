/** Moves of a map that no window's adjustment makes. */
import * as mat3 from "../geometry/mat3.ts";
import type { Similarity } from "../geometry/sim3.ts";
import * as sim3 from "../geometry/sim3.ts";
import * as so3 from "../geometry/so3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { moveLandmark } from "./landmark.ts";
import { pointsOf, type SlamMap } from "./map.ts";

/** Moves the newest keyframes, each by its S_new_old, with their frames and the points that they were the last to see. */
export function moveKeyframes(map: SlamMap, moves: readonly Similarity[]): void {
  const first = map.keyframes.length - moves.length;
  const moved = map.keyframes.slice(first);
  for (const point of pointsOf(moved)) {
    const last = point.observations.at(-1);
    if (!last || last.keyframe.index < first) continue;
    const move = moves[last.keyframe.index - first];
    point.landmark.value = moveLandmark(move, point.landmark.value);
    point.prior = { mean: point.prior.mean / move.scale, sigma: point.prior.sigma / move.scale };
    point.sigma /= move.scale;
  }
  for (const [index, { T_map_camera, frames }] of moved.entries()) {
    const { R, t } = sim3.applyToPose(moves[index], T_map_camera.value);
    T_map_camera.value = { R: so3.renormalize(R), t };
    for (const frame of frames)
      frame.T_keyframe_camera = {
        ...frame.T_keyframe_camera,
        t: vec3.scale(frame.T_keyframe_camera.t, moves[index].scale),
      };
  }
  map.corrections++;
  map.lastCorrection = moves[moves.length - 1];
}

/** Scales the map about each of the newest keyframes by its factor, and the steps between them too. The first stays put. */
export function stretchKeyframes(map: SlamMap, factors: readonly number[]): void {
  const places = map.keyframes.slice(-factors.length).map(({ T_map_camera }) => T_map_camera.value.t);
  let [place] = places;
  const moves = factors.map((scale, at): Similarity => {
    if (at > 0) place = vec3.addScaled(place, vec3.sub(places[at], places[at - 1]), (factors[at - 1] + scale) / 2);
    return { scale, R: mat3.IDENTITY, t: vec3.addScaled(place, places[at], -scale) };
  });
  moveKeyframes(map, moves);
}
