import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { packagePath } from "../../lib/base/paths.ts";
import type { Results } from "../../tools/experiments/tables.ts";
import { at } from "../cli/command-line.ts";

test("the ablations run a given recording, and on the demo the camera takes the drift out of the root", async () => {
  const args = [
    "--recordings",
    packagePath("bags", "ego"),
    "--variants",
    "full",
    "no-vision",
    "--out",
    at("ablations"),
  ];
  const { stdout } = await promisify(execFile)("npm", ["run", "ablations", "--", ...args], { cwd: packagePath() });
  const { ego }: Results = JSON.parse(readFileSync(at("ablations", "results.json"), "utf8"));
  expect(ego.full.camera_ate_mm).toBeLessThan(50);
  expect(ego.full.root_error_mm).toBeLessThan(ego["no-vision"].root_error_mm);
  expect(stdout).toMatch(new RegExp(`\\| full +\\| 1.00 +\\| ${ego.full.camera_ate_mm.toFixed(0)} `));
  expect(stdout).toMatch(/\| no-vision +\| none +\| none /);
});
