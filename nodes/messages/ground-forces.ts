import type { GroundForce } from "../../lib/formats/ground-force.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { fromPoint } from "../../lib/graph/geometry-messages.ts";
import type { ContactArray } from "../../msgs/generated/kinegraph_msgs.ts";

/** A force below this share of the weight would be an arrow shorter than it is wide. */
const MIN_SHOWN = 0.01;

export function groundForcesOf({ contacts }: ContactArray): GroundForce[] {
  return contacts
    .map(({ id, site, position, force, weight }) => ({
      id,
      site,
      position: fromPoint(position),
      force: vec3.scale(fromPoint(force), 1 / weight),
    }))
    .filter(({ force }) => vec3.norm(force) >= MIN_SHOWN && force.every(Number.isFinite));
}
