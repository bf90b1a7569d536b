/** Trains the motion model and writes `models/motion.onnx`: `npm run train:motion -- MOTION_DIR`. */
import "../../cli/no-telemetry.ts";
import { writeFileSync } from "node:fs";
import { Random } from "../../lib/base/random.ts";
import { MOTION_MODEL_PATH } from "../../lib/body/motion-model.ts";
import { trainingCommand } from "./command.ts";
import { excerptDrawer, readCaptures } from "./motion/captures.ts";
import { filmAll } from "./motion/filming.ts";
import { FitErrors } from "./motion/fit-errors.ts";
import { fitErrorSummary } from "./motion/tables.ts";
import { train } from "./motion/train.ts";
import { checkPython } from "./python.ts";

const SEED = 1;
const FILMS = 14;
const FILM_S = 2.5;
const TAKES = 9000;
const EPOCHS = 18;

await trainingCommand("motion", async (motionFolder, folder) => {
  checkPython("numpy");
  const [training, validation] = [readCaptures(motionFolder, "training"), readCaptures(motionFolder, "validation")];
  const [random, drawExcerpt] = [new Random(SEED), excerptDrawer(training)];
  console.error(`filming ${FILMS} excerpts, to measure the first fit's errors`);
  const excerpts = Array.from({ length: FILMS }, () => drawExcerpt(random, FILM_S));
  const films = await filmAll(excerpts, SEED);
  console.error(fitErrorSummary(films));
  const errors = new FitErrors(films);
  console.error(`drawing ${TAKES} takes`);
  writeFileSync(MOTION_MODEL_PATH, await train({ training, validation, errors, takes: TAKES, epochs: EPOCHS, folder }));
  console.error(`wrote ${MOTION_MODEL_PATH}. "npm run eval:motion" gives the figures for its card.`);
});
