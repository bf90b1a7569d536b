/** The depth maps that the surface is made of. Each hangs on its keyframe, and follows when that is corrected. */
import { clamp, sum } from "../base/statistics.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Pose } from "../geometry/se3.ts";
import * as se3 from "../geometry/se3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { anchorToLandmarks } from "./anchoring.ts";
import { confirm, disagreements, spreadOf } from "./consistency.ts";
import { type DepthMap, type PackedDepthMap, packDepthMap, unpackDepthMap } from "./depth-map.ts";
import type { KeyframePoses } from "./keyframe-poses.ts";

export interface DepthView {
  readonly stampNs: bigint;
  readonly depth: PackedDepthMap;
  /** The keyframes that it was matched with, and the sum of its distances from them at that time. */
  readonly neighboursNs: readonly bigint[];
  readonly baselinesM: number;
}

/** Each new view is compared with this many before it. */
const CHECKED_VIEWS = 3;
/** A depth is fused once this many views, its own included, have put it in the same place. */
const MIN_WITNESSES = 2;
/**
 * How exact the poses and the lens are differs from one recording to the next, so the variances are scaled until views
 * disagree by `spread` standard deviations. That is below 1 as neighbouring views share images, and so errors.
 */
const CALIBRATION = { spread: 0.6, gain: 0.5, leastFactor: 0.3, mostFactor: 3 };
/** Turning by one radian shows about as much that is new as walking this far. */
const METRES_PER_RAD = 1;

/** How unlike two cameras' views are. Rolling about the axis shows nothing new. */
export function viewGapM(a: Pose, b: Pose): number {
  const turn = vec3.distance(mat3.column(a.R, 2), mat3.column(b.R, 2));
  return Math.hypot(vec3.distance(a.t, b.t), METRES_PER_RAD * turn);
}

export class DepthViews {
  /** Oldest first. */
  readonly all: DepthView[] = [];
  /** On stereo's standard deviations. */
  sigmaFactor = 1;
  private readonly poses: KeyframePoses;

  constructor(poses: KeyframePoses) {
    this.poses = poses;
  }

  /** Files a depth map, and lets it and the latest others confirm each other. */
  add(stampNs: bigint, map: DepthMap, neighboursNs: readonly bigint[]): DepthView {
    const varianceFactor = this.sigmaFactor ** 2;
    for (let cell = 0; cell < map.variances.length; cell++) map.variances[cell] *= varianceFactor;
    const view = {
      stampNs,
      depth: packDepthMap(map),
      neighboursNs,
      baselinesM: this.baselinesM(stampNs, neighboursNs),
    };
    for (const other of this.all.slice(-CHECKED_VIEWS)) {
      const theirs = unpackDepthMap(other.depth, this.scaleOf(other));
      const T_other_view = se3.between(this.poses.at(other.stampNs), this.poses.at(stampNs));
      const gaps = disagreements(map, theirs, T_other_view);
      confirm(gaps, view.depth.witnesses);
      confirm(disagreements(theirs, map, se3.inverse(T_other_view)), other.depth.witnesses);
      this.calibrate(spreadOf(gaps));
    }
    this.all.push(view);
    return view;
  }

  /** Depths from stereo are in proportion to its baselines. */
  scaleOf({ stampNs, neighboursNs, baselinesM }: DepthView): number {
    return this.baselinesM(stampNs, neighboursNs) / baselinesM;
  }

  /** What other views have confirmed, at the present scale of its baselines and landmarks. */
  confirmedDepth(view: DepthView): DepthMap {
    const map = unpackDepthMap(view.depth, this.scaleOf(view), MIN_WITNESSES);
    anchorToLandmarks(map, this.poses.landmarksAt(view.stampNs));
    return map;
  }

  countWithin(gapM: number, T_world_camera: Pose): number {
    return this.all.filter(({ stampNs }) => viewGapM(this.poses.at(stampNs), T_world_camera) < gapM).length;
  }

  /** Drops the `count` views that are most like another, of which the other stays. The latest stay too. */
  thin(count: number): void {
    const poses = this.all.map(({ stampNs }) => this.poses.at(stampNs));
    const pairs = poses.slice(0, -CHECKED_VIEWS).map((pose, at) => {
      const gapsM = poses.map((other, index) => (index === at ? Number.POSITIVE_INFINITY : viewGapM(pose, other)));
      const gapM = Math.min(...gapsM);
      return { at, twin: gapsM.indexOf(gapM), gapM };
    });
    const [dropped, twins] = [new Set<number>(), new Set<number>()];
    for (const { at, twin } of pairs.sort((a, b) => a.gapM - b.gapM)) {
      if (dropped.size === count || dropped.has(twin) || twins.has(at)) continue;
      dropped.add(at);
      twins.add(twin);
    }
    this.all.splice(0, this.all.length, ...this.all.filter((_, at) => !dropped.has(at)));
  }

  private calibrate(spread = CALIBRATION.spread): void {
    const { gain, leastFactor, mostFactor } = CALIBRATION;
    this.sigmaFactor = clamp(
      this.sigmaFactor * (spread / CALIBRATION.spread) ** (gain / CHECKED_VIEWS),
      leastFactor,
      mostFactor,
    );
  }

  private baselinesM(stampNs: bigint, neighboursNs: readonly bigint[]): number {
    const { t } = this.poses.at(stampNs);
    return sum(neighboursNs.map((neighbourNs) => vec3.distance(t, this.poses.at(neighbourNs).t)));
  }
}
