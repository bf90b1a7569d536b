import { KernelModule } from "./module.ts";

/** A byte offset into kernel memory. */
type Address = number;

/** The functions of `assembly/tsdf.ts`, which documents them. */
// biome-ignore format: one line for each group of arguments
export interface TsdfKernels {
  fuseBlock(
    block: Address, grid: Address, surfels: Address, width: number, height: number,
    fx: number, fy: number, cx: number, cy: number, band: number, maxWeight: number,
  ): void;
}

export type TsdfModule = KernelModule<TsdfKernels>;

export function createTsdfModule(): TsdfModule {
  return new KernelModule("tsdf");
}
