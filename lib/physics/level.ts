/**
 * The level floor that is assumed where the map says nothing: the first floor, or the last surface that the map gave.
 * Every rule here is continuous in the estimate, so that a body that is at the edge of belief does not hop.
 */
import { clamp, mean } from "../base/statistics.ts";

export interface Level {
  readonly heightM: number;
  /** Where the estimate has had its planted soles of late. The difference is its lasting error, or else a slope. */
  readonly seenM: number;
}

export const FIRST_FLOOR: Level = { heightM: 0, seenM: 0 };

/** Half a stair's rise. A sole that is further from a surface is likelier to be on another step. */
export const HALF_RISE_M = 0.085;

/** A difference is taken for an error up to the first figure, and for real from the second. */
type Belief = readonly [errorM: number, realM: number];

/** Between one sole and the last ones, and between those and the level. */
const SUDDEN: Belief = [0.06, 0.12];
const LASTING: Belief = [HALF_RISE_M, 0.2];
/** About two steps. */
const MEMORY_S = 1;

function errorIn(differenceM: number, [errorM, realM]: Belief): number {
  const mostM = errorM * clamp((realM - Math.abs(differenceM)) / (realM - errorM), 0, 1);
  return clamp(differenceM, -mostM, mostM);
}

function isOn(level: Level, seenM: number): boolean {
  return Math.abs(level.seenM - seenM) < SUDDEN[1] && Math.abs(level.heightM - level.seenM) < LASTING[1];
}

/** The ground's height for a point that touches it and is estimated at `seenM`. Undefined if that is off the level. */
export function heightOn(level: Level | undefined, seenM: number): number | undefined {
  if (!level || !isOn(level, seenM)) return undefined;
  return seenM + errorIn(level.seenM - seenM, SUDDEN) + errorIn(level.heightM - level.seenM, LASTING);
}

export interface Tread {
  readonly seenM: number;
  /** The map's height there, if it has one that fits. */
  readonly mappedM: number | undefined;
}

/** The level after these soles have been planted for this long. Undefined once they have left it for something unmapped. */
export function levelAfter(level: Level | undefined, treads: readonly Tread[], seconds: number): Level | undefined {
  if (treads.length === 0) return level;
  const share = -Math.expm1(-seconds / MEMORY_S);
  const followed = (from: Level, seenM: number): number => from.seenM + share * (seenM - from.seenM);
  const mapped = treads.find(({ mappedM }) => mappedM !== undefined);
  if (mapped?.mappedM !== undefined) {
    const { mappedM: heightM, seenM } = mapped;
    const isSame = level && Math.abs(level.heightM - heightM) < HALF_RISE_M;
    return { heightM, seenM: isSame ? followed(level, seenM) : heightM };
  }
  const heightsM = treads.map(({ seenM }) => seenM);
  const staying = heightsM.filter((seenM) => level && isOn(level, seenM));
  if (level && staying.length > 0) return { ...level, seenM: followed(level, mean(staying)) };
  const lowestM = Math.min(...heightsM);
  return Math.abs(lowestM) <= HALF_RISE_M ? { heightM: 0, seenM: lowestM } : undefined;
}
