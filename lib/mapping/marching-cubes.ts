/** The surface of a distance field, where its voxels can be believed. */
import { CUBE_CASES } from "./cube-cases.ts";
import type { Surface } from "./mesh.ts";
import { SurfaceBuilder } from "./surface-builder.ts";
import { ARRAYS, BLOCK_SIDE, BLOCK_VOXELS, type Block, type Tsdf } from "./tsdf.ts";

/** A voxel is empty once more views have seen through it than this many for each that saw a surface near it. */
const MAX_MISSES_PER_HIT = 1;
/** A piece of surface with fewer vertices is a speck in the air. With voxels of 4 cm, this is about 25 cm square. */
const MIN_PIECE_VERTICES = 40;

/** A block's cubes reach one voxel into the next blocks. */
const SPAN = BLOCK_SIDE + 1;
const CORNER_OFFSETS = Int32Array.from(
  { length: 8 },
  (_, c) => (c & 1) + SPAN * ((c >> 1) & 1) + SPAN * SPAN * (c >> 2),
);
/** For each voxel of the span: which of eight blocks holds it, numbered as a cube's corners are, and its place there. */
const [HOLDERS, PLACES] = [new Uint8Array(SPAN ** 3), new Uint16Array(SPAN ** 3)];
for (let z = 0, at = 0; z < SPAN; z++)
  for (let y = 0; y < SPAN; y++)
    for (let x = 0; x < SPAN; x++, at++) {
      HOLDERS[at] = (x >> 3) | ((y >> 3) << 1) | ((z >> 3) << 2);
      PLACES[at] = (x & 7) + BLOCK_SIDE * ((y & 7) + BLOCK_SIDE * (z & 7));
    }
/** Summed over a cube's corners, these tell at once whether all are known and whether the surface passes between them. */
const [FREE, SOLID, UNKNOWN] = [0, 1, 16];

class Marcher {
  readonly builder = new SurfaceBuilder();
  private readonly volume: Tsdf;
  private readonly floats: Float32Array;
  private readonly words: Uint32Array;
  private readonly minWeight: number;
  /** For each voxel of the span: where its distance is stored, its state, and the vertex on each of its three edges. */
  private readonly addresses = new Int32Array(SPAN ** 3);
  private readonly states = new Uint8Array(SPAN ** 3);
  private readonly vertices = new Int32Array(3 * SPAN ** 3);
  /** The vertices on edges that several blocks' cubes touch. */
  private readonly shared: Map<number, number> = new Map();

  constructor(volume: Tsdf, maxSigmaM: number) {
    this.volume = volume;
    this.floats = volume.floats;
    this.words = volume.words;
    this.minWeight = maxSigmaM ** -2;
  }

  march(block: Block): void {
    if (!this.load(block)) return;
    const { states, builder } = this;
    this.vertices.fill(-1);
    for (let voxel = 0; voxel < BLOCK_VOXELS; voxel++) {
      const first = (voxel & 7) + SPAN * (((voxel >> 3) & 7) + SPAN * (voxel >> 6));
      if (states[first] === UNKNOWN) continue;
      let sum = 0;
      let solid = 0;
      for (let corner = 0; corner < 8; corner++) {
        const state = states[first + CORNER_OFFSETS[corner]];
        sum += state;
        solid |= state << corner;
      }
      if (sum >= UNKNOWN) continue;
      const edges = CUBE_CASES[solid];
      for (let at = 0; at < edges.length; at += 3) {
        const a = this.vertexOn(block, first, edges[at]);
        const b = this.vertexOn(block, first, edges[at + 1]);
        builder.addTriangle(a, b, this.vertexOn(block, first, edges[at + 2]));
      }
    }
  }

  /** False if no voxel lies behind a surface. */
  private load({ index: [x, y, z] }: Block): boolean {
    const { floats, words, addresses, states, minWeight } = this;
    const starts = Int32Array.from(
      CORNER_OFFSETS,
      (_, c) => this.volume.blockAt(x + (c & 1), y + ((c >> 1) & 1), z + (c >> 2))?.start ?? -1,
    );
    let hasSolid = false;
    for (let at = 0; at < states.length; at++) {
      const start = starts[HOLDERS[at]];
      const address = start + PLACES[at];
      states[at] = UNKNOWN;
      if (start < 0 || floats[address + ARRAYS.weight] < minWeight) continue;
      const votes = words[address + ARRAYS.votes];
      const isSolid = floats[address] < 0;
      if (isSolid && votes >>> 16 > MAX_MISSES_PER_HIT * (votes & 0xffff)) continue;
      addresses[at] = address;
      states[at] = isSolid ? SOLID : FREE;
      hasSolid ||= isSolid;
    }
    return hasSolid;
  }

  private vertexOn({ index }: Block, cube: number, edge: number): number {
    const axis = edge % 3;
    const from = cube + CORNER_OFFSETS[(edge - axis) / 3];
    const known = this.vertices[3 * from + axis];
    if (known >= 0) return known;
    const x = from % SPAN;
    const y = Math.floor(from / SPAN) % SPAN;
    const z = Math.floor(from / SPAN ** 2);
    const a = this.addresses[from];
    const isShared = (axis !== 0 && (x & 7) === 0) || (axis !== 1 && (y & 7) === 0) || (axis !== 2 && (z & 7) === 0);
    let vertex = isShared ? this.shared.get(3 * a + axis) : undefined;
    if (vertex === undefined) {
      const { floats, words } = this;
      const { voxelM } = this.volume;
      const b = this.addresses[from + CORNER_OFFSETS[1 << axis]];
      const share = floats[a] / (floats[a] - floats[b]);
      vertex = this.builder.addVertex(
        voxelM * (BLOCK_SIDE * index[0] + x + (axis === 0 ? share : 0)),
        voxelM * (BLOCK_SIDE * index[1] + y + (axis === 1 ? share : 0)),
        voxelM * (BLOCK_SIDE * index[2] + z + (axis === 2 ? share : 0)),
        blend(words[a + ARRAYS.colour], words[b + ARRAYS.colour], share),
        (1 - share) / floats[a + ARRAYS.weight] + share / floats[b + ARRAYS.weight],
      );
      if (isShared) this.shared.set(3 * a + axis, vertex);
    }
    this.vertices[3 * from + axis] = vertex;
    return vertex;
  }
}

function blend(from: number, to: number, share: number): number {
  let colour = 0;
  for (let shift = 0; shift < 24; shift += 8)
    colour |= Math.round((1 - share) * ((from >> shift) & 255) + share * ((to >> shift) & 255)) << shift;
  return colour;
}

/** The surface in `blocks`, where its standard deviation is at most `maxSigmaM`. */
export function extractSurface(volume: Tsdf, blocks: readonly Block[], maxSigmaM: number): Surface {
  const marcher = new Marcher(volume, maxSigmaM);
  for (const block of blocks) marcher.march(block);
  return marcher.builder.build(MIN_PIECE_VERTICES);
}
