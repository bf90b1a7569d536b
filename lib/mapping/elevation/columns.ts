/** The points over a grid, sorted into upright columns that are wide enough to hold a few points of each surface. */
import { groupByKey, type SurfaceCloud } from "./cloud.ts";
import { cellAt, type GridLayout, layoutAround } from "./grid.ts";

/** Holds a point of every surface that is sampled 4 cm apart, however its lattice is turned. */
const NARROWEST_COLUMN_M = 0.06;
/** Columns double in width for a sparse cloud, up to 48 cm. */
const MAX_DOUBLINGS = 3;
/** Columns are wide enough once one that has points has, on average, this many neighbours that do. */
const DENSE_NEIGHBOURS = 4;
/** Two points are on one level if their heights differ by less than this share of a column's width: a slope of 34°. */
const LEVEL_SHARE = 2 / 3;
/** Nor by more than this, which is less than a stair's rise. */
const MAX_LEVEL_TOLERANCE_M = 0.12;

export interface Columns {
  /** Its outermost columns are empty, so every column with points has eight neighbours. */
  readonly layout: GridLayout;
  /** What to add to a column's index for each of those. */
  readonly neighbours: Int32Array;
  /** Heights closer than this are one level. */
  readonly toleranceM: number;
  /** Column c has the entries from `starts[c]` to before `starts[c + 1]`, lowest first. */
  readonly starts: Uint32Array;
  /** Each entry's index in the cloud. */
  readonly points: Uint32Array;
  readonly heightsM: Float64Array;
}

function neighboursIn({ cellsPerSide: side }: GridLayout): Int32Array {
  return Int32Array.of(-1, 1, -side, side, -side - 1, side + 1, -side + 1, side - 1);
}

function isDense(layout: GridLayout, starts: Uint32Array): boolean {
  const neighbours = neighboursIn(layout);
  let [occupied, pairs] = [0, 0];
  for (let column = 0; column < starts.length - 1; column++) {
    if (starts[column] === starts[column + 1]) continue;
    occupied++;
    for (const step of neighbours) if (starts[column + step] < starts[column + step + 1]) pairs++;
  }
  return pairs >= DENSE_NEIGHBOURS * occupied;
}

/** `chosen` are the indices of the points to take, all within `reachM` of the centre of `grid` along x and y. */
export function sortIntoColumns(
  { positions }: SurfaceCloud,
  chosen: readonly number[],
  grid: GridLayout,
  reachM: number,
): Columns {
  const keys = new Uint32Array(chosen.length);
  for (let doublings = 0; ; doublings++) {
    const widthM = Math.max(NARROWEST_COLUMN_M, grid.cellSizeM) * 2 ** doublings;
    // On each side, one more for the snap to the lattice and one for the empty border.
    const side = Math.ceil((2 * reachM) / widthM) + 4;
    const layout = layoutAround(grid.centreXM, grid.centreYM, widthM, side);
    for (let at = 0; at < chosen.length; at++)
      keys[at] = cellAt(layout, positions[3 * chosen[at]], positions[3 * chosen[at] + 1]);
    const { starts, order } = groupByKey(keys, side * side);
    if (doublings < MAX_DOUBLINGS && !isDense(layout, starts)) continue;

    const points = order.map((at) => chosen[at]);
    for (let column = 0; column < side * side; column++)
      sortByHeight(points, starts[column], starts[column + 1], positions);
    const heightsM = new Float64Array(points.length);
    for (let at = 0; at < points.length; at++) heightsM[at] = positions[3 * points[at] + 2];
    const toleranceM = Math.min(LEVEL_SHARE * widthM, MAX_LEVEL_TOLERANCE_M);
    return { layout, neighbours: neighboursIn(layout), toleranceM, starts, points, heightsM };
  }
}

/** Up to this many, an insertion sort is faster than the built-in one. Most columns hold fewer than ten. */
const SHORT_COLUMN = 64;

function sortByHeight(points: Uint32Array, start: number, end: number, positions: SurfaceCloud["positions"]): void {
  if (end - start > SHORT_COLUMN) {
    points.subarray(start, end).sort((a, b) => positions[3 * a + 2] - positions[3 * b + 2]);
    return;
  }
  for (let next = start + 1; next < end; next++) {
    const point = points[next];
    let at = next;
    for (; at > start && positions[3 * points[at - 1] + 2] > positions[3 * point + 2]; at--)
      points[at] = points[at - 1];
    points[at] = point;
  }
}

/** The first entry of a column that is at least so high, or the column's end. */
export function firstFrom({ starts, heightsM }: Columns, column: number, heightM: number): number {
  let low = starts[column];
  for (let high = starts[column + 1]; low < high; ) {
    const middle = (low + high) >> 1;
    if (heightsM[middle] < heightM) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** How many of a column's neighbours have a point on a level, counted up to `enough`. */
export function neighboursOnLevel(columns: Columns, column: number, heightM: number, enough: number): number {
  const { neighbours, starts, heightsM, toleranceM } = columns;
  let count = 0;
  for (let at = 0; at < neighbours.length && count < enough; at++) {
    const neighbour = column + neighbours[at];
    const entry = firstFrom(columns, neighbour, heightM - toleranceM);
    if (entry < starts[neighbour + 1] && heightsM[entry] <= heightM + toleranceM) count++;
  }
  return count;
}
