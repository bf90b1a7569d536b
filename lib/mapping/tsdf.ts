/** A truncated signed distance field in hashed blocks. Each voxel is the mean of its distances, weighted by 1 / variance. */
import type { Intrinsics } from "../geometry/camera.ts";
import type { Pose } from "../geometry/se3.ts";
import * as se3 from "../geometry/se3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import { createTsdfModule } from "../kernels/tsdf.ts";
import type { DepthMap } from "./depth-map.ts";

export const BLOCK_SIDE = 8;
/** Four words a voxel, which `assembly/tsdf.ts` describes. */
const BLOCK_BYTES = 4 * 4 * BLOCK_SIDE ** 3;
/** The corners of a block's cubes reach one voxel into the next blocks. Corner (x, y, z) has the index x + 12 y + 108 z. */
export const CORNER_STRIDES: Vec3 = [1, 12, 108];
export const CORNER_COUNT = 9 * CORNER_STRIDES[2];
const SPAN_BYTES = 3 * 4 * 16 * 11 * 11;

/** The cubes of one block that the surface cuts. The arrays are views, valid until the volume's next call. */
export interface BlockCubes {
  /** For each cube, its first corner times 256 plus its case. */
  readonly cubes: Uint32Array;
  /** By corner. Colours have red in their lowest byte. */
  readonly distances: Float32Array;
  readonly variances: Float32Array;
  readonly colours: Uint32Array;
}

export interface Block {
  /** Its first voxel lies at this times the side of a block. */
  readonly index: Vec3;
  /** In the kernel's memory, in words. */
  readonly start: number;
  /** The count of fusions when a surface was last seen in it. */
  seenAt: number;
}

/** Distances are kept this many voxels either side of a surface. More would swell thin things, such as a step. */
export const BAND_VOXELS = 2.5;
/** And this many in depth, or a surface seen at a grazing angle would run on past its edge. */
export const DEPTH_BAND_VOXELS = 5;
/** No view places a surface better than this: the keyframe's own pose errs too. */
export const POSE_SIGMA_M = 0.005;
/** Nor do any number of views place it better than this, as they share their errors. */
export const MIN_SIGMA_M = 0.002;
/** A cell whose surface is less sure than this many bands would leave a second surface beside the true one. */
const MAX_SIGMA_BANDS = 1;
/** The cosine of the most grazing view of a surface that is believed. Beyond it lie the smears across depth edges. */
const MIN_INCIDENCE = 0.17;
/** An error along a grazing ray hardly moves the surface. But such a patch's normal is unsure too, so the gain stops here. */
const MIN_CREDITED_INCIDENCE = 0.5;
/**
 * How far two opposite neighbours' mean may lie from a voxel's own distance: by the surface's bend, and by their own
 * variances, which count several times over as neighbours share their errors.
 */
export const PAIR = { bendVoxels: 1.5, varianceFactor: 1 };
const SURFEL_WORDS = 6;
/** Block indices run this far either way, which is 20 km with voxels of 4 cm. */
const KEY_RANGE = 2 ** 16;

export function keyOf(x: number, y: number, z: number): number {
  return (z * 2 * KEY_RANGE + y) * 2 * KEY_RANGE + x;
}

export class Tsdf {
  voxelM: number;
  /** How many blocks were forgotten, since the last `clear`, to make room for others. */
  evicted = 0;
  private readonly maxBlocks: number;
  private readonly module = createTsdfModule();
  private readonly grid: number = this.module.allocate(4 * 12);
  private readonly around: number = this.module.allocate(4 * 27);
  private readonly span: number = this.module.allocate(SPAN_BYTES);
  private readonly corners: number = this.module.allocate(3 * 4 * CORNER_COUNT);
  private readonly cubes: number = this.module.allocate(4 * BLOCK_SIDE ** 3);
  private readonly byKey: Map<number, Block> = new Map();
  private readonly spareStarts: number[] = [];
  private surfels = { address: 0, capacity: 0 };
  private fusions = 0;

  constructor(voxelM: number, maxBlocks: number) {
    this.voxelM = voxelM;
    this.maxBlocks = maxBlocks;
  }

  get blocks(): Block[] {
    return [...this.byKey.values()];
  }

