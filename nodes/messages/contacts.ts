/** From the physics' own types to the message about ground forces. */
import { toPoint } from "../../lib/graph/geometry-messages.ts";
import type { CorrectedBody } from "../../lib/physics/corrected-body.ts";
import type { ContactArray } from "../../msgs/generated/kinegraph_msgs.ts";
import type { Header } from "../../msgs/generated/std_msgs.ts";

export function toContacts(header: Header, people: readonly CorrectedBody[]): ContactArray {
  const contacts = people.flatMap(({ body: { id }, forces, weightN }) =>
    forces.map(({ site, position, forceN }) => ({
      id,
      site,
      position: toPoint(position),
      force: toPoint(forceN),
      weight: weightN,
    })),
  );
  return { header, contacts };
}
