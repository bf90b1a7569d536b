import { ReportGrids } from "../../lib/formats/report/report-grids.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { stampOf } from "../../lib/graph/stamps.ts";
import { feetOf } from "../../lib/mapping/elevation/focus.ts";
import { GroundSurvey } from "../../lib/mapping/elevation/survey.ts";
import type { BodyArray } from "../../msgs/generated/kinegraph_msgs.ts";
import type { PointCloud2 } from "../../msgs/generated/sensor_msgs.ts";
import { readCloud } from "../messages/point-cloud.ts";

/** The grid reaches a metre each way, so the feet stay well within it. */
const SPACING_M = 0.4;

/**
 * The ground round the first person, from the final surface, as the physics's last pass has it. The grids that were
 * published lie in the map as it then stood, and would not fit the refined bodies.
 */
export function finalGrids(surface: PointCloud2, people: Iterable<BodyArray>): ReportGrids {
  const [survey, grids] = [new GroundSurvey(readCloud(surface)), new ReportGrids()];
  let last: Vec3 | undefined;
  for (const { header, bodies } of people) {
    const feet = bodies.length > 0 ? feetOf(bodies[0]) : undefined;
    if (!feet || (last && vec3.distance(feet, last) < SPACING_M)) continue;
    grids.add(stampOf(header), () => survey.gridAround(feet));
    last = feet;
  }
  return grids;
}
