/** Builds a surface from keyframes, and builds it again when they are corrected. */

import { secondsBetween } from "../base/time.ts";
import type { Pose } from "../geometry/se3.ts";
import * as so3 from "../geometry/so3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { type DepthView, DepthViews, viewGapM } from "./depth-views.ts";
import type { KeyframeUpdate } from "./keyframe.ts";
import { KeyframePoses } from "./keyframe-poses.ts";
import { extractSurface } from "./marching-cubes.ts";
import type { Surface } from "./mesh.ts";
import type { Photo } from "./rectifier.ts";
import { StereoWindow } from "./stereo-window.ts";
import { Tsdf } from "./tsdf.ts";

export interface DenseOptions {
  readonly voxelM: number;
  /** The longer side of the images that stereo reads. */
  readonly imageSidePx: number;
  /** Nothing further from the camera is fused. */
  readonly rangeM: number;
  /** Surface with a larger standard deviation is left out. */
  readonly maxSigmaM: number;
  /** The travel between depth maps. A radian of turn counts as a metre. */
  readonly viewSpacingM: number;
  readonly maxViews: number;
  readonly maxBlocks: number;
}

export const DENSE_DEFAULTS: DenseOptions = {
  voxelM: 0.04,
  imageSidePx: 320,
  rangeM: 6,
  maxSigmaM: 0.04,
  viewSpacingM: 0.12,
  maxViews: 600,
  maxBlocks: 12000,
};

/** Bounds the work for each second of a recording. A view that has moved on by several spacings may come sooner. */
const MIN_VIEW_PERIOD = { usualS: 0.25, hurriedS: 0.12, hurriedSpacings: 3 };
/** A place with this many depth maps within two spacings gains nothing from another. */
const SATURATING_VIEWS = 6;
/** After a correction, this many views are fused again at each step, which takes about as long as one stereo match. */
const REFUSIONS_PER_STEP = 6;
/** The lever by which a turn or a change of scale moves a view's surface. */
const TYPICAL_DEPTH_M = 3;
/**
 * A correction that moves no view's surface by `negligible` voxels is not worth fusing again for. Up to `urgent` voxels it
 * waits until `restS` for each view have passed since the last time, which bounds the share of the work that is redone.
 */
const CORRECTION = { negligible: 0.5, urgent: 8, restS: 0.1 };
/** When the views are too many, this share of them goes at once. */
const THINNED_SHARE = 1 / 16;

interface Placement {
  readonly T_world_camera: Pose;
  readonly scale: number;
}

export class DenseMapper {
  /** Rises whenever the surface changes or the camera moves on. */
  revision = 0;
  private readonly options: DenseOptions;
  private readonly poses = new KeyframePoses();
  private readonly views: DepthViews = new DepthViews(this.poses);
  private readonly window: StereoWindow;
  private readonly volume: Tsdf;
  /** Where each view was when it went into the volume. */
  private fused: WeakMap<DepthView, Placement> = new WeakMap();
  /** The views that a correction has yet to put back, nearest to the camera first. */
  private backlog: DepthView[] = [];
  /** How far corrections have moved the surface from where the volume has it, and when that was last put right. */
  private staleVoxels = 0;
  private rebuiltNs = 0n;
  /** Of the newest keyframe. */
  private position: vec3.Vec3 = vec3.ZERO;

  constructor(options: Partial<DenseOptions> = {}) {
    this.options = { ...DENSE_DEFAULTS, ...options };
    this.window = new StereoWindow(this.poses, this.options.imageSidePx);
    this.volume = new Tsdf(this.options.voxelM, this.options.maxBlocks);
  }

  get size(): { views: number; blocks: number; voxelM: number } {
    return { views: this.views.all.length, blocks: this.volume.blocks.length, voxelM: this.volume.voxelM };
  }

  /** Copies a keyframe's image. Its pose may come seconds later. */
  addPhoto(stampNs: bigint, photo: Photo): void {
    this.window.add(stampNs, photo);
  }

  update(update: KeyframeUpdate): void {
    const { poses, views, window } = this;
    poses.update(update);
    window.update(update);
    const usedNs = views.all.flatMap(({ stampNs, neighboursNs }) => [stampNs, ...neighboursNs]);
    poses.keepOnly(new Set([...usedNs, ...window.stampsNs]));
    this.position = update.keyframes.at(-1)?.T_world_camera.t ?? this.position;
    this.revision++;
    if (update.isCorrection) this.staleVoxels = Math.max(0, ...views.all.map((view) => this.shiftVoxels(view)));
  }

