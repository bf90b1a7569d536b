/** An elevation grid's cells in few bytes, for the page. */
import { inflateSync } from "fflate";
import type { ElevationGrid, GridLayout } from "../../mapping/elevation/grid.ts";

const HEIGHT_STEP_M = 0.004;
const SIGMA_STEP_M = 0.01;
/** The sigma's byte for a cell without a height. */
const UNKNOWN = 255;

/** Each cell's height as its difference from the last, which on flat ground deflates to nothing, and then the sigmas. */
export function cellBytes({ elevation, variance }: ElevationGrid): Uint8Array {
  const bytes = new Uint8Array(5 * elevation.length);
  const [rises, sigmas] = [new Int32Array(bytes.buffer, 0, elevation.length), bytes.subarray(4 * elevation.length)];
  for (let cell = 0, level = 0; cell < elevation.length; cell++) {
    const isKnown = Number.isFinite(elevation[cell]);
    rises[cell] = isKnown ? Math.round(elevation[cell] / HEIGHT_STEP_M) - level : 0;
    level += rises[cell];
    sigmas[cell] = isKnown ? Math.min(UNKNOWN - 1, Math.round(Math.sqrt(variance[cell]) / SIGMA_STEP_M)) : UNKNOWN;
  }
  return bytes;
}

/** From `cellBytes`, deflated. */
export function unpackCells(layout: GridLayout, packed: Uint8Array): ElevationGrid {
  const cells = layout.cellsPerSide ** 2;
  const bytes = inflateSync(packed, { out: new Uint8Array(5 * cells) });
  const [rises, sigmas] = [new Int32Array(bytes.buffer, 0, cells), bytes.subarray(4 * cells)];
  const [elevation, variance] = [new Float32Array(cells), new Float32Array(cells)];
  for (let cell = 0, level = 0; cell < cells; cell++) {
    level += rises[cell];
    elevation[cell] = sigmas[cell] === UNKNOWN ? Number.NaN : level * HEIGHT_STEP_M;
    variance[cell] = sigmas[cell] === UNKNOWN ? Number.NaN : (sigmas[cell] * SIGMA_STEP_M) ** 2;
  }
  return { ...layout, elevation, variance };
}
