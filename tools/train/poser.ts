/** Trains the inertial poser and writes `models/poser.onnx`: `npm run train:poser -- MOTION_DIR`. */
import "../../cli/no-telemetry.ts";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError } from "../../lib/base/errors.ts";
import { POSER_PATH } from "../../lib/inertial/poser.ts";
import { readCaptures } from "./motion/captures.ts";
import { LAYOUT, writeExamples } from "./poser/examples.ts";
import { exportPoser } from "./poser/export.ts";
import { checkPython, runPython } from "./python.ts";

const FRAMES = { training: 700_000, validation: 16_000 };
const SEEDS = { training: 1, validation: 2 };
const STEPS = 6000;

if (process.argv.length !== 3) {
  console.error("usage: npm run train:poser -- MOTION_DIR");
  process.exit(2);
}
const folder = mkdtempSync(join(tmpdir(), "kinegraph-poser-"));
try {
  checkPython("jax", "-r tools/train/poser/requirements.txt");
  writeFileSync(join(folder, "layout.json"), JSON.stringify(LAYOUT));
  for (const split of ["validation", "training"] as const) {
    console.error(`drawing ${FRAMES[split]} frames for ${split}`);
    writeExamples(join(folder, `${split}.f32`), readCaptures(process.argv[2], split), FRAMES[split], SEEDS[split]);
  }
  runPython("poser/fit.py", folder, String(STEPS));
  writeFileSync(POSER_PATH, await exportPoser(JSON.parse(readFileSync(join(folder, "network.json"), "utf8"))));
  console.error(`wrote ${POSER_PATH}. "npm run eval:poser" gives the figures for its card.`);
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(error.message);
  process.exitCode = 2;
} finally {
  rmSync(folder, { recursive: true });
}
