/**
 * The depth of one view from its neighbours. A plane sweep over the cells, smoothed by semi-global matching, finds each
 * cell's surface. Gauss-Newton on the pixels then fits a slanted patch to it, and gives the variance.
 */
import type { Intrinsics } from "../geometry/camera.ts";
import type { Pose } from "../geometry/se3.ts";
import { createStereoModule } from "../kernels/stereo.ts";
import { type DepthMap, emptyDepthMap } from "./depth-map.ts";
import type { Picture, Rectifier } from "./rectifier.ts";
import { warpBetween } from "./warp.ts";

export interface Neighbour {
  readonly picture: Picture;
  readonly T_neighbour_reference: Pose;
}

/** From infinity to the nearest depth, evenly in inverse depth. */
export const PLANES = 48;
/** Costs are in a texture's bytes. Unrelated pixels differ by about 50, and an occluded view must not count for more. */
export const COST = { ceiling: 48, unseen: 26, unseenWeight: 0.5 };
/** What a path pays, in the summed cost of 3×3 cells, to go to the next plane and to any other. */
export const PENALTY = { slope: 15, jump: 150 };
/** The difference between two views of one point, in a texture's bytes. */
export const TEXTURE_NOISE = 12;
/** Cells lie on one surface if they are within this many planes plus this share of their inverse depth. */
export const SAME_SURFACE = { planes: 0.7, share: 0.03 };
/**
 * The steps of Gauss-Newton. A wide window finds the slopes, which a narrow one would take from noise, and a narrow one
 * then finds the depth. A stiffness is in cells²: the slopes are held as if by texture at that squared distance.
 */
export const STEPS = [
  { spacing: 1, stiffness: 1 },
  { spacing: 2, stiffness: 1 },
  { spacing: 1, stiffness: 8 },
];
/** One minus a patch's correlation with its neighbours. Above this it shows noise, a reflection or a moving thing. */
const MAX_MISMATCH = 0.3;
/** The error that poses, lens and shutter leave between two views, in pixels of the ideal camera. */
export const GEOMETRY_SIGMA_PX = 0.25;
/** All neighbours share the reference's noise, and resampling spreads it, so the pixels are far from independent. */
export const NOISE_CORRELATION = 6;
/** A depth that is less sure than this share of itself, as near the epipole, says nothing. */
const MAX_SIGMA_SHARE = 0.2;

/**
 * A smear is steep: the tangent of its slant is at least `leastSlant`. And its plane misses the cells this far to either
 * side, by this share of ρ and this many standard deviations.
 */
const SMEAR = { cells: 6, missShare: 0.04, leastSlant: 1.2, sigmas: 0.7 };

const VIEW_WORDS = 13;

export class Stereo {
  private readonly module = createStereoModule();

  /** Nothing nearer than `nearestM` is found. */
  match(
    cameras: Pick<Rectifier, "fine" | "coarse">,
    reference: Picture,
    neighbours: readonly Neighbour[],
    nearestM: number,
  ): DepthMap {
    const { module } = this;
    const { width, height } = cameras.coarse;
    const cells = width * height;
    const step = 1 / nearestM / (PLANES - 1);
    module.reset();
    let [patches, fitted] = [module.allocate(4 * 6 * cells), module.allocate(4 * 6 * cells)];
    module.floats.fill(0, patches / 4, patches / 4 + 3 * cells);
    this.search(cameras.coarse, reference, neighbours, step, patches);

    const evidence = module.allocate(4 * 5 * cells);
    const texture = this.store(reference.fine);
    const views = this.storeViews(cameras.fine, neighbours, "fine");
    const { linearise, fitPatches } = module.functions;
    const gap = SAME_SURFACE.planes * step;
    for (const { spacing, stiffness } of STEPS) {
      linearise(texture, width, height, views, neighbours.length, TEXTURE_NOISE, patches, evidence);
      fitPatches(patches, evidence, width, height, gap, SAME_SURFACE.share, spacing, stiffness, fitted);
      [patches, fitted] = [fitted, patches];
    }
    return trustedPart(cameras.coarse, module.floats.subarray(patches / 4), reference.colours);
  }

