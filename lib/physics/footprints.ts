/** Where someone has stood on something that the map lacks, their own feet have mapped it. */
import { sum } from "../base/statistics.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { HALF_RISE_M } from "./level.ts";
import { SOLE_SIGMA_M, type Terrain } from "./terrain.ts";

export interface Footprint {
  /** The mean of one sole over one stance. */
  readonly place: Vec3;
  /** The inverse variance of its height, up to a common factor. */
  readonly weight: number;
}

/** The ground is taken to reach this far round a print: as far as the shoe does, and the error of its place. */
const RADIUS_M = 0.08;
/** Prints that are this near each other, and less than half a rise apart, are on one surface. */
const SAME_SURFACE_M = 0.25;
/** No foot is further from the middle of both in a stride. Prints on another storey are. */
const STRIDE_M = 0.9;
/** A print is all that is known there, and is the mean of a stance. A sole stands about 1 cm above it. */
const SIGMA_M = 0.007;

function levelDistance([x, y]: Vec3, xM: number, yM: number): number {
  return Math.sqrt((x - xM) ** 2 + (y - yM) ** 2);
}

/** Gives each print the mean height of those on its surface. */
export function merged(prints: readonly Footprint[]): Vec3[] {
  return prints.map(({ place: [x, y, z] }) => {
    const same = prints.filter(
      ({ place }) => Math.abs(place[2] - z) < HALF_RISE_M && levelDistance(place, x, y) < SAME_SURFACE_M,
    );
    return [x, y, sum(same.map(({ place, weight }) => weight * place[2])) / sum(same.map(({ weight }) => weight))];
  });
}

/** The terrain round someone's feet, with the nearest print wherever the map is less sure than a sole. */
export function withPrints(terrain: Terrain, prints: readonly Vec3[], feet: Vec3): Terrain {
  const near = prints.filter((print) => vec3.distance(print, feet) < STRIDE_M);
  if (near.length === 0) return terrain;
  return (xM, yM) => {
    let cell = terrain(xM, yM);
    if (cell && cell.varianceM2 <= SOLE_SIGMA_M ** 2) return cell;
    let nearestM = RADIUS_M;
    for (const print of near) {
      const distanceM = levelDistance(print, xM, yM);
      if (distanceM < nearestM) [nearestM, cell] = [distanceM, { heightM: print[2], varianceM2: SIGMA_M ** 2 }];
    }
    return cell;
  };
}
