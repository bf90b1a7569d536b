import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { packagePath } from "../../lib/base/paths.ts";

export const ALL_HOLD = "all limits hold";

/** Runs cases of shared/tools/cases.toml that share their command. `out` is the run's folder, inside `outputs`. */
export async function accept(names: string, outputs: string) {
  const script = packagePath("test", "system", "accept-together.py");
  const { stdout } = await promisify(execFile)(
    process.env.KINEGRAPH_PYTHON ?? "python3",
    [script, packagePath("..", "shared", "tools"), outputs, ...names.split(" ")],
    { cwd: packagePath() },
  );
  console.log(stdout);
  return { verdict: stdout, out: join(outputs, names.split(" ")[0]) };
}
