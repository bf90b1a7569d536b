/** Measures a built rig from start to exit: `npm run bench`. docs/development.md describes the inputs and the figures. */
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { availableParallelism, cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { Command, Option } from "commander";
import { InputError } from "../../lib/base/errors.ts";
import type { Summary } from "../../lib/formats/results/summary.ts";
import { execute } from "../experiments/command.ts";
import { type Cost, measure } from "./cost.ts";
import { egoInput, followInput, type Input } from "./inputs.ts";

interface Options {
  readonly rig: "follow" | "ego";
  readonly people?: "1" | "3";
}

function print(input: string, load: number, { wallS, memoryMb }: Cost, summary: Summary): void {
  const { counts, camera, wearer, seconds_by_node } = summary;
  const size = camera ? ` at ${camera.width}×${camera.height}, ${counts.camera_poses} tracked` : ", without a camera";
  console.log(`Machine  ${cpus()[0]?.model}, ${availableParallelism()} cores, load ${load.toFixed(1)} at the start`);
  console.log(`Runtime  Node ${process.versions.node} on ${process.platform} ${process.arch}`);
  console.log(`Input    ${input}`);
  console.log(`Frames   ${counts.frames}${size}`);
  console.log(`People   ${counts.people}`);
  console.log(`Speed    ${(counts.frames / wallS).toFixed(1)} frames/s, ${wallS.toFixed(1)} s from start to exit`);
  if (wearer?.imus) {
    const recordedS = wearer.imus.to_s - wearer.imus.from_s;
    console.log(
      `Pace     ${(recordedS / wallS).toFixed(2)} times real time, for ${recordedS.toFixed(1)} s of recording`,
    );
  }
  console.log(`Memory   ${memoryMb ? `${memoryMb.toFixed(0)} MB at the peak, FFmpeg included` : "needs Linux"}`);
  console.log("\nWall-clock time by node. Nodes run at once, so the sum is more than the run's.");
  for (const [name, seconds] of Object.entries(seconds_by_node).sort((a, b) => b[1] - a[1])) {
    const msPerFrame = (1000 * seconds) / counts.frames;
    console.log(`${name.padEnd(18)}${seconds.toFixed(1).padStart(7)} s${msPerFrame.toFixed(1).padStart(8)} ms/frame`);
  }
}

async function inputOf(given: readonly string[], { rig, people }: Options, folder: string): Promise<Input> {
  if (people && (given.length > 0 || rig !== "follow"))
    throw new InputError("--people chooses the follow rig's simulated input. Give no other arguments with it.");
  if (given.length > 0) return { args: given, description: given.join(" ") };
  return rig === "ego" ? egoInput() : followInput(people ?? "1", folder);
}

async function bench(given: readonly string[], options: Options): Promise<void> {
  const [load, folder] = [loadavg()[0], mkdtempSync(join(tmpdir(), "kinegraph-bench-"))];
  try {
    const { args, description } = await inputOf(given, options, folder);
    const cost = await measure(["run", options.rig, ...args, "--out", folder]);
    if (cost.code !== 0) process.exitCode = cost.code ?? 1;
    else print(description, load, cost, JSON.parse(readFileSync(join(folder, "summary.json"), "utf8")));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

await execute(
  new Command("npm run bench --")
    .argument("[arguments...]", "those of kinegraph run, without --out, in place of the simulated input")
    .addOption(new Option("--rig <name>", "the rig").choices(["follow", "ego"]).default("follow"))
    .addOption(new Option("--people <count>", "in view of the follow rig").choices(["1", "3"]))
    .allowUnknownOption()
    .action(bench),
);
