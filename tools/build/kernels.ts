import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { ASSETS_FOLDER, packagePath } from "../../lib/base/paths.ts";

const MODULES = ["crop", "dense", "stereo", "tsdf", "vision"];

/** Kernels work on memory that the caller lays out, so they need no allocator and no garbage collector. */
const FLAGS = ["-O3", "--enable", "simd", "--runtime", "stub", "--noAssert", "--use", "abort="];
/** The compiler warns of any exported function that takes a vector, though only another source file calls it. */
const QUIET = ["--disableWarning", "112"];

export function buildKernels(): void {
  for (const name of MODULES) {
    const source = join("lib", "kernels", "assembly", `${name}.ts`);
    const output = join(ASSETS_FOLDER, `${name}.wasm`);
    const compiler = packagePath("node_modules", "assemblyscript", "bin", "asc.js");
    execFileSync(process.execPath, [compiler, source, "--outFile", output, ...FLAGS, ...QUIET], {
      cwd: packagePath(),
      stdio: "inherit",
    });
  }
}
