/**
 * Which of the surfaces in each column is the ground. The choice spreads outwards from the feet: it is the highest
 * surface that one could step onto from the column before, or else the lowest that is not overhead.
 */
import type { Vec3 } from "../../geometry/vec3.ts";
import { type Columns, neighboursOnLevel } from "./columns.ts";
import { cellAt } from "./grid.ts";

export interface Clearances {
  /** A surface with ground beneath it is itself the ground up to this far above the last, as an open stair's tread is. */
  readonly maxStepM: number;
  /** A surface that begins this far above the ground is overhead, even where nothing was seen beneath it. */
  readonly overheadM: number;
}

/** Rise over run of the steepest stairs. */
export const MAX_SLOPE = 1;
/** A point is a stray unless so many neighbouring columns have its level, as they do along a wall or at a corner. */
const MIN_NEIGHBOURS = 2;
/** Or unless it is one of so many in an unbroken upright row, as on a pole. */
const MIN_POLE_POINTS = 5;
/** Surfaces are apart if more than this many tolerances of height between them are empty. */
const GAP_TOLERANCES = 3;
/** A patch that lies under a surface is a reflection or a mismatch, unless so many neighbouring columns have it too. */
const MIN_NEIGHBOURS_BENEATH = 4;

export interface Levels {
  /** The ground's height in each column, or NaN. */
  readonly heightsM: Float64Array;
  /** 1 where that is the top of a wall, a riser or a pole. */
  readonly isUpright: Uint8Array;
}

/** Heights in a column with no gap between them. */
interface Solid {
  readonly bottomM: number;
  readonly topM: number;
}

/** Lowest first, without the strays, and cut off at `ceilingM`. */
function solidsIn(columns: Columns, column: number, ceilingM: number): Solid[] {
  const { starts, heightsM, toleranceM } = columns;
  const gapM = GAP_TOLERANCES * toleranceM;
  const solids: Solid[] = [];
  const end = starts[column + 1];
  for (let first = starts[column], last = first; first < end; first = ++last) {
    while (last + 1 < end && heightsM[last + 1] - heightsM[last] <= gapM) last++;
    const isPole = last - first + 1 >= MIN_POLE_POINTS && heightsM[last] - heightsM[first] > 2 * gapM;
    const isStray = (entry: number): boolean =>
      !isPole && neighboursOnLevel(columns, column, heightsM[entry], MIN_NEIGHBOURS) < MIN_NEIGHBOURS;
    let [bottom, top] = [first, last];
    while (top >= bottom && (heightsM[top] > ceilingM || isStray(top))) top--;
    while (bottom < top && isStray(bottom)) bottom++;
    if (top >= bottom) solids.push({ bottomM: heightsM[bottom], topM: heightsM[top] });
  }
  return solids;
}

function groundAmong(solids: readonly Solid[], columns: Columns, column: number, reachM: number): Solid | undefined {
  const isWide = ({ bottomM }: Solid): boolean =>
    neighboursOnLevel(columns, column, bottomM, MIN_NEIGHBOURS_BENEATH) >= MIN_NEIGHBOURS_BENEATH;
  const candidates = solids.length > 1 && solids.some(isWide) ? solids.filter(isWide) : solids;
  return candidates.findLast(({ bottomM }) => bottomM <= reachM) ?? candidates[0];
}

/** The mean of the top layer, since its highest point is biased by noise. */
function topOf({ starts, heightsM, toleranceM }: Columns, column: number, { topM }: Solid): number {
  let [sumM, count] = [0, 0];
  for (let entry = starts[column]; entry < starts[column + 1] && heightsM[entry] <= topM; entry++) {
    if (heightsM[entry] < topM - toleranceM) continue;
    sumM += heightsM[entry];
    count++;
  }
  return sumM / count;
}

/** `from`, then the numbers above it and below `count`, then those below it. */
function outwards(from: number, count: number): number[] {
  return Array.from({ length: count }, (_, at) => (from + at < count ? from + at : count - 1 - at));
}

export function chooseLevels(columns: Columns, [xM, yM, feetM]: Vec3, { maxStepM, overheadM }: Clearances): Levels {
  const { cellsPerSide: side, cellSizeM: widthM } = columns.layout;
  const heightsM = new Float64Array(side * side).fill(Number.NaN);
  const isUpright = new Uint8Array(side * side);
  /** The last ground on the way from the feet, and how far back it was seen. It is never below them: a pit ends. */
  const footingM = new Float64Array(side * side).fill(feetM);
  const unseenM = new Float64Array(side * side);
  const start = cellAt(columns.layout, xM, yM);
  const [startI, startJ] = [start % side, Math.floor(start / side)];
  const alongX = outwards(startI, side);
  for (const j of outwards(startJ, side)) {
    for (const i of alongX) {
      const [column, di, dj] = [i + j * side, i - startI, j - startJ];
      const backI = 2 * Math.abs(di) >= Math.abs(dj) ? Math.sign(di) : 0;
      const backJ = 2 * Math.abs(dj) >= Math.abs(di) ? Math.sign(dj) : 0;
      const before = column - backI - backJ * side;
      const lastM = footingM[before];
      footingM[column] = lastM;
      unseenM[column] = unseenM[before] + widthM;
      if (columns.starts[column] === columns.starts[column + 1]) continue;

      const ground = groundAmong(solidsIn(columns, column, lastM + overheadM), columns, column, lastM + maxStepM);
      if (!ground) continue;
      heightsM[column] = topOf(columns, column, ground);
      isUpright[column] = Number(ground.topM - ground.bottomM > 2 * columns.toleranceM);
      const climbM = Math.min(maxStepM + MAX_SLOPE * unseenM[before], overheadM - maxStepM);
      if (heightsM[column] <= lastM + climbM) footingM[column] = Math.max(heightsM[column], feetM);
      unseenM[column] = 0;
    }
  }
  return { heightsM, isUpright };
}
