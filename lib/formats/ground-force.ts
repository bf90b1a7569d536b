import type { Vec3 } from "../geometry/vec3.ts";

/** One push of the ground, as the pages and the scenes show it. */
export interface GroundForce {
  /** The person's. */
  readonly id: number;
  /** Such as `left_heel`. */
  readonly site: string;
  readonly position: Vec3;
  /** As a multiple of the person's weight. */
  readonly force: Vec3;
}