  centreOf({ index }: Block): Vec3 {
    const along = (axis: number): number => this.voxelM * (BLOCK_SIDE * index[axis] + (BLOCK_SIDE - 1) / 2);
    return [along(0), along(1), along(2)];
  }

  /** Undefined if there are none whose corners all have a standard deviation within `maxSigmaM`. */
  cubesOf({ index: [x, y, z] }: Block, maxSigmaM: number): BlockCubes | undefined {
    const { module, around, span, corners } = this;
    const { floats, words, functions } = module;
    for (let k = z - 1, at = around / 4; k <= z + 1; k++)
      for (let j = y - 1; j <= y + 1; j++)
        for (let i = x - 1; i <= x + 1; i++) words[at++] = 4 * (this.byKey.get(keyOf(i, j, k))?.start ?? 0);
    if (!functions.gatherSpan(around, span)) return undefined;
    functions.smoothSpan(span, (PAIR.bendVoxels * this.voxelM) ** 2, PAIR.varianceFactor, corners);
    const count = functions.findCubes(corners, maxSigmaM * maxSigmaM, this.cubes);
    if (count === 0) return undefined;
    const first = corners / 4;
    return {
      cubes: words.subarray(this.cubes / 4, this.cubes / 4 + count),
      distances: floats.subarray(first),
      variances: floats.subarray(first + CORNER_COUNT),
      colours: words.subarray(first + 2 * CORNER_COUNT),
    };
  }

  clear(voxelM: number): void {
    for (const { start } of this.byKey.values()) this.spareStarts.push(start);
    this.byKey.clear();
    this.voxelM = voxelM;
    this.evicted = 0;
  }

  /** Cells beyond `rangeM` are left out. */
  fuse(map: DepthMap, T_world_camera: Pose, rangeM: number): void {
    this.fusions++;
    this.storeSurfels(map, rangeM);
    this.allocateAlong(map, T_world_camera);
    const { module, voxelM } = this;
    const { floats } = module;
    const { width, height, fx, fy, cx, cy } = map.camera;
    const { R } = T_world_camera;
    const blockM = BLOCK_SIDE * voxelM;
    const isInView = frustumTest(map.camera, rangeM, (Math.sqrt(3) / 2) * blockM);
    const grid = this.grid / 4;
    for (let row = 0; row < 3; row++)
      for (let column = 0; column < 3; column++) floats[grid + 4 * row + column] = voxelM * R[3 * column + row];
    for (const block of this.byKey.values()) {
      if (!isInView(se3.applyInverse(T_world_camera, this.centreOf(block)))) continue;
      const [x, y, z] = block.index;
      const origin = se3.applyInverse(T_world_camera, [blockM * x, blockM * y, blockM * z]);
      for (let row = 0; row < 3; row++) floats[grid + 4 * row + 3] = origin[row];
      // biome-ignore format: one line for each group of arguments
      module.functions.fuseBlock(
        4 * block.start, this.grid, this.surfels.address, width, height,
        fx, fy, cx, cy, BAND_VOXELS * voxelM, DEPTH_BAND_VOXELS * voxelM, MIN_SIGMA_M ** -2,
      );
    }
  }

