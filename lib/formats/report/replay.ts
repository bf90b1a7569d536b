/** The JSON that a report embeds and the viewer reads. Times are seconds since the run's first stamp. */
import type { Intrinsics } from "../../geometry/camera.ts";
import type { Quaternion } from "../../geometry/so3.ts";
import type { Vec3 } from "../../geometry/vec3.ts";
import type { GridLayout } from "../../mapping/elevation/grid.ts";
import type { GroundForce } from "../ground-force.ts";

/** The id of the script element that holds the JSON. */
export const REPLAY_ELEMENT_ID = "replay";

/** What the page shows in words. Markup in any of it stays text. */
export interface ReportNotes {
  readonly title: string;
  /** Whether lengths are metres, with z up and the floor at z = 0. */
  readonly isMetric: boolean;
  readonly facts: readonly (readonly [label: string, text: string])[];
  readonly secondsByNode: Readonly<Record<string, number>>;
  readonly warnings: readonly string[];
}

export interface ReplayBody {
  readonly id: number;
  /** In the world, in the order of `JOINT_NAMES`. */
  readonly joints: readonly Vec3[];
  /** Carried by the motion model while hidden. */
  readonly isPredicted: boolean;
  /** For each of `SOLE_SITES`, the probability that it is planted. */
  readonly contacts?: readonly number[];
  readonly surface: ReplaySkinPose;
}

/** A `SkinPose` of one of the replay's meshes. */
export interface ReplaySkinPose {
  readonly mesh: number;
  readonly root: Vec3;
  /** A rotation vector for each joint, in milliradians. */
  readonly turnsMrad: readonly number[];
  readonly scale: number;
  readonly morphWeights: readonly number[];
}

/** `SkinnedMesh`es that share a skin. Each text is the bytes of a typed array, in base64. */
export interface ReplaySurfaces {
  readonly skin: { readonly triangles: string; readonly influences: string; readonly weights: string };
  readonly meshes: readonly {
    readonly restJoints: readonly Vec3[];
    readonly vertices: string;
    readonly morphs: readonly string[];
  }[];
}

export interface Instant {
  readonly timeS: number;
  /** T_world_camera; absent where tracking was lost. */
  readonly camera?: { readonly position: Vec3; readonly rotation: Quaternion };
  readonly bodies: readonly ReplayBody[];
  /** Absent where the physics did not run. */
  readonly forces?: readonly GroundForce[];
  /** u, v and confidence of everyone's keypoints. */
  readonly keypoints: readonly Vec3[];
  /** A JPEG in base64; absent where the video was thinned out. */
  readonly picture?: string;
}

export interface Stretch {
  readonly fromS: number;
  readonly toS: number;
}

/** An elevation map, which holds until the next. */
export interface ReplayGrid {
  readonly timeS: number;
  readonly layout: GridLayout;
  /** For `unpackCells`, in base64. */
  readonly cells: string;
}

export interface ReplayWearer {
  /** When the IMUs alone carried the pose. */
  readonly blind: readonly Stretch[];
  /** When each sensor's readings were made up. */
  readonly bridged: readonly { readonly sensor: string; readonly stretches: readonly Stretch[] }[];
}

export interface Replay extends ReportNotes {
  /** The first stamp, in seconds on the input's clock. */
  readonly start: string;
  readonly intrinsics?: Intrinsics;
  /** In order of time. */
  readonly instants: readonly Instant[];
  /** Without a camera pose: each from its first frame to the next tracked one, or to the end of the run. */
  readonly gaps: readonly Stretch[];
  /** Absent when nobody was seen. */
  readonly surfaces?: ReplaySurfaces;
  /** Each colour is 0xRRGGBB. */
  readonly map: { readonly points: readonly Vec3[]; readonly colours: readonly number[] };
  /** The arrays of a `Mesh`, in base64. */
  readonly denseMap?: { readonly positions: string; readonly colours: string; readonly triangles: string };
  readonly grids: readonly ReplayGrid[];
  /** Only if someone wore IMUs. */
  readonly wearer?: ReplayWearer;
}
