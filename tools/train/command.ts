/** What the commands that train a network do round their own work. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError } from "../../lib/base/errors.ts";

/** Runs `npm run train:NAME -- MOTION_DIR`. `work` gets a scratch folder, and bad input ends it with exit code 2. */
export async function trainingCommand(
  name: string,
  work: (motionFolder: string, scratch: string) => Promise<void>,
): Promise<void> {
  if (process.argv.length !== 3) {
    console.error(`usage: npm run train:${name} -- MOTION_DIR`);
    process.exit(2);
  }
  const scratch = mkdtempSync(join(tmpdir(), `kinegraph-${name}-`));
  try {
    await work(process.argv[2], scratch);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    console.error(error.message);
    process.exitCode = 2;
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
