/**
 * Fuses a range sensor's clouds into the surfaces round a moving robot. Each cell of a window that follows the robot
 * holds a patch for every surface over it, whose height is a Kalman filter's. A patch goes when rays pass through it.
 */
import { Random } from "../../base/random.ts";
import type { Pose } from "../../geometry/se3.ts";
import type { Vec3 } from "../../geometry/vec3.ts";
import * as vec3 from "../../geometry/vec3.ts";
import type { SurfaceCloud } from "./cloud.ts";
import { CELL_M, type Patch, PatchWindow } from "./patches.ts";

export interface AccumulatorOptions {
  /** What is further from the robot than this, along any axis, is forgotten. */
  readonly reachM: number;
  readonly minRangeM: number;
  /** A point without a variance has a sigma of `sigmaM + sigmaPerM2 * range²`. */
  readonly sigmaM: number;
  readonly sigmaPerM2: number;
  /** The sigma of the odometry's height after 1 m. Its variance grows with the distance travelled. */
  readonly driftM: number;
  /** What has not been seen for this long is forgotten. */
  readonly maxAgeS?: number | undefined;
}

export const DEFAULT_ACCUMULATOR: AccumulatorOptions = {
  reachM: 3,
  minRangeM: 0.2,
  sigmaM: 0.01,
  sigmaPerM2: 0.002,
  driftM: 0.01,
};

export interface Scan {
  readonly timeS: number;
  readonly cloud: SurfaceCloud;
  readonly T_world_cloud: Pose;
  /** In the world. */
  readonly robot: Vec3;
  /** Where the rays began, in the world. If that is not known, they clear nothing. */
  readonly sensor: Vec3 | undefined;
}

/** Of each cloud, about so many points are fused, and so many rays are followed. More would add time and little else. */
const MAX_POINTS = 40_000;
const MAX_RAYS = 4000;
/** A point belongs to a patch within this many sigmas, but never across a stair's rise. */
const GATE_SIGMAS = 3;
const MIN_GATE_M = 0.03;
const MAX_GATE_M = 0.1;
/** A sensor's errors repeat from one cloud to the next, so no number of points gives a height better than 5 mm. */
const MIN_VARIANCE_M2 = 0.005 ** 2;
/** A ray clears a patch if it passes at most this far beneath it. Lower, it may be passing under a table. */
const THICKNESS_M = 0.06;
/** Rays stop this far, and the gate's sigmas, before their points, so as not to clear the surface that they hit. */
const RAY_MARGIN_M = 0.1;
/** The height that a steep ray loses in that margin. */
const RIVAL_M = 0.12;

/** A patch counts at most one miss for each cloud, and none for a cloud that also hit it. */
function miss(patch: Patch, timeS: number): void {
  if (patch.missedS !== timeS) patch.misses++;
  patch.missedS = timeS;
}

/** Rays cannot tell the lowest patch from one just above it. So a hit on either is a miss of the other. */
function missRivals(patches: readonly Patch[], hit: Patch, timeS: number): void {
  const lowest = patches.reduce((low, patch) => (patch.zM < low.zM ? patch : low));
  for (const patch of patches)
    if ((hit === lowest || patch === lowest) && Math.abs(patch.zM - hit.zM) < RIVAL_M) miss(patch, timeS);
}

export class CloudAccumulator {
  private readonly options: AccumulatorOptions;
  private readonly window: PatchWindow;
  private readonly random = new Random(1);
  private robot: Vec3 | undefined;

  constructor(options: AccumulatorOptions = DEFAULT_ACCUMULATOR) {
    this.options = options;
    this.window = new PatchWindow(options.reachM);
  }

