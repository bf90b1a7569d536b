/** Puts a map into the world, where the IMUs had carried the camera when the map began. */
import { median } from "../base/statistics.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Similarity } from "../geometry/sim3.ts";
import * as so3 from "../geometry/so3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { aboutVertical, headingOf } from "../inertial/heading.ts";
import type { Alignment } from "./alignment.ts";
import { footingsOf } from "./levels.ts";
import { cameraAt, type Fix } from "./reckoning.ts";
import type { View } from "./view.ts";

/** The map's first views over this long are laid onto the reckoning: enough to average, and too short to drift. */
const OVERLAP_S = 0.7;
/** Soles that the map puts within half a stair's rise of z = 0, this soon after it began, are on the first floor. */
const FIRST_FLOOR = { bandM: 0.09, withinS: 5 };

export function placeMap(views: readonly View[], alignment: Alignment, start: Fix): Similarity {
  const { metresPerUnit: scale, up, calibration } = alignment;
  const firstS = views[0].moment.timeS;
  const pairs = views
    .filter(({ moment }) => moment.timeS < firstS + OVERLAP_S)
    .map(({ T_map_camera, moment }) => ({ seen: T_map_camera.value, reckoned: cameraAt(start, moment, calibration) }));
  const R_level_map = so3.aligning(up, vec3.UNIT_Z);
  const turns = pairs.map(({ seen, reckoned }) =>
    mat3.multiply(reckoned.R, mat3.transpose(mat3.multiply(R_level_map, seen.R))),
  );
  const R = mat3.multiply(
    aboutVertical(headingOf(turns.reduce((sum, turn) => mat3.addScaled(sum, turn, 1)))),
    R_level_map,
  );
  const t = vec3.centroid(pairs.map(({ seen, reckoned }) => vec3.addScaled(reckoned.t, mat3.apply(R, seen.t), -scale)));
  const early = views.filter(({ moment }) => moment.timeS < firstS + FIRST_FLOOR.withinS);
  const heightsM = footingsOf(early, up, scale, calibration)
    .map(({ groundM }) => groundM + t[2])
    .filter((heightM) => Math.abs(heightM) < FIRST_FLOOR.bandM);
  return { scale, R, t: vec3.addScaled(t, vec3.UNIT_Z, -median(heightsM) || 0) };
}
