import type { Intrinsics } from "../geometry/camera.ts";
import type { Pose } from "../geometry/se3.ts";
import type { Readout } from "../slam/shutter.ts";

/** Where a keyframe was taken, in metres. */
export interface PlacedKeyframe {
  readonly stampNs: bigint;
  readonly T_world_camera: Pose;
  /** Only keyframes of one chain were adjusted together, closely enough for stereo. */
  readonly chain: number;
  /** u, v and distance of each sparse point that it sees, in pixels and metres. */
  readonly landmarks: Float32Array;
}

/** The keyframes whose poses are new or have changed, oldest first. Those that are not named stay where they were. */
export interface KeyframeUpdate {
  readonly stampNs: bigint;
  readonly intrinsics: Intrinsics;
  /** Of a rolling shutter. Without it the shutter is global. */
  readonly readout?: Readout;
  readonly keyframes: readonly PlacedKeyframe[];
  /** A loop or a new scale has moved the whole map, and every keyframe is named. */
  readonly isCorrection: boolean;
}
