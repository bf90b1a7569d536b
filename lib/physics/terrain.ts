/** The map as the physics reads it: heights that can be relied on. */
import { clamp } from "../base/statistics.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import { HALF_RISE_M } from "./level.ts";

export interface Cell {
  readonly heightM: number;
  readonly varianceM2: number;
}

/** The mapped height over a place, if there is one. */
export type Terrain = (xM: number, yM: number) => Cell | undefined;

export const UNMAPPED: Terrain = () => undefined;

export interface Surface {
  readonly heightM: number;
  readonly sigmaM: number;
}

/** Of the estimated height of a planted sole. */
export const SOLE_SIGMA_M = 0.02;
/** A cell that is less sure than this knows no more than the body does. Holes that were filled in soon are. */
const TRUSTED_SIGMA_M = 0.04;
/** A height is the median of three by three samples this far apart, so that a stray cell counts for nothing. */
const SAMPLE_SPACING_M = 0.02;
/** Of those nine, this many must be trusted and lie this near the median. A wall's side and clutter fail that. */
const AGREEING = { samples: 5, withinM: 0.02 };
/** A mapped height differs from zero if it is this many sigmas off. */
const FLOOR_SIGMAS = 3.5;

const samples = new Float64Array(9);

/**
 * The first floor is at zero by definition, and is mapped from afar. A height that the map cannot tell from zero is
 * zero, unless it is above and the body is there too.
 */
function levelled(heightM: number, sigmaM: number, bodyM: number): Surface {
  const odds = heightM === 0 ? 0 : (heightM / Math.min(HALF_RISE_M, FLOOR_SIGMAS * sigmaM)) ** 8;
  const [floorShare, floorM] = [1 / (1 + odds), clamp(bodyM, 0, Math.max(0, heightM))];
  return { heightM: heightM + floorShare * (floorM - heightM), sigmaM: (1 - floorShare) * sigmaM };
}

/** The surface over or under a point of a body, if the map is sure of one. */
export function surfaceAt(terrain: Terrain, [xM, yM, zM]: Vec3): Surface | undefined {
  let count = 0;
  let variancesM2 = 0;
  for (let i = -1; i <= 1; i++)
    for (let j = -1; j <= 1; j++) {
      const cell = terrain(xM + i * SAMPLE_SPACING_M, yM + j * SAMPLE_SPACING_M);
      if (!cell || !(cell.varianceM2 <= TRUSTED_SIGMA_M ** 2)) continue;
      variancesM2 += cell.varianceM2;
      let slot = count++;
      for (; slot > 0 && samples[slot - 1] > cell.heightM; slot--) samples[slot] = samples[slot - 1];
      samples[slot] = cell.heightM;
    }
  const medianM = samples[count >> 1];
  let agreeing = 0;
  for (let at = 0; at < count; at++) if (Math.abs(samples[at] - medianM) <= AGREEING.withinM) agreeing++;
  return agreeing >= AGREEING.samples ? levelled(medianM, Math.sqrt(variancesM2 / count), zM) : undefined;
}
