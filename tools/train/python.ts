/** The Python in which networks are trained. */
import { execFileSync, spawnSync } from "node:child_process";
import { InputError } from "../../lib/base/errors.ts";
import { packagePath } from "../../lib/base/paths.ts";

const PYTHON = process.env.KINEGRAPH_PYTHON ?? "python3";

/** One thread in NumPy and in JAX, so that sums keep their order. */
const ONE_THREAD = { OPENBLAS_NUM_THREADS: "1", PJRT_NPROC: "1", XLA_FLAGS: "--xla_cpu_multi_thread_eigen=false" };

/** Better found now than after minutes of drawing examples. `needs` is what pip would be asked for. */
export function checkPython(module: string, needs: string = module): void {
  if (spawnSync(PYTHON, ["-c", `import ${module}`]).status !== 0)
    throw new InputError(
      `${PYTHON} cannot import ${module}. Run "pip install ${needs}", or name another Python in KINEGRAPH_PYTHON.`,
    );
}

/** `script` is below tools/train. */
export function runPython(script: string, ...parameters: string[]): void {
  execFileSync(PYTHON, [packagePath("tools", "train", script), ...parameters], {
    stdio: "inherit",
    env: { ...process.env, ...ONE_THREAD },
  });
}
