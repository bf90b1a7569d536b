import { KernelModule } from "./module.ts";

/** A byte offset into kernel memory. */
type Address = number;

/** The functions of `assembly/stereo.ts`, which documents them. */
// biome-ignore format: one line for each group of arguments
export interface StereoKernels {
  normalise(grey: Address, width: number, height: number, blur: number, noise: number, texture: Address): void;
  packQuads(texture: Address, width: number, height: number, quads: Address): void;
  sweep(
    texture: Address, width: number, height: number, views: Address, viewCount: number, planes: number, step: number,
    ceiling: number, unseenCost: number, unseenWeight: number, sums: Address, costs: Address,
  ): void;
  sumWindows(costs: Address, width: number, height: number, planes: number, out: Address): void;
  addPath(
    costs: Address, first: number, stride: number, count: number, planes: number,
    slope: number, jump: number, lines: Address, totals: Address,
  ): void;
  pickCheapest(totals: Address, pixels: number, planes: number, step: number, inverseDepths: Address): void;
  linearise(
    texture: Address, columns: number, rows: number, views: Address, viewCount: number,
    noise: number, patches: Address, evidence: Address,
  ): void;
  fitPatches(
    patches: Address, evidence: Address, columns: number, rows: number,
    gap: number, gapShare: number, spacing: number, stiffness: number, fitted: Address,
  ): void;
}

export type StereoModule = KernelModule<StereoKernels>;

export function createStereoModule(): StereoModule {
  return new KernelModule("stereo");
}
