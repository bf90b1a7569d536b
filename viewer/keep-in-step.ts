import type * as three from "three";
import type { Pose } from "../lib/geometry/se3.ts";
import * as se3 from "../lib/geometry/se3.ts";
import * as so3 from "../lib/geometry/so3.ts";

export interface Placed {
  readonly source: unknown;
  readonly T_world_frame?: Pose;
  build(): three.Object3D;
}

/** Keeps a group's children in step with a list, and frees the graphics memory of those that leave. */
export function keepInStep(group: three.Object3D): (items: readonly Placed[]) => void {
  let objects = new Map<unknown, three.Object3D>();
  return (items) => {
    const before = objects;
    objects = new Map(items.map(({ source, build }) => [source, before.get(source) ?? build()]));
    for (const [source, object] of before)
      if (!objects.has(source)) object.removeFromParent().traverse((part) => (part as three.Mesh).geometry?.dispose());
    for (const { source, T_world_frame: { R, t } = se3.IDENTITY } of items) {
      const object = objects.get(source) as three.Object3D;
      object.position.set(...t);
      object.quaternion.set(...so3.toQuaternion(R));
      group.add(object);
    }
  };
}
