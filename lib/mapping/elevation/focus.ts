import type { Vec3 } from "../../geometry/vec3.ts";
import * as vec3 from "../../geometry/vec3.ts";

export interface Person {
  readonly id: number;
  /** x, y, z of each joint, the pelvis first. */
  readonly joints: Float32Array;
}

/** Nearer than this, nobody fills more of the image. */
const NEAREST_M = 1;

/** Under the pelvis, at the height of the lowest joint. */
export function feetOf({ joints }: Person): Vec3 {
  return [joints[0], joints[1], Math.min(...joints.filter((_, at) => at % 3 === 2))];
}

/** Whom the grid follows: of those present, the one who has filled the image most. So a passer-by does not take it. */
export class Focus {
  private prominenceById = new Map<number, number>();

  /** To be called once for each frame. Without a camera, it is whoever has been there longest. */
  choose(people: readonly Person[], camera: Vec3 | undefined): Person | undefined {
    const prominences = people.map(({ id, joints }) => {
      const distanceM = camera ? vec3.distance(camera, vec3.at(joints, 0)) : 0;
      return (this.prominenceById.get(id) ?? 0) + 1 / Math.max(distanceM, NEAREST_M);
    });
    this.prominenceById = new Map(people.map(({ id }, at) => [id, prominences[at]]));
    return people[prominences.indexOf(Math.max(...prominences))];
  }
}
