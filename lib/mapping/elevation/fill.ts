/** Fills each hole from the nearest measured cell, which keeps a step's edge as sharp as the points show it. */
import type { ElevationGrid } from "./grid.ts";
import type { MeasuredGrid } from "./measure.ts";

/** The ground may have risen or fallen by this share of the distance from where it was seen, as one sigma. */
export const UNSEEN_SLOPE_SIGMA = 0.3;

/** For each cell, the nearest source (-1 if there is none) and the square of its distance in cells. */
interface Nearest {
  readonly sources: Int32Array;
  readonly squares: Float64Array;
}

/** The exact Euclidean feature transform, by the lower envelope of parabolas (Felzenszwalb and Huttenlocher). */
export function nearestSources(isSource: Uint8Array, side: number): Nearest {
  const nearestI = new Int32Array(side * side);
  for (let row = 0; row < side * side; row += side) {
    for (let i = 0, last = -1; i < side; i++) nearestI[row + i] = last = isSource[row + i] ? i : last;
    for (let i = side - 1, next = -1; i >= 0; i--) {
      if (isSource[row + i]) next = i;
      if (next >= 0 && (nearestI[row + i] < 0 || next - i < i - nearestI[row + i])) nearestI[row + i] = next;
    }
  }
  const sources = new Int32Array(side * side).fill(-1);
  const squares = new Float64Array(side * side);
  /** The rows whose parabolas form the envelope, each one's value at j = 0, and where it becomes the lowest. */
  const [rows, offsets, begins] = [new Int32Array(side), new Float64Array(side), new Float64Array(side)];
  for (let i = 0; i < side; i++) {
    let top = -1;
    for (let j = 0; j < side; j++) {
      if (nearestI[i + j * side] < 0) continue;
      const across = nearestI[i + j * side] - i;
      const offset = across * across + j * j;
      while (top > 0 && offset - offsets[top] <= 2 * (j - rows[top]) * begins[top]) top--;
      begins[top + 1] = top < 0 ? 0 : (offset - offsets[top]) / (2 * (j - rows[top]));
      rows[++top] = j;
      offsets[top] = offset;
    }
    for (let j = 0, at = 0; j < side && top >= 0; j++) {
      while (at < top && begins[at + 1] < j) at++;
      sources[i + j * side] = nearestI[i + rows[at] * side] + rows[at] * side;
      squares[i + j * side] = offsets[at] + j * (j - 2 * rows[at]);
    }
  }
  return { sources, squares };
}

/**
 * A hole within `spacingM` of a point is only the room between samples. A wider one is filled from flat ground alone,
 * so that a wall does not spread over the floor that it hides. The variance is the source's plus
 * (UNSEEN_SLOPE_SIGMA * distance)².
 */
export function fillHoles({ isFlat, ...grid }: MeasuredGrid, spacingM: number): ElevationGrid {
  const { cellsPerSide, cellSizeM } = grid;
  const isMeasured = new Uint8Array(isFlat.length);
  for (let cell = 0; cell < isFlat.length; cell++) isMeasured[cell] = Number(!Number.isNaN(grid.elevation[cell]));
  if (!isMeasured.includes(1)) return grid;
  const near = nearestSources(isMeasured, cellsPerSide);
  const far = isFlat.includes(1) ? nearestSources(isFlat, cellsPerSide) : near;
  const [elevation, variance] = [new Float32Array(isFlat.length), new Float32Array(isFlat.length)];
  const spacingSquare = (spacingM / cellSizeM) ** 2;
  const growthM2 = (UNSEEN_SLOPE_SIGMA * cellSizeM) ** 2;
  for (let cell = 0; cell < isFlat.length; cell++) {
    const { sources, squares } = near.squares[cell] <= spacingSquare ? near : far;
    elevation[cell] = grid.elevation[sources[cell]];
    variance[cell] = grid.variance[sources[cell]] + growthM2 * squares[cell];
  }
  return { ...grid, elevation, variance };
}
