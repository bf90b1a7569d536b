import { join } from "node:path";
import { writeReport } from "../lib/formats/report/write-report.ts";
import { writeCameraTum } from "../lib/formats/results/camera-tum.ts";
import { writeMapPly } from "../lib/formats/results/map-ply.ts";
import { prepareOutputFolder } from "../lib/formats/results/output-folder.ts";
import { writePeopleCsv } from "../lib/formats/results/people-csv.ts";
import { writeSummary } from "../lib/formats/results/summary.ts";
import { writeVehiclesCsv } from "../lib/formats/results/vehicles-csv.ts";
import { loadBodyModel } from "../lib/formats/smpl-file.ts";
import { all, optional } from "../lib/graph/inputs.ts";
import { defineNode } from "../lib/graph/node.ts";
import { flag, REQUIRED, text } from "../lib/graph/parameters.ts";
import { reportOf } from "./export/report-of.ts";
import { RunLog } from "./export/run-log.ts";
import { summarise } from "./export/summarise.ts";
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
    surface: optional(topics.mapSurface),
    mesh: optional(topics.mapMesh),
    elevation: optional(topics.elevationMap),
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
        const { summary, caveats } = summarise(
          rig,
          log,
          estimate,
          statistics,
          isLive() ? await graph.describe() : undefined,
        );
        for (const caveat of caveats) warn(caveat);

        const report = reportOf(out, summary, log, estimate, bodyModel);
        writeCameraTum(join(out, "camera.tum"), report.cameraPath);
        writePeopleCsv(join(out, "people.csv"), report.people);
        writeVehiclesCsv(join(out, "vehicles.csv"), []);
        writeMapPly(join(out, "map.ply"), log.map);
        writeSummary(join(out, "summary.json"), summary);
        writeReport(join(out, "report.html"), report);
      },
      dispose: () => log.close(),
    };
  },
});
