/** Trains the inertial poser and writes `models/poser.onnx`: `npm run train:poser -- MOTION_DIR`. */
import "../../cli/no-telemetry.ts";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { POSER_PATH } from "../../lib/inertial/poser.ts";
import { trainingCommand } from "./command.ts";
import { readCaptures } from "./motion/captures.ts";
import { LAYOUT, writeExamples } from "./poser/examples.ts";
import { exportPoser } from "./poser/export.ts";
import { checkPython, runPython } from "./python.ts";

const FRAMES = { training: 700_000, validation: 16_000 };
const SEEDS = { training: 1, validation: 2 };
const STEPS = 6000;

await trainingCommand("poser", async (motionFolder, folder) => {
  checkPython("jax", "-r tools/train/poser/requirements.txt");
  writeFileSync(join(folder, "layout.json"), JSON.stringify(LAYOUT));
  for (const split of ["validation", "training"] as const) {
    console.error(`drawing ${FRAMES[split]} frames for ${split}`);
    writeExamples(join(folder, `${split}.f32`), readCaptures(motionFolder, split), FRAMES[split], SEEDS[split]);
  }
  runPython("poser/fit.py", folder, String(STEPS));
  writeFileSync(POSER_PATH, await exportPoser(JSON.parse(readFileSync(join(folder, "network.json"), "utf8"))));
  console.error(`wrote ${POSER_PATH}. "npm run eval:poser" gives the figures for its card.`);
});
