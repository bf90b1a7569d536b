import { type Groups, groupByKey, type SurfaceCloud } from "./cloud.ts";

const TILE_M = 0.5;
/** Tiles wrap round after this many, so the table's size does not depend on the cloud's extent. A power of two. */
const TILES_PER_SIDE = 128;

const tileOf = (valueM: number): number => Math.floor(valueM / TILE_M);
const keyOf = (i: number, j: number): number =>
  (i & (TILES_PER_SIDE - 1)) + (j & (TILES_PER_SIDE - 1)) * TILES_PER_SIDE;

/** Finds the points of a large cloud that lie over a small square. */
export class CloudTiles {
  private readonly positions: SurfaceCloud["positions"];
  private readonly tiles: Groups;

  constructor(positions: SurfaceCloud["positions"]) {
    this.positions = positions;
    const keys = new Uint32Array(positions.length / 3);
    for (let at = 0; at < keys.length; at++) keys[at] = keyOf(tileOf(positions[3 * at]), tileOf(positions[3 * at + 1]));
    this.tiles = groupByKey(keys, TILES_PER_SIDE ** 2);
  }

  /** The indices of the points that are less than `reachM` from a place along both x and y. */
  within(xM: number, yM: number, reachM: number): number[] {
    const { positions, tiles } = this;
    const [firstI, firstJ] = [tileOf(xM - reachM), tileOf(yM - reachM)];
    const span = Math.min(Math.ceil((2 * reachM) / TILE_M) + 1, TILES_PER_SIDE);
    const found: number[] = [];
    for (let tile = 0; tile < span * span; tile++) {
      const key = keyOf(firstI + (tile % span), firstJ + Math.floor(tile / span));
      for (let at = tiles.starts[key]; at < tiles.starts[key + 1]; at++) {
        const point = tiles.order[at];
        if (Math.abs(positions[3 * point] - xM) < reachM && Math.abs(positions[3 * point + 1] - yM) < reachM)
          found.push(point);
      }
    }
    return found;
  }
}
