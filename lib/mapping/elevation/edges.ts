/** Makes the columns' levels agree with their neighbours', so that a step has one edge and a table no islands. */
import type { Columns } from "./columns.ts";
import type { Levels } from "./levels.ts";

/** Level ground has its height in so many neighbouring columns, and a line in so many. */
const FLAT_NEIGHBOURS = 3;
const LINE_NEIGHBOURS = 2;
/** No slope rises by so many tolerances from one column to the next. */
const WALL_TOLERANCES = 3;
/** Noise spreads a riser over two columns, so the level ground on its two sides is at most this many away. */
const RISER_COLUMNS = 2;

export interface SettledLevels {
  /** The ground's height in each column, or NaN. */
  readonly heightsM: Float64Array;
  /** 1 for level ground. The top of a wall, a riser or a pole tells nothing of the ground beside it. */
  readonly isFlat: Uint8Array;
}

/** The lowest and the highest level ground near a column. */
function flatRangeRound(column: number, side: number, { heightsM, isFlat }: SettledLevels): [number, number] {
  let [lowestM, highestM] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let middle = column - RISER_COLUMNS * side; middle <= column + RISER_COLUMNS * side; middle += side) {
    for (let other = middle - RISER_COLUMNS; other <= middle + RISER_COLUMNS; other++) {
      if (!isFlat[other]) continue;
      lowestM = Math.min(lowestM, heightsM[other]);
      highestM = Math.max(highestM, heightsM[other]);
    }
  }
  return [lowestM, highestM];
}

/**
 * A column takes the level of the lowest ground near it if it holds only part of a riser, or if it is alone on its
 * level, as where the floor under a table happens to have no point.
 */
export function settleEdges({ neighbours, toleranceM, layout }: Columns, levels: Levels): SettledLevels {
  const { heightsM: topsM, isUpright } = levels;
  const isFlat = new Uint8Array(topsM.length);
  const isAmiss = new Uint8Array(topsM.length);
  for (let column = 0; column < topsM.length; column++) {
    if (Number.isNaN(topsM[column])) continue;
    let alike = 0;
    let alikeAndLevel = 0;
    for (let at = 0; at < neighbours.length; at++) {
      const riseM = topsM[column + neighbours[at]] - topsM[column];
      if (riseM > WALL_TOLERANCES * toleranceM) isAmiss[column] = 1;
      if (!(Math.abs(riseM) <= toleranceM)) continue;
      alike++;
      alikeAndLevel += 1 - isUpright[column + neighbours[at]];
    }
    isFlat[column] = Number(!isUpright[column] && alikeAndLevel >= FLAT_NEIGHBOURS);
    if (!isUpright[column] && alike < LINE_NEIGHBOURS) isAmiss[column] = 1;
  }
  const heightsM = topsM.map((topM, column) => {
    if (isFlat[column] || Number.isNaN(topM)) return topM;
    const [lowestM, highestM] = flatRangeRound(column, layout.cellsPerSide, { heightsM: topsM, isFlat });
    if (!isAmiss[column] && highestM <= topM + toleranceM) return topM;
    return Number.isFinite(lowestM) ? lowestM : Number.NaN;
  });
  return { heightsM, isFlat };
}