  /**
   * A cell's patch is the plane m · p = 1, with m = (fx ρ_u, fy ρ_v, ρ - ρ_u (u - cx) - ρ_v (v - cy)). An error of σ in ρ
   * moves it by σ / (ρ |m|) along its normal.
   */
  private storeSurfels(map: DepthMap, rangeM: number): void {
    const { inverseDepths, slopesAcross, slopesDown, variances, colours } = map;
    const { width, fx, fy, cx, cy } = map.camera;
    const cells = inverseDepths.length;
    if (cells > this.surfels.capacity)
      this.surfels = { address: this.module.allocate(4 * SURFEL_WORDS * cells), capacity: cells };
    const { floats, words } = this.module;
    const maxVariance = (MAX_SIGMA_BANDS * BAND_VOXELS * this.voxelM) ** 2;
    for (let cell = 0, at = this.surfels.address / 4; cell < cells; cell++, at += SURFEL_WORDS) {
      const rho = inverseDepths[cell];
      floats[at + 4] = 0;
      if (rho === 0) continue;
      const x = ((cell % width) - cx) / fx;
      const y = (Math.floor(cell / width) - cy) / fy;
      const mx = fx * slopesAcross[cell];
      const my = fy * slopesDown[cell];
      const mz = rho - mx * x - my * y;
      const offsetM = 1 / Math.sqrt(mx * mx + my * my + mz * mz);
      const distanceM = Math.sqrt(x * x + y * y + 1) / rho;
      const lever = Math.max(offsetM, MIN_CREDITED_INCIDENCE * distanceM) / rho;
      const variance = variances[cell] * lever * lever + POSE_SIGMA_M * POSE_SIGMA_M;
      if (distanceM > rangeM || offsetM < MIN_INCIDENCE * distanceM || variance > maxVariance) continue;
      floats[at] = -mx * offsetM;
      floats[at + 1] = -my * offsetM;
      floats[at + 2] = -mz * offsetM;
      floats[at + 3] = offsetM;
      floats[at + 4] = 1 / variance;
      words[at + 5] = colours[3 * cell] | (colours[3 * cell + 1] << 8) | (colours[3 * cell + 2] << 16);
    }
  }

  /** Makes the blocks that hold a voxel next to a surfel. A block is many cells wide, so every other cell will do. */
  private allocateAlong({ camera, inverseDepths }: DepthMap, { R, t }: Pose): void {
    const { width, height, fx, fy, cx, cy } = camera;
    const perBlock = 1 / (BLOCK_SIDE * this.voxelM);
    const margin = 1 / BLOCK_SIDE;
    let last = Number.NaN;
    for (let row = 0; row < height; row++)
      for (let column = row & 1; column < width; column += 2) {
        const cell = row * width + column;
        if (this.module.floats[this.surfels.address / 4 + SURFEL_WORDS * cell + 4] === 0) continue;
        const depthM = 1 / inverseDepths[cell];
        const right = (depthM * (column - cx)) / fx;
        const down = (depthM * (row - cy)) / fy;
        const x = perBlock * (R[0] * right + R[1] * down + R[2] * depthM + t[0]);
        const y = perBlock * (R[3] * right + R[4] * down + R[5] * depthM + t[1]);
        const z = perBlock * (R[6] * right + R[7] * down + R[8] * depthM + t[2]);
        for (let k = Math.floor(z - margin / 2); k <= z + 1.5 * margin; k++)
          for (let j = Math.floor(y - margin / 2); j <= y + 1.5 * margin; j++)
            for (let i = Math.floor(x - margin / 2); i <= x + 1.5 * margin; i++) {
              const key = keyOf(i, j, k);
              if (key !== last) (this.byKey.get(key) ?? this.create([i, j, k])).seenAt = this.fusions;
              last = key;
            }
      }
  }

  private create(index: Vec3): Block {
    if (this.byKey.size >= this.maxBlocks) this.evict();
    const start = this.spareStarts.pop() ?? this.module.allocate(BLOCK_BYTES) / 4;
    this.module.floats.fill(0, start, start + BLOCK_BYTES / 4);
    const block = { index, start, seenAt: this.fusions };
    this.byKey.set(keyOf(...index), block);
    return block;
  }

  /** Forgets the sixteenth of the blocks that has gone unseen for longest. */
  private evict(): void {
    const oldest = this.blocks.sort((a, b) => a.seenAt - b.seenAt).slice(0, Math.ceil(this.maxBlocks / 16));
    for (const { index, start } of oldest) {
      this.byKey.delete(keyOf(...index));
      this.spareStarts.push(start);
    }
    this.evicted += oldest.length;
  }
}

/** Whether a sphere, given by its centre in the camera's frame, may reach into the view. */
function frustumTest(
  { width, height, fx, fy }: Intrinsics,
  rangeM: number,
  radiusM: number,
): (centre: Vec3) => boolean {
  const [across, down] = [width / 2 / fx, height / 2 / fy];
  const [slackX, slackY] = [radiusM * Math.hypot(1, across), radiusM * Math.hypot(1, down)];
  return ([x, y, z]) => z < rangeM + radiusM && Math.abs(x) < across * z + slackX && Math.abs(y) < down * z + slackY;
}
