/** An elevation grid as a sheet of triangles, which the report, the live page, Foxglove and RViz draw alike. */
import { clamp } from "../base/statistics.ts";
import type { ElevationGrid } from "../mapping/elevation/grid.ts";
import type { Mesh } from "../mapping/mesh.ts";
import { heightColour } from "./palette.ts";

/** A height that was seen is known to a centimetre or two. A hole that was filled from afar is a guess, and is faint. */
const SIGMA_M = { seen: 0.02, guessed: 0.1 };
const OPACITY = { seen: 0.8, guessed: 0.12 };

export interface Sheet extends Mesh {
  /** Of each vertex, from 0 to 1. It is opaque without them. */
  readonly opacities?: Float32Array;
}

function opacityAt(varianceM2: number): number {
  const doubt = clamp((Math.sqrt(varianceM2) - SIGMA_M.seen) / (SIGMA_M.guessed - SIGMA_M.seen), 0, 1);
  return OPACITY.seen + (Number.isNaN(doubt) ? 1 : doubt) * (OPACITY.guessed - OPACITY.seen);
}

/** A vertex at the centre of each cell, or of every few if there would be more than `maxSide` along a side. */
export function elevationSheet(grid: ElevationGrid, maxSide: number): Required<Sheet> {
  const { centreXM, centreYM, cellSizeM, cellsPerSide, elevation, variance } = grid;
  const stride = Math.ceil(cellsPerSide / maxSide);
  const side = Math.floor(cellsPerSide / stride);
  const cellOf = (index: number): number => stride * index + (stride >> 1);
  const offsetM = (index: number): number => cellSizeM * (cellOf(index) + (1 - cellsPerSide) / 2);
  const [positions, colours] = [new Float32Array(3 * side * side), new Uint8Array(3 * side * side)];
  const opacities = new Float32Array(side * side);
  const triangles: number[] = [];
  for (let j = 0, vertex = 0; j < side; j++)
    for (let i = 0; i < side; i++, vertex++) {
      const cell = cellOf(i) + cellOf(j) * cellsPerSide;
      if (!Number.isFinite(elevation[cell])) continue;
      positions.set([centreXM + offsetM(i), centreYM + offsetM(j), elevation[cell]], 3 * vertex);
      colours.set(heightColour(elevation[cell]), 3 * vertex);
      opacities[vertex] = opacityAt(variance[cell]);
      const [west, south, southWest] = [vertex - 1, vertex - side, vertex - side - 1];
      if (i > 0 && j > 0 && opacities[west] > 0 && opacities[south] > 0 && opacities[southWest] > 0)
        triangles.push(southWest, south, vertex, southWest, vertex, west);
    }
  return { positions, colours, opacities, triangles: Uint32Array.from(triangles) };
}
