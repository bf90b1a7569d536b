/**
 * Puts the floor's patches that lie at one height on one plane, which need not be level. When the head turns on the spot,
 * no point outlasts the turn, and then the floor alone carries the scale across it.
 */
import { thinned } from "../base/series.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { onPlaneFactor, type Plane } from "../slam/factors/on-plane.ts";
import { landmarkVariable } from "../slam/landmark.ts";
import type { MapPoint } from "../slam/map.ts";
import type { Factor } from "../solver/factor.ts";
import { optimize } from "../solver/optimize.ts";
import { directionVariable, vectorVariable } from "../solver/variable.ts";
import type { Alignment } from "./alignment.ts";
import { findFloor, SLAB_M } from "./floor.ts";
import { cameraHeightM, timeOfView, type View } from "./view.ts";

/** A floor is taken to be flat to within this, and over this far. It may lie this far below the feet, as seen from stairs. */
const FLAT = { sigmaM: 0.02, reachM: 8, belowFeetM: 1.2 };
/** Neighbouring views show the same points. */
const SPACING_S = 0.45;
/** Fewer points than this give a plane too rough to hold new ones to. */
const MIN_SETTLED_POINTS = 60;

interface Floor extends Plane {
  readonly points: Set<MapPoint>;
}

/** Adds each view's patch to the floor that it lies on, or to a new one. */
function gather(floors: Floor[], views: readonly View[], { up, metresPerUnit, calibration }: Alignment): Floor[] {
  const bandM = FLAT.belowFeetM / 2 + SLAB_M;
  for (const view of thinned(views, timeOfView, SPACING_S)) {
    const patch = findFloor(
      view,
      up,
      metresPerUnit,
      cameraHeightM(view.moment, calibration) + FLAT.belowFeetM / 2,
      bandM,
    );
    if (!patch) continue;
    const isUnder = (centre: Vec3): boolean => {
      const apartM = vec3.scale(vec3.sub(patch.centre, centre), metresPerUnit);
      return Math.abs(vec3.dot(up, apartM)) < SLAB_M && vec3.norm(apartM) < FLAT.reachM;
    };
    const floor = floors.find(({ centre }) => isUnder(centre));
    if (floor) for (const point of patch.points) floor.points.add(point);
    else
      floors.push({
        centre: patch.centre,
        normal: directionVariable(up),
        offset: vectorVariable([0]),
        points: new Set(patch.points),
      });
  }
  return floors;
}

function factorsOf(floors: readonly Floor[], { metresPerUnit }: Alignment): Factor[] {
  return floors.flatMap((floor) =>
    [...floor.points].map(({ landmark }) => onPlaneFactor(landmark, floor, FLAT.sigmaM / metresPerUnit)),
  );
}

/** For a solve that moves all these keyframes' points. The planes are free. */
export function flatFloorFactors(views: readonly View[], alignment: Alignment): Factor[] {
  return factorsOf(gather([], views, alignment), alignment);
}

/** For a window's solve: its points join the planes that older keyframes have found, which stay as they are. */
export function settledFloorFactors(older: readonly View[], window: readonly View[], alignment: Alignment): Factor[] {
  const sigma = FLAT.sigmaM / alignment.metresPerUnit;
  const settled = gather([], older, alignment)
    .filter(({ points }) => points.size >= MIN_SETTLED_POINTS)
    .map((floor): Floor => {
      const fits = [...floor.points].map(({ landmark }) =>
        onPlaneFactor(landmarkVariable(landmark.value).fix(), floor, sigma),
      );
      optimize(fits, { maxIterations: 2 });
      return { centre: floor.centre, normal: floor.normal.fix(), offset: floor.offset.fix(), points: new Set() };
    });
  if (settled.length > 0) gather([...settled], window, alignment);
  return factorsOf(settled, alignment);
}
