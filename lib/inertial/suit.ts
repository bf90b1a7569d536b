/** The six IMUs that a wearer carries, brought to their bones and to one steady clock. */
import { JOINT } from "../body/skeleton.ts";
import type { Mat3 } from "../geometry/mat3.ts";
import type { Vec3 } from "../geometry/vec3.ts";

export const SUIT_SEGMENTS = ["pelvis", "head", "left_forearm", "right_forearm", "left_shank", "right_shank"] as const;

export type SuitSegment = (typeof SUIT_SEGMENTS)[number];

/** Each segment's index, by name. */
export const SEGMENT = Object.fromEntries(SUIT_SEGMENTS.map((name, at) => [name, at])) as Record<SuitSegment, number>;

/** For each of `SUIT_SEGMENTS`, the joint whose frame its bone has. */
export const SEGMENT_JOINTS: readonly number[] = [
  JOINT.pelvis,
  JOINT.head,
  JOINT.left_elbow,
  JOINT.right_elbow,
  JOINT.left_knee,
  JOINT.right_knee,
];

export const SUIT_RATE_HZ = 60;

export interface SegmentReading {
  /** The identity is a T-pose that faces +x. The world has z up, and any heading. */
  readonly R_world_bone: Mat3;
  /** In the world, without gravity, in m/s². */
  readonly freeAcceleration: Vec3;
  /** The sensor is silent, and this reading is made up. */
  readonly isBridged: boolean;
}

export interface SuitFrame {
  /** On the IMUs' clock, at `SUIT_RATE_HZ` unless all sensors were silent. */
  readonly stampNs: bigint;
  /** One for each of `SUIT_SEGMENTS`. */
  readonly readings: readonly SegmentReading[];
}
