import { basename } from "node:path";
import type { BodyModel } from "../../lib/body/surface/body-model.ts";
import type { ReportData } from "../../lib/formats/report/report-data.ts";
import { isMesh } from "../../lib/formats/results/map-ply.ts";
import { flatMapped } from "../../lib/formats/results/spool.ts";
import type { Summary } from "../../lib/formats/results/summary.ts";
import { summaryFacts } from "../../lib/formats/results/summary-facts.ts";
import { stampOf } from "../../lib/graph/stamps.ts";
import { groundForcesOf } from "../messages/ground-forces.ts";
import { fromCameraPose } from "../messages/world.ts";
import { bodySamplesOf } from "./body-samples.ts";
import { finalGrids } from "./final-grids.ts";
import type { Estimate, RunLog } from "./run-log.ts";

/** `out` names a run that has no input to go by. */
export function reportOf(
  out: string,
  summary: Summary,
  log: RunLog,
  estimate: Estimate,
  bodyModel: BodyModel,
): ReportData {
  const { video, bag, imu } = summary.inputs;
  const { surface, elevation } = log.latest;
  const { map } = log;
  const { grids } =
    estimate.kind === "refined" && surface && elevation ? finalGrids(surface, estimate.people) : log.grids;
  return {
    title: `${summary.rig}: ${basename(video ?? bag ?? imu ?? out)}`,
    isMetric: summary.scale.metric,
    facts: summaryFacts(summary),
    secondsByNode: summary.seconds_by_node,
    warnings: summary.warnings,
    intrinsics: log.intrinsics,
    keypoints: log.keypoints,
    frames: log.frames,
    cameraPath: flatMapped(estimate.poses, (pose) => [fromCameraPose(pose)]),
    people: flatMapped(estimate.people, bodySamplesOf),
    bodyModel,
    map: log.points,
    denseMap: isMesh(map) ? map : undefined,
    grids,
    forces: flatMapped(estimate.contacts, (message) => [
      { stampNs: stampOf(message.header), forces: groundForcesOf(message) },
    ]),
    wearer: summary.wearer,
  };
}
