/** What each command does, once its arguments are parsed. Results go to standard output, all else to standard error. */
import { join } from "node:path";
import { InputError } from "../lib/base/errors.ts";
import { packagePath } from "../lib/base/paths.ts";
import { evaluate } from "../lib/eval/evaluate.ts";
import { formatFigures } from "../lib/eval/figures.ts";
import { summaryFacts } from "../lib/formats/results/summary-facts.ts";
import { type LaunchOptions, launch } from "../lib/graph/launch.ts";
import type { Scene } from "../lib/sim/scene.ts";
import { standardLens } from "../lib/sim/script.ts";
import { namedScene } from "../lib/sim/scripts.ts";
import { headLens, stageWearer } from "../lib/sim/wearer.ts";
import { wearerScript } from "../lib/sim/wearer-scripts.ts";
import { type ExportOptions, exportRun } from "./export.ts";
import { ProgressLine } from "./progress.ts";
import { checkedRig } from "./rigs.ts";
import { type RunOptions, run } from "./run.ts";
import { printWarnings, supervise } from "./supervise.ts";

export interface GraphFlags extends Pick<LaunchOptions, "realtime" | "transport" | "only" | "rosArgs"> {
  readonly param?: readonly string[];
  readonly params?: readonly string[];
}

const LAUNCH_ARGUMENT = /^(\w+):=(.*)$/s;

/** Returns the folder of the results, if there are any. */
export async function runCommand(
  rig: string,
  { param, params, ...inputs }: RunOptions & GraphFlags,
): Promise<string | undefined> {
  const options = { ...inputs, overrides: param, parameterFiles: params };
  const { statistics, summary, out } = await supervise((control) => run(checkedRig(rig), { ...options, ...control }));
  printWarnings(statistics);
  if (!summary || out === undefined) return undefined;
  for (const [label, text] of [...summaryFacts(summary), ["Report", join(out, "report.html")]])
    console.log(`${label.padEnd(8)} ${text}`);
  return out;
}

export function evalCommand(truthFolder: string, folder: string): void {
  console.log(formatFigures(evaluate(truthFolder, folder)));
}

export async function exportCommand(folder: string, options: ExportOptions): Promise<void> {
  const { files, warnings } = await exportRun(folder, options);
  for (const text of warnings) console.error(`warning: ${text}`);
  for (const file of files) console.log(file);
}

export async function demoCommand(
  rig: string,
  options: Pick<RunOptions, "out" | "height" | "causal" | "bodyModel" | "foxglove"> & GraphFlags,
): Promise<void> {
  const folder = packagePath("bags", checkedRig(rig));
  const out = await runCommand(rig, { ...options, bag: join(folder, "recording.mcap") });
  if (out === undefined) return;
  console.log("\nAgainst the simulator's truth:");
  evalCommand(folder, out);
}

export async function launchCommand(
  file: string,
  assignments: readonly string[],
  { param, params, ...flags }: GraphFlags,
): Promise<void> {
  const pairs = assignments.map((assignment) => {
    const match = LAUNCH_ARGUMENT.exec(assignment);
    if (!match) throw new InputError(`expected an argument as name:=value, found "${assignment}".`);
    return [match[1], match[2]];
  });
  const options = { ...flags, file, args: Object.fromEntries(pairs), overrides: param, parameterFiles: params };
  printWarnings(await supervise((control) => launch({ ...options, ...control })));
}

interface SimulateFlags {
  readonly out: string;
  readonly seed: number;
  readonly scene: string;
  readonly width: number;
  readonly fps?: number;
  readonly imuLag?: number;
}

/** Far more than the estimate's range, so that a refusal can be tried too. */
const MAX_IMU_LAG_S = 5;

function sceneOf(rig: string, { seed, scene, width, fps, imuLag }: SimulateFlags): Scene {
  const rate = fps === undefined ? {} : { rateHz: fps };
  if (checkedRig(rig) === "ego")
    return stageWearer(wearerScript(scene, seed, { lagS: imuLag ?? 0 }), { intrinsics: headLens(width), ...rate });
  if (imuLag !== undefined) throw new InputError(`--imu-lag: the ${rig} rig has no IMUs. Leave it out.`);
  return namedScene(scene, seed, { intrinsics: standardLens(width), ...rate });
}

export async function simulateCommand(rig: string, flags: SimulateFlags): Promise<void> {
  const { out, seed, width, fps, imuLag = 0 } = flags;
  if (!Number.isInteger(seed) || seed < 0) throw new InputError(`--seed: expected a whole number, found ${seed}.`);
  if (!(Number.isInteger(width) && width >= 64 && width <= 4096))
    throw new InputError(`--width: expected a whole number from 64 to 4096, found ${width}.`);
  if (fps !== undefined && !(fps >= 1 && fps <= 240))
    throw new InputError(`--fps: expected a rate from 1 to 240, found ${fps}.`);
  if (!(Math.abs(imuLag) <= MAX_IMU_LAG_S))
    throw new InputError(`--imu-lag: expected seconds from ${-MAX_IMU_LAG_S} to ${MAX_IMU_LAG_S}, found ${imuLag}.`);
  const scene = sceneOf(rig, flags);
  // Only this command needs the renderer, and sharp is slow to load.
  const { simulate } = await import("../lib/sim/simulate.ts");
  const progress = new ProgressLine();
  await simulate({ out, seed, scene, onFrame: (done, total) => progress.show({ done, total }) }).finally(() =>
    progress.clear(),
  );
  console.log(`Wrote ${join(out, "recording.mcap")} and ${join(out, "truth")}`);
}
