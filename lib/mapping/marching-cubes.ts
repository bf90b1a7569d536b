/** The surface of a distance field, where its voxels can be believed. */
import { CUBE_CASES } from "./cube-cases.ts";
import type { Surface } from "./mesh.ts";
import { SurfaceBuilder } from "./surface-builder.ts";
import { BLOCK_SIDE, type Block, type BlockCubes, CORNER_COUNT, CORNER_STRIDES, keyOf, type Tsdf } from "./tsdf.ts";

/** A piece with fewer vertices is a speck in the air. A sure one, such as the glimpse of a step, may be much smaller. */
const MIN_PIECE = { vertices: 120, sureVertices: 15, sureSigmaM: 0.01 };

function shareOfPiece(variance: number): number {
  return 1 / (variance < MIN_PIECE.sureSigmaM * MIN_PIECE.sureSigmaM ? MIN_PIECE.sureVertices : MIN_PIECE.vertices);
}

const [, ROW, SLICE] = CORNER_STRIDES;
/** For each edge of a cube, its slot less that of the cube's first edge. A slot is 3 · corner + axis. */
const EDGE_SLOTS = Int32Array.from({ length: 24 }, (_, edge) => {
  const corner = Math.floor(edge / 3);
  return 3 * ((corner & 1) + ROW * ((corner >> 1) & 1) + SLICE * (corner >> 2)) + (edge % 3);
});

const BLOCK_EDGES = 3 * BLOCK_SIDE ** 3;

class Marcher {
  readonly builder = new SurfaceBuilder();
  private readonly volume: Tsdf;
  /** The vertex in each slot of the present block. */
  private readonly vertices = new Int32Array(3 * CORNER_COUNT);
  /** Those on edges that several blocks' cubes touch, by the block that owns the edge and its place there. */
  private readonly shared: Map<number, number> = new Map();
  /** The numbers of the present block and the seven after it, in the order of a cube's corners. */
  private readonly owners = new Int32Array(8);
  private readonly numbers: Map<number, number> = new Map();

  constructor(volume: Tsdf) {
    this.volume = volume;
  }

  march(block: Block, found: BlockCubes): void {
    const { vertices, builder, numbers } = this;
    const [x, y, z] = block.index;
    for (let corner = 0; corner < 8; corner++) {
      const key = keyOf(x + (corner & 1), y + ((corner >> 1) & 1), z + (corner >> 2));
      this.owners[corner] = numbers.get(key) ?? numbers.size;
      numbers.set(key, this.owners[corner]);
    }
    vertices.fill(-1);
    for (const cube of found.cubes) {
      const edges = CUBE_CASES[cube & 255];
      const first = 3 * (cube >> 8);
      for (let at = 0; at < edges.length; at++) {
        const slot = first + EDGE_SLOTS[edges[at]];
        if (vertices[slot] < 0) vertices[slot] = this.vertexIn(slot, block, found);
      }
      for (let at = 0; at < edges.length; at += 3)
        builder.addTriangle(
          vertices[first + EDGE_SLOTS[edges[at]]],
          vertices[first + EDGE_SLOTS[edges[at + 1]]],
          vertices[first + EDGE_SLOTS[edges[at + 2]]],
        );
    }
  }

  private vertexIn(slot: number, { index }: Block, { distances, variances, colours }: BlockCubes): number {
    const from = (slot / 3) | 0;
    const axis = slot - 3 * from;
    const z = (from / SLICE) | 0;
    const y = ((from - SLICE * z) / ROW) | 0;
    const x = from - SLICE * z - ROW * y;
    const isShared = (axis !== 0 && (x & 7) === 0) || (axis !== 1 && (y & 7) === 0) || (axis !== 2 && (z & 7) === 0);
    const owner = this.owners[(x >> 3) | ((y >> 3) << 1) | ((z >> 3) << 2)];
    const key = BLOCK_EDGES * owner + 3 * ((x & 7) | ((y & 7) << 3) | ((z & 7) << 6)) + axis;
    const known = isShared ? this.shared.get(key) : undefined;
    if (known !== undefined) return known;
    const { voxelM } = this.volume;
    const to = from + CORNER_STRIDES[axis];
    const share = distances[from] / (distances[from] - distances[to]);
    const vertex = this.builder.addVertex(
      voxelM * (BLOCK_SIDE * index[0] + x + (axis === 0 ? share : 0)),
      voxelM * (BLOCK_SIDE * index[1] + y + (axis === 1 ? share : 0)),
      voxelM * (BLOCK_SIDE * index[2] + z + (axis === 2 ? share : 0)),
      blend(colours[from], colours[to], share),
      (1 - share) * variances[from] + share * variances[to],
    );
    if (isShared) this.shared.set(key, vertex);
    return vertex;
  }
}

function blend(from: number, to: number, share: number): number {
  let colour = 0;
  for (let shift = 0; shift < 24; shift += 8)
    colour |= ((1 - share) * ((from >> shift) & 255) + share * ((to >> shift) & 255) + 0.5) << shift;
  return colour;
}

/** The surface in `blocks`, where its standard deviation is at most `maxSigmaM`. */
export function extractSurface(volume: Tsdf, blocks: readonly Block[], maxSigmaM: number): Surface {
  const marcher = new Marcher(volume);
  for (const block of blocks) {
    const found = volume.cubesOf(block, maxSigmaM);
    if (found) marcher.march(block, found);
  }
  return marcher.builder.build(shareOfPiece);
}
