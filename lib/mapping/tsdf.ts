/** A truncated signed distance field in hashed blocks. Each voxel is the mean of its distances, weighted by 1 / variance. */
import type { Intrinsics } from "../geometry/camera.ts";
import type { Pose } from "../geometry/se3.ts";
import * as se3 from "../geometry/se3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import { createTsdfModule } from "../kernels/tsdf.ts";
import type { DepthMap } from "./depth-map.ts";

export const BLOCK_SIDE = 8;
export const BLOCK_VOXELS = BLOCK_SIDE ** 3;
/** Where each of a block's arrays starts, in words. `assembly/tsdf.ts` describes them. */
export const ARRAYS = { distance: 0, weight: BLOCK_VOXELS, colour: 2 * BLOCK_VOXELS, votes: 3 * BLOCK_VOXELS };
export const BLOCK_BYTES = 4 * 4 * BLOCK_VOXELS;

export interface Block {
  /** Its first voxel lies at this times the side of a block. */
  readonly index: Vec3;
  /** In `floats` and `words`. */
  readonly start: number;
  /** The count of fusions when a surface was last seen in it. */
  seenAt: number;
}

/** Distances are kept this many voxels either side of a surface. More would swell thin things, such as a step. */
export const BAND_VOXELS = 2.5;
/** No view places a surface better than this: the keyframe's own pose errs too. */
export const POSE_SIGMA_M = 0.005;
/** Nor do any number of views place it better than this, as they share their errors. */
export const MIN_SIGMA_M = 0.002;
/** A cell whose surface is less sure than this many bands would leave a second surface beside the true one. */
const MAX_SIGMA_BANDS = 1;
/** The cosine of the most grazing view of a surface that is believed. Beyond it lie the smears across depth edges. */
const MIN_INCIDENCE = 0.17;
const SURFEL_WORDS = 6;
/** Block indices run this far either way, which is 20 km with voxels of 4 cm. */
const KEY_RANGE = 2 ** 16;

function keyOf(x: number, y: number, z: number): number {
  return (z * 2 * KEY_RANGE + y) * 2 * KEY_RANGE + x;
}

export class Tsdf {
  voxelM: number;
  /** How many blocks were forgotten, since the last `clear`, to make room for others. */
  evicted = 0;
  private readonly maxBlocks: number;
  private readonly module = createTsdfModule();
  private readonly grid: number = this.module.allocate(4 * 12);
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

  /** The blocks' memory, valid until the next `fuse`. */
  get floats(): Float32Array {
    return this.module.floats;
  }

  get words(): Uint32Array {
    return new Uint32Array(this.module.buffer);
  }

  blockAt(x: number, y: number, z: number): Block | undefined {
    return this.byKey.get(keyOf(x, y, z));
  }

  centreOf({ index }: Block): Vec3 {
    const along = (axis: number): number => this.voxelM * (BLOCK_SIDE * index[axis] + (BLOCK_SIDE - 1) / 2);
    return [along(0), along(1), along(2)];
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
        fx, fy, cx, cy, BAND_VOXELS * voxelM, MIN_SIGMA_M ** -2,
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
    const { floats, words } = this;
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
      const variance = variances[cell] * (offsetM / rho) ** 2 + POSE_SIGMA_M ** 2;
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
        if (this.floats[this.surfels.address / 4 + SURFEL_WORDS * cell + 4] === 0) continue;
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
    this.floats.fill(0, start, start + BLOCK_BYTES / 4);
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
