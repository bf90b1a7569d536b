/** The cells that hold a point of the ground, and their heights. */
import type { SurfaceCloud } from "./cloud.ts";
import type { Columns } from "./columns.ts";
import type { SettledLevels } from "./edges.ts";
import { cellAt, type ElevationGrid, type GridLayout } from "./grid.ts";

/** No point is trusted beyond a millimetre, so that no weight is infinite. */
const MIN_VARIANCE_M2 = 1e-6;

export interface MeasuredGrid extends ElevationGrid {
  /** 1 for a cell whose height may be carried into a wide hole. */
  readonly isFlat: Uint8Array;
}

/** A column that straddles an edge holds the ground of two levels, each of which a neighbour has too. */
function isGround(
  { neighbours, toleranceM }: Columns,
  levelsM: Float64Array,
  column: number,
  heightM: number,
): boolean {
  if (Number.isNaN(levelsM[column])) return false;
  if (Math.abs(heightM - levelsM[column]) <= toleranceM) return true;
  for (const step of neighbours) if (Math.abs(heightM - levelsM[column + step]) <= toleranceM) return true;
  return false;
}

/**
 * Each cell takes its highest point of the ground, averaged by inverse variance with the points round it that are on
 * its level. Their errors are mostly shared, so the variance is their typical one plus their scatter, and does not
 * shrink with their number.
 */
export function measureCells(
  { positions, variances }: SurfaceCloud,
  columns: Columns,
  levels: SettledLevels,
  layout: GridLayout,
  pointSigmaM: number,
): MeasuredGrid {
  const { starts, points, heightsM, toleranceM } = columns;
  const side = columns.layout.cellsPerSide;
  const cellCount = layout.cellsPerSide ** 2;
  const weights = new Float64Array(points.length);
  const entryOfCell = new Int32Array(cellCount).fill(-1);
  const columnOfCell = new Uint32Array(cellCount);
  for (let column = 0; column < side * side; column++) {
    for (let entry = starts[column]; entry < starts[column + 1]; entry++) {
      if (!isGround(columns, levels.heightsM, column, heightsM[entry])) continue;
      const point = points[entry];
      weights[entry] = 1 / Math.max(variances ? variances[point] : pointSigmaM ** 2, MIN_VARIANCE_M2);
      const cell = cellAt(layout, positions[3 * point], positions[3 * point + 1]);
      if (cell < 0 || (entryOfCell[cell] >= 0 && heightsM[entryOfCell[cell]] > heightsM[entry])) continue;
      entryOfCell[cell] = entry;
      columnOfCell[cell] = column;
    }
  }

  const elevation = new Float32Array(cellCount).fill(Number.NaN);
  const variance = new Float32Array(cellCount).fill(Number.NaN);
  const isFlat = new Uint8Array(cellCount);
  for (let cell = 0; cell < cellCount; cell++) {
    if (entryOfCell[cell] < 0) continue;
    const column = columnOfCell[cell];
    const ownM = heightsM[entryOfCell[cell]];
    let count = 0;
    let weightSum = 0;
    let riseSum = 0;
    let squareSum = 0;
    // The entries of three columns in a row follow one another.
    for (let middle = column - side; middle <= column + side; middle += side) {
      for (let entry = starts[middle - 1]; entry < starts[middle + 2]; entry++) {
        const riseM = heightsM[entry] - ownM;
        if (weights[entry] === 0 || Math.abs(riseM) > 1.5 * toleranceM) continue;
        count++;
        weightSum += weights[entry];
        riseSum += weights[entry] * riseM;
        squareSum += weights[entry] * riseM * riseM;
      }
    }
    const meanRiseM = riseSum / weightSum;
    elevation[cell] = ownM + meanRiseM;
    variance[cell] = (count + squareSum) / weightSum - meanRiseM ** 2;
    isFlat[cell] = levels.isFlat[column];
  }
  return { ...layout, elevation, variance, isFlat };
}
