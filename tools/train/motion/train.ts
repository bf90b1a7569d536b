/** Draws examples, runs `optimise.py` on them, and returns the network as ONNX. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runPython } from "../python.ts";
import type { Capture } from "./captures.ts";
import { LAYOUT, writeExamples } from "./examples.ts";
import { exportNetwork } from "./export.ts";
import type { FitErrors } from "./fit-errors.ts";

export interface TrainingPlan {
  readonly training: readonly Capture[];
  readonly validation: readonly Capture[];
  readonly errors: FitErrors;
  readonly takes: number;
  readonly epochs: number;
  /** For the examples: about 1 GB at full size. */
  readonly folder: string;
}

/** Validation takes, as a share of the training ones. */
const VALIDATION_SHARE = 0.06;

export function train({ training, validation, errors, takes, epochs, folder }: TrainingPlan): Promise<Uint8Array> {
  writeFileSync(join(folder, "layout.json"), JSON.stringify(LAYOUT));
  writeExamples(join(folder, "training.f32"), training, errors, takes, 1);
  writeExamples(join(folder, "validation.f32"), validation, errors, Math.ceil(VALIDATION_SHARE * takes), 2);
  runPython("motion/optimise.py", folder, String(epochs));
  return exportNetwork(JSON.parse(readFileSync(join(folder, "network.json"), "utf8")));
}