  private search(
    camera: Intrinsics,
    reference: Picture,
    neighbours: readonly Neighbour[],
    step: number,
    out: number,
  ): void {
    const { module } = this;
    const { sweep, sumWindows, addPath, pickCheapest } = module.functions;
    const { width, height } = camera;
    const volumeBytes = 2 * PLANES * width * height;
    const [totals, costs, scratch] = [volumeBytes, volumeBytes, 8 * PLANES].map((bytes) => module.allocate(bytes));
    const [texture, views] = [this.store(reference.coarse), this.storeViews(camera, neighbours, "coarse")];
    const { ceiling, unseen, unseenWeight } = COST;
    // biome-ignore format: one line for each group of arguments
    sweep(
      texture, width, height, views, neighbours.length, PLANES, step,
      ceiling, unseen, unseenWeight, scratch, totals,
    );
    sumWindows(totals, width, height, PLANES, costs);
    new Uint8Array(module.buffer, totals, volumeBytes).fill(0);
    const bothWays = (first: number, stride: number, count: number): void => {
      const { slope, jump } = PENALTY;
      addPath(costs, first, stride, count, PLANES, slope, jump, scratch, totals);
      addPath(costs, first + stride * (count - 1), -stride, count, PLANES, slope, jump, scratch, totals);
    };
    for (let row = 0; row < height; row++) bothWays(row * width, 1, width);
    for (let column = 0; column < width; column++) bothWays(column, width, height);
    pickCheapest(totals, width * height, PLANES, step, out);
  }

  private store(bytes: Uint8Array): number {
    const address = this.module.allocate(bytes.length);
    new Uint8Array(this.module.buffer).set(bytes, address);
    return address;
  }

  private storeViews(camera: Intrinsics, neighbours: readonly Neighbour[], level: "fine" | "coarse"): number {
    const { module } = this;
    const views = module.allocate(4 * VIEW_WORDS * neighbours.length);
    for (const [index, { picture, T_neighbour_reference }] of neighbours.entries()) {
      const quads = module.allocate(4 * picture[level].length);
      module.functions.packQuads(this.store(picture[level]), camera.width, camera.height, quads);
      const first = views / 4 + VIEW_WORDS * index;
      module.words[first] = quads;
      module.floats.set(warpBetween(camera, camera, T_neighbour_reference), first + 1);
    }
    return views;
  }
}

/** `fitted` holds the six images of the kernel `fitPatches`. */
function trustedPart(camera: Intrinsics, fitted: Float32Array, colours: Uint8Array): DepthMap {
  const map = { ...emptyDepthMap(camera), colours };
  const cells = camera.width * camera.height;
  for (let cell = 0; cell < cells; cell++) {
    const rho = fitted[cell];
    const variance =
      NOISE_CORRELATION * fitted[3 * cells + cell] + GEOMETRY_SIGMA_PX * GEOMETRY_SIGMA_PX * fitted[4 * cells + cell];
    const isSure = rho > 0 && variance > 0 && Math.sqrt(variance) < MAX_SIGMA_SHARE * rho;
    if (!(isSure && fitted[5 * cells + cell] < MAX_MISMATCH) || isSmear(camera, fitted, cell, Math.sqrt(variance)))
      continue;
    map.inverseDepths[cell] = rho;
    map.slopesAcross[cell] = fitted[cells + cell];
    map.slopesDown[cell] = fitted[2 * cells + cell];
    map.variances[cell] = variance;
  }
  return map;
}

/** A window across a depth edge gives a ramp from the near surface to the far one, which overshoots both. */
function isSmear({ width, height, fx }: Intrinsics, fitted: Float32Array, cell: number, sigma: number): boolean {
  const cells = width * height;
  for (let axis = 1; axis <= 2; axis++) {
    const place = axis === 1 ? cell % width : (cell / width) | 0;
    if (place < SMEAR.cells || place >= (axis === 1 ? width : height) - SMEAR.cells) continue;
    const slope = fitted[axis * cells + cell];
    if (fx * Math.abs(slope) < SMEAR.leastSlant * fitted[cell]) continue;
    const nearer = (slope > 0 ? SMEAR.cells : -SMEAR.cells) * (axis === 1 ? 1 : width);
    const overshoot = 2 * SMEAR.cells * Math.abs(slope) - (fitted[cell + nearer] - fitted[cell - nearer]);
    if (overshoot > 2 * Math.max(SMEAR.missShare * fitted[cell], SMEAR.sigmas * sigma)) return true;
  }
  return false;
}
