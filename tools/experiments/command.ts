/** What the command lines of the experiments and the ablations share. */
import { resolve } from "node:path";
import { Command } from "commander";
import { InputError } from "../../lib/base/errors.ts";
import { packagePath } from "../../lib/base/paths.ts";

export interface StudyOptions {
  readonly motion: string;
  readonly out: string;
  readonly scenes?: readonly string[];
  readonly variants?: readonly string[];
}

/** npm starts scripts in the package's folder, and the user's paths are relative to their own. */
export function userPath(path: string): string {
  return resolve(process.env.INIT_CWD ?? ".", path);
}

/** `name` is the npm script's, and the default output folder's. */
export function studyCommand(name: string, description: string): Command {
  return new Command(`npm run ${name} --`)
    .description(description)
    .option("--motion <folder>", "CMU's clips as BVH", userPath, packagePath("..", "shared", "data", "motion"))
    .option("--out <folder>", "for the renders, the runs and results.json", userPath, packagePath("out", name));
}

/** Bad input ends with its message and the exit code 2. */
export async function execute(command: Command): Promise<void> {
  await command.parseAsync().catch((error) => {
    if (!(error instanceof InputError)) throw error;
    console.error(error.message);
    process.exitCode = 2;
  });
}
