import { KernelModule } from "./module.ts";

/** A byte offset into kernel memory. */
type Address = number;

/** The functions of `assembly/tsdf.ts`, which documents them. */
// biome-ignore format: one line for each group of arguments
export interface TsdfKernels {
  fuseBlock(
    block: Address, grid: Address, surfels: Address, width: number, height: number,
    fx: number, fy: number, cx: number, cy: number, band: number, depthBand: number, maxWeight: number,
  ): void;
  gatherSpan(blocks: Address, span: Address): number;
  smoothSpan(span: Address, pairVariance: number, pairFactor: number, corners: Address): void;
  findCubes(corners: Address, maxVariance: number, cubes: Address): number;
}

export type TsdfModule = KernelModule<TsdfKernels>;

export function createTsdfModule(): TsdfModule {
  return new KernelModule("tsdf");
}