  add(scan: Scan): void {
    const { driftM, maxAgeS = Number.POSITIVE_INFINITY } = this.options;
    const travelledM = vec3.distance(scan.robot, this.robot ?? scan.robot);
    this.robot = scan.robot;
    this.window.moveTo(scan.robot, scan.timeS - maxAgeS, driftM ** 2 * travelledM);
    this.sample(scan, MAX_POINTS, (point, varianceM2) => this.fuse(point, varianceM2, scan.timeS));
    const { sensor } = scan;
    if (sensor) this.sample(scan, MAX_RAYS, (point, varianceM2) => this.clear(sensor, point, varianceM2, scan.timeS));
  }

  surface(): Required<SurfaceCloud> {
    return this.window.toCloud();
  }

  /** Draws one point from each of `count` equal runs, since a fixed stride would beat against an image's rows. */
  private sample(scan: Scan, count: number, visit: (point: Vec3, varianceM2: number) => void): void {
    const { positions, variances } = scan.cloud;
    const { minRangeM, sigmaM, sigmaPerM2 } = this.options;
    const { R, t } = scan.T_world_cloud;
    const origin = scan.sensor ?? scan.robot;
    const total = positions.length / 3;
    const stride = Math.ceil(total / count);
    for (let first = 0; first < total; first += stride) {
      const at = first + this.random.index(Math.min(stride, total - first));
      const x = positions[3 * at];
      const y = positions[3 * at + 1];
      const z = positions[3 * at + 2];
      const point: Vec3 = [
        R[0] * x + R[1] * y + R[2] * z + t[0],
        R[3] * x + R[4] * y + R[5] * z + t[1],
        R[6] * x + R[7] * y + R[8] * z + t[2],
      ];
      const rangeM2 = (point[0] - origin[0]) ** 2 + (point[1] - origin[1]) ** 2 + (point[2] - origin[2]) ** 2;
      if (rangeM2 < minRangeM * minRangeM) continue;
      visit(point, Math.max(variances ? variances[at] : (sigmaM + sigmaPerM2 * rangeM2) ** 2, MIN_VARIANCE_M2));
    }
  }

  /** The surest patch within the gate takes the point. Were it the nearest, noise would split a surface in two. */
  private fuse([xM, yM, zM]: Vec3, varianceM2: number, timeS: number): void {
    const patches = this.window.patchesAt(xM, yM, zM);
    if (!patches) return;
    let best: Patch | undefined;
    for (const patch of patches) {
      const gateM = Math.min(Math.max(GATE_SIGMAS * Math.sqrt(varianceM2 + patch.varianceM2), MIN_GATE_M), MAX_GATE_M);
      if (Math.abs(patch.zM - zM) <= gateM && (!best || patch.varianceM2 < best.varianceM2)) best = patch;
    }
    if (!best) {
      patches.push({ xM, yM, zM, varianceM2, misses: 0, seenS: timeS, missedS: timeS });
      return;
    }
    const gain = best.varianceM2 / (best.varianceM2 + varianceM2);
    best.xM += gain * (xM - best.xM);
    best.yM += gain * (yM - best.yM);
    best.zM += gain * (zM - best.zM);
    best.varianceM2 = Math.max((1 - gain) * best.varianceM2, MIN_VARIANCE_M2);
    best.misses = 0;
    best.seenS = best.missedS = timeS;
    if (patches.length > 1) missRivals(patches, best, timeS);
  }

  private clear(sensor: Vec3, point: Vec3, varianceM2: number, timeS: number): void {
    const rangeM = vec3.distance(sensor, point);
    const [dx, dy, dz] = vec3.scale(vec3.sub(point, sensor), 1 / rangeM);
    const [x, y, z] = sensor;
    const freeM = rangeM - RAY_MARGIN_M - GATE_SIGMAS * Math.sqrt(varianceM2);
    const endM = Math.min(freeM, 2 * this.options.reachM);
    for (let alongM = this.options.minRangeM; alongM < endM; alongM += CELL_M) {
      const zM = z + alongM * dz;
      for (const patch of this.window.patchesAt(x + alongM * dx, y + alongM * dy, zM) ?? []) {
        if (zM <= patch.zM && zM >= patch.zM - THICKNESS_M) miss(patch, timeS);
      }
    }
  }
}
