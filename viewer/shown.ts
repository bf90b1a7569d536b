/** What the report and the live page hand to the views that they share. Everything is in the world. */
import type { SkinnedMesh, SkinPose } from "../lib/body/surface/skinning.ts";
import type { GroundForce } from "../lib/formats/ground-force.ts";
import type { Pose } from "../lib/geometry/se3.ts";
import type { Vec3 } from "../lib/geometry/vec3.ts";
import type { ElevationGrid } from "../lib/mapping/elevation/grid.ts";
import type { Mesh } from "../lib/mapping/mesh.ts";

export interface ShownBody {
  readonly id: number;
  /** In the order of `JOINT_NAMES`. */
  readonly joints: readonly Vec3[];
  /** Carried by the motion model while hidden. */
  readonly isPredicted: boolean;
  readonly mesh: SkinnedMesh;
  readonly pose: SkinPose;
}

export interface Moment {
  /** Absent where tracking was lost. */
  readonly T_world_camera?: Pose;
  readonly bodies: readonly ShownBody[];
  readonly forces?: readonly GroundForce[];
  /** These two are drawn anew only when they are other objects. */
  readonly denseMap?: Mesh;
  readonly grid?: ElevationGrid;
  /** Places the dense map, the grid and the forces, if they are not in the world's own frame. */
  readonly T_world_map?: Pose;
}

export interface ShownMap {
  readonly points: readonly Vec3[];
  /** Each is 0xRRGGBB. */
  readonly colours: readonly number[];
}
