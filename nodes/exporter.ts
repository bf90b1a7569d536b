import { basename, join } from "node:path";
import { writeReport } from "../lib/formats/report/write-report.ts";
import { writeCameraTum } from "../lib/formats/results/camera-tum.ts";
import { writeMapPly } from "../lib/formats/results/map-ply.ts";
import { prepareOutputFolder } from "../lib/formats/results/output-folder.ts";
import { writePeopleCsv } from "../lib/formats/results/people-csv.ts";
import { flatMapped } from "../lib/formats/results/spool.ts";
import { writeSummary } from "../lib/formats/results/summary.ts";
import { summaryFacts } from "../lib/formats/results/summary-facts.ts";
import { writeVehiclesCsv } from "../lib/formats/results/vehicles-csv.ts";
import { loadBodyModel } from "../lib/formats/smpl-file.ts";
import { all, optional } from "../lib/graph/inputs.ts";
import { defineNode } from "../lib/graph/node.ts";
import { flag, REQUIRED, text } from "../lib/graph/parameters.ts";
import { bodySamplesOf } from "./export/body-samples.ts";
import { RunLog } from "./export/run-log.ts";
import { summarise } from "./export/summarise.ts";
import { fromCameraPose } from "./messages/world.ts";
import * as topics from "./topics.ts";

export const exporter = defineNode({
  name: "exporter",
  params: {
    out: text(REQUIRED, "The folder for the result files"),
    rig: text("custom", "The rig's name, for the summary"),
    causal: flag(false, "Write what was published while running, in place of the refined result"),
    bodyModel: text(undefined, "An SMPL model as .npz, to show in the report in place of our own mesh"),
  },
  inputs: {
    info: optional(topics.cameraInfo),
    picture: optional(topics.compressedImage),
    seen: optional(topics.seenBodies),
    suit: all(topics.suit),
    poses: all(topics.cameraPose),
    bodies: all(topics.bodies),
    corrected: all(topics.correctedBodies),
    contacts: all(topics.contacts),
    calibration: optional(topics.wearerCalibration),
    scale: optional(topics.mapScale),
    path: optional(topics.path),
    points: optional(topics.mapPoints),
    mesh: optional(topics.mapMesh),
    result: optional(topics.result),
    correctedResult: optional(topics.correctedResult),
  },
  create: ({ params: { out, rig, causal, bodyModel: bodyModelFile }, warn, isLive, graph }) => {
    const bodyModel = loadBodyModel(bodyModelFile);
    prepareOutputFolder(out);
    const log = new RunLog(out);
    return {
      step: (heard, stampNs) => log.add(heard, stampNs),
      async finish(statistics) {
        // A run that never saw a frame must not replace an earlier run's results.
        if (log.isEmpty) return;
        const estimate = log.estimate(causal);
        const cameraPath = flatMapped(estimate.poses, (pose) => [fromCameraPose(pose)]);
        const people = flatMapped(estimate.people, bodySamplesOf);
        const { map, intrinsics } = log;
        const { summary, caveats } = summarise(
          rig,
          log,
          estimate,
          statistics,
          isLive() ? await graph.describe() : undefined,
        );
        for (const caveat of caveats) warn(caveat);

        writeCameraTum(join(out, "camera.tum"), cameraPath);
        writePeopleCsv(join(out, "people.csv"), people);
        writeVehiclesCsv(join(out, "vehicles.csv"), []);
        writeMapPly(join(out, "map.ply"), map);
        writeSummary(join(out, "summary.json"), summary);
        writeReport(join(out, "report.html"), {
          title: `${rig}: ${basename(summary.inputs.video ?? summary.inputs.bag ?? summary.inputs.imu ?? out)}`,
          isMetric: summary.scale.metric,
          facts: summaryFacts(summary),
          secondsByNode: summary.seconds_by_node,
          warnings: summary.warnings,
          intrinsics,
          keypoints: log.keypoints,
          frames: log.frames,
          cameraPath,
          people,
          bodyModel,
          map,
        });
      },
      dispose: () => log.close(),
    };
  },
});
