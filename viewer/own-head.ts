import { JOINT } from "../lib/body/skeleton.ts";
import type { Pose } from "../lib/geometry/se3.ts";
import * as vec3 from "../lib/geometry/vec3.ts";
import type { ShownBody } from "./shown.ts";

/** A camera this near the head joint is on that head, or on its helmet. */
const WORN_WITHIN_M = 0.4;

/** The joints to leave out of a camera's picture: the head and neck of its wearer, which it would see from inside. */
export function hiddenJointsOf({ joints }: Pick<ShownBody, "joints">, T_world_camera: Pose): readonly number[] {
  return vec3.distance(joints[JOINT.head], T_world_camera.t) < WORN_WITHIN_M ? [JOINT.neck, JOINT.head] : [];
}
