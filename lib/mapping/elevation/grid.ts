/** A square grid of ground heights, along the world's x and y. */
export interface ElevationGrid {
  readonly centreXM: number;
  readonly centreYM: number;
  readonly cellSizeM: number;
  readonly cellsPerSide: number;
  /** In metres. Cell (i, j) is at `i + j * cellsPerSide`, and (0, 0) is the -x, -y corner. NaN if nothing was seen. */
  readonly elevation: Float32Array;
  /** In m². That of a filled hole grows with its distance from what was seen. */
  readonly variance: Float32Array;
}

export type GridLayout = Omit<ElevationGrid, "elevation" | "variance">;

export interface GroundHeight {
  readonly heightM: number;
  readonly varianceM2: number;
}

/** The index of the cell that holds a place, or -1. */
export function cellAt({ centreXM, centreYM, cellSizeM, cellsPerSide }: GridLayout, xM: number, yM: number): number {
  const i = Math.floor((xM - centreXM) / cellSizeM + cellsPerSide / 2);
  const j = Math.floor((yM - centreYM) / cellSizeM + cellsPerSide / 2);
  return i >= 0 && i < cellsPerSide && j >= 0 && j < cellsPerSide ? i + j * cellsPerSide : -1;
}

/** A layout about a place. Its cells lie on one lattice wherever it is, so that edges stay put as it moves. */
export function layoutAround(xM: number, yM: number, cellSizeM: number, cellsPerSide: number): GridLayout {
  const half = cellsPerSide / 2;
  const snapped = (valueM: number): number => (Math.round(valueM / cellSizeM - half) + half) * cellSizeM;
  return { centreXM: snapped(xM), centreYM: snapped(yM), cellSizeM, cellsPerSide };
}

/** That of one cell, since interpolation would turn a step into a ramp. Undefined outside the grid, or if it is empty. */
export function groundAt(grid: ElevationGrid, xM: number, yM: number): GroundHeight | undefined {
  const cell = cellAt(grid, xM, yM);
  if (cell < 0 || Number.isNaN(grid.elevation[cell])) return undefined;
  return { heightM: grid.elevation[cell], varianceM2: grid.variance[cell] };
}
