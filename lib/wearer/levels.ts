/** Finds the stretches of a path that keep to one floor. They show gravity better than an IMU does, and stop drift in height. */
import { thinned } from "../base/series.ts";
import { median } from "../base/statistics.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Factor } from "../solver/factor.ts";
import { type Variable, vectorVariable } from "../solver/variable.ts";
import { isStanding } from "./body-log.ts";
import type { Calibration } from "./calibration.ts";
import { levelWalkFactor } from "./factors/level-walk.ts";
import { cameraHeightM, timeOfView, type View } from "./view.ts";

const SPACING_S = 0.2;
/** The ground before and after a view is the median of this many, which is about a stride. */
const NEIGHBOURS = 4;
/** Ground that rises this much from one stride to the next is a stair or a ramp. */
const STEP_M = 0.07;
const MIN_VIEWS = 8;
/** The error of the camera's height above the soles, as the posture gives it. */
const SIGMA_M = 0.03;
/** A stretch that is steeper than the error of an IMU's tilt can explain is a slope. */
const MAX_SLOPE = 0.035;

export interface Footing {
  readonly view: View;
  readonly cameraHeightM: number;
  /** Of the soles, along `up` from the map's origin. */
  readonly groundM: number;
}

export function footingsOf(views: readonly View[], up: Vec3, metresPerUnit: number, body: Calibration): Footing[] {
  const standing = views.filter(({ moment }) => isStanding(moment));
  return thinned(standing, timeOfView, SPACING_S).map((view) => {
    const heightM = cameraHeightM(view.moment, body);
    return { view, cameraHeightM: heightM, groundM: metresPerUnit * vec3.dot(up, view.T_map_camera.value.t) - heightM };
  });
}

function groundOf(footings: readonly Footing[]): number {
  return median(footings.map(({ groundM }) => groundM));
}

function isLevel(stretch: readonly Footing[], metresPerUnit: number): boolean {
  if (stretch.length < MIN_VIEWS) return false;
  const grounds = stretch.slice(NEIGHBOURS).map((_, at) => groundOf(stretch.slice(at, at + NEIGHBOURS + 1)));
  const [low, high] = [-1, 1].map((sign) =>
    grounds.reduce((best, groundM, at) => (sign * groundM > sign * grounds[best] ? at : best), 0),
  );
  const apartM =
    metresPerUnit * vec3.distance(stretch[low].view.T_map_camera.value.t, stretch[high].view.T_map_camera.value.t);
  return grounds[high] - grounds[low] < STEP_M + MAX_SLOPE * apartM;
}

export function levelStretches(footings: readonly Footing[], metresPerUnit: number): Footing[][] {
  const stretches: Footing[][] = [[]];
  for (const [at, footing] of footings.entries()) {
    const [before, after] = [
      footings.slice(Math.max(0, at - NEIGHBOURS), at + 1),
      footings.slice(at, at + NEIGHBOURS + 1),
    ];
    if (Math.abs(groundOf(after) - groundOf(before)) > STEP_M) stretches.push([]);
    else stretches[stretches.length - 1].push(footing);
  }
  return stretches.filter((stretch) => isLevel(stretch, metresPerUnit));
}

export function levelFactors(
  views: readonly View[],
  up: Variable<Vec3>,
  metresPerUnit: number,
  body: Calibration,
): Factor[] {
  return levelStretches(footingsOf(views, up.value, metresPerUnit, body), metresPerUnit).flatMap((stretch) => {
    const level = vectorVariable([groundOf(stretch) / metresPerUnit]);
    return stretch.map(({ view, cameraHeightM }) =>
      levelWalkFactor(view.T_map_camera, up, level, cameraHeightM / metresPerUnit, SIGMA_M / metresPerUnit),
    );
  });
}
