/** Prints the figures of `models/poser.md`: `npm run eval:poser -- MOTION_DIR [RECORDING_DIR ...]`. */
import "../../cli/no-telemetry.ts";
import { InputError } from "../../lib/base/errors.ts";
import { Poser } from "../../lib/inertial/poser.ts";
import { readCaptures } from "./motion/captures.ts";
import { captureTable, recordingLine } from "./poser/tables.ts";

const [motionFolder, ...recordings] = process.argv.slice(2);
if (motionFolder === undefined) {
  console.error("usage: npm run eval:poser -- MOTION_DIR [RECORDING_DIR ...]");
  process.exit(2);
}
const poser = await Poser.create();
try {
  console.log(`${await captureTable(poser, readCaptures(motionFolder, "test"))}\n`);
  for (const folder of recordings) console.log(await recordingLine(poser, folder));
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(error.message);
  process.exitCode = 2;
} finally {
  await poser.close();
}
