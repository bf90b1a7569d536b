/** What the simulator films, as plain data. The world has z up and the floor at z = 0. */
import type { BodyState } from "../body/kinematics.ts";
import type { ImuSample } from "../formats/imu/sample.ts";
import type { Intrinsics } from "../geometry/camera.ts";
import type { Pose } from "../geometry/se3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import type { Paint } from "./paints.ts";

/** Its faces are parallel to the axes of its frame, which is the world's unless it has a pose. */
export interface Box {
  readonly low: Vec3;
  readonly high: Vec3;
  /** For the faces at -x, +x, -y, +y, -z and +z. */
  readonly paints: readonly Paint[];
  /** Only furniture may have one. A ramp is a tilted box. */
  readonly T_world_box?: Pose;
}

export interface Room {
  /** Seen from inside. The camera must stay in it. */
  readonly shell: Box;
  readonly furniture: readonly Box[];
}

/** One body at any time. */
export type Motion = (timeS: number) => BodyState;

/** Where the camera is when its shutter opens, and when it closes. */
export interface Shutter {
  readonly T_world_opening: Pose;
  readonly T_world_closing: Pose;
}

/** The true state of the world at one frame. */
export interface Shot {
  readonly stampNs: bigint;
  readonly T_world_camera: Pose;
  /** Whoever is in the room. A person's id chooses their clothes. */
  readonly people: readonly { readonly id: number; readonly state: BodyState }[];
  /** Whoever has the camera on their head, which is then not drawn. */
  readonly wearerId?: number;
  /** Without it, the picture is taken in an instant. */
  readonly shutter?: Shutter;
  /** The share of the room's light that is on. All of it, unless given. */
  readonly lighting?: number;
}

/** A wearer's equipment, and what the IMUs reported. */
export interface Worn {
  readonly T_head_camera: Pose;
  /** What the camera stamps t, the IMUs stamp t + `imuLagS`. */
  readonly imuLagS: number;
  /** The IMUs' world is the true one, turned by this much about z. */
  readonly imuHeadingRad: number;
  /** In order of time. */
  readonly samples: readonly ImuSample[];
}

export interface Scene {
  readonly room: Room;
  readonly intrinsics: Intrinsics;
  /** In order of time. */
  readonly shots: readonly Shot[];
  readonly worn?: Worn;
}
