/** Samples of the room's surfaces that a camera saw, against which a dense map's coverage is scored. */
import { Random } from "../base/random.ts";
import { Camera } from "../geometry/camera.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { RoomTracer } from "./room-tracer.ts";
import type { Scene } from "./scene.ts";

/** A head camera's depth is of little use further away. */
const RANGE_M = 4;
const RAYS = 8000;
/** What is lit less than this was not seen. */
const MIN_LIGHTING = 0.5;

/** Rays through random pixels of random frames, so a surface counts by how long and how large it was in view. */
export function seenSurface({ room, intrinsics, shots }: Scene, seed: number): Vec3[] {
  const [tracer, camera, random] = [new RoomTracer(room), new Camera(intrinsics), new Random(seed)];
  return Array.from({ length: RAYS }, () => shots[random.index(shots.length)]).flatMap(
    ({ T_world_camera: { R, t }, lighting = 1 }) => {
      const bearing = camera.bearing(random.index(intrinsics.width), random.index(intrinsics.height));
      const direction = mat3.apply(R, bearing);
      const distanceM = tracer.distanceAlong(t, direction);
      return lighting >= MIN_LIGHTING && distanceM <= RANGE_M ? [vec3.addScaled(t, direction, distanceM)] : [];
    },
  );
}