  /** Does a bounded share of the work that is due: at most one depth map, and some of a correction. */
  advance(nowNs: bigint): void {
    const isRested = secondsBetween(this.rebuiltNs, nowNs) >= CORRECTION.restS * this.views.all.length;
    if (this.staleVoxels > (isRested ? CORRECTION.negligible : CORRECTION.urgent)) {
      this.startAfresh(this.options.voxelM);
      this.rebuiltNs = nowNs;
    }
    for (const view of this.backlog.splice(0, REFUSIONS_PER_STEP)) this.fuse(view);
    const view = this.nextView(nowNs);
    if (view) this.fuse(view);
  }

  /** The surface within about `radiusM` of the camera. Undefined while a correction has yet to put that back. */
  surfaceAround(radiusM: number): Surface | undefined {
    const { volume, position, backlog } = this;
    if (backlog.length > 0 && this.distanceTo(backlog[0]) < radiusM + TYPICAL_DEPTH_M) return undefined;
    const near = volume.blocks.filter((block) => vec3.distance(volume.centreOf(block), position) < radiusM);
    return extractSurface(volume, near, this.options.maxSigmaM);
  }

  /** All that the volume holds. Undefined during a correction. */
  surface(): Surface | undefined {
    return this.backlog.length > 0
      ? undefined
      : extractSurface(this.volume, this.volume.blocks, this.options.maxSigmaM);
  }

  /** Matches what is left, and fuses every view at its last pose, in voxels as small as let the whole map fit. */
  finish(): Surface {
    const { volume, views } = this;
    while (this.nextView());
    for (let { voxelM } = this.options; ; voxelM *= Math.SQRT2) {
      this.startAfresh(voxelM);
      this.backlog = [];
      for (const view of views.all) if (volume.evicted === 0) this.fuse(view);
      if (volume.evicted === 0) return extractSurface(volume, volume.blocks, this.options.maxSigmaM);
    }
  }

  private nextView(nowNs?: bigint): DepthView | undefined {
    const { window, views } = this;
    for (let stampNs = window.nextTurn(nowNs); stampNs !== undefined; stampNs = window.nextTurn(nowNs)) {
      const match = this.addsSomething(stampNs) && window.match(stampNs);
      if (!match) continue;
      if (views.all.length >= this.options.maxViews) {
        views.thin(Math.ceil(THINNED_SHARE * views.all.length));
        this.backlog = this.backlog.filter((view) => views.all.includes(view));
      }
      return views.add(stampNs, match.map, match.neighboursNs);
    }
    return undefined;
  }

  private addsSomething(stampNs: bigint): boolean {
    const { poses, views } = this;
    const { viewSpacingM } = this.options;
    const last = views.all.at(-1);
    if (!last) return true;
    const spacings = viewGapM(poses.at(last.stampNs), poses.at(stampNs)) / viewSpacingM;
    const { usualS, hurriedS, hurriedSpacings } = MIN_VIEW_PERIOD;
    return (
      spacings >= 1 &&
      Math.abs(secondsBetween(last.stampNs, stampNs)) >= (spacings < hurriedSpacings ? usualS : hurriedS) &&
      views.countWithin(2 * viewSpacingM, poses.at(stampNs)) < SATURATING_VIEWS
    );
  }

  private fuse(view: DepthView): void {
    const T_world_camera = this.poses.at(view.stampNs);
    this.volume.fuse(this.views.confirmedDepth(view), T_world_camera, this.options.rangeM);
    this.fused.set(view, { T_world_camera, scale: this.views.scaleOf(view) });
    this.revision++;
  }

  private shiftVoxels(view: DepthView): number {
    const then = this.fused.get(view);
    if (!then) return 0;
    const { R, t } = this.poses.at(view.stampNs);
    const share = so3.angleBetween(R, then.T_world_camera.R) + Math.abs(this.views.scaleOf(view) / then.scale - 1);
    return (vec3.distance(t, then.T_world_camera.t) + TYPICAL_DEPTH_M * share) / this.volume.voxelM;
  }

  private startAfresh(voxelM: number): void {
    this.volume.clear(voxelM);
    this.staleVoxels = 0;
    this.fused = new WeakMap();
    this.backlog = this.views.all.toSorted((a, b) => this.distanceTo(a) - this.distanceTo(b));
  }

  private distanceTo({ stampNs }: DepthView): number {
    return vec3.distance(this.poses.at(stampNs).t, this.position);
  }
}
