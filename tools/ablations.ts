/** EgoHDM's ablations, on simulated scenes and given recordings: `npm run ablations`. docs/experiments.md describes them. */
import { basename, join } from "node:path";
import { Option } from "commander";
import { InputError, messageOf } from "../lib/base/errors.ts";
import { evaluate } from "../lib/eval/evaluate.ts";
import type { Figures } from "../lib/eval/figures.ts";
import { prepareOutputFolder, writeAtomically } from "../lib/formats/results/output-folder.ts";
import { stageWearer } from "../lib/sim/wearer.ts";
import { inputArguments, openRecording, type Recording } from "./ablations/inputs.ts";
import { ABLATION_SCENES, ablationScript, DEFAULT_SCENES } from "./ablations/scenes.ts";
import { formatAblations } from "./ablations/tables.ts";
import { ABLATIONS, type Ablation } from "./ablations/variants.ts";
import { execute, type StudyOptions, studyCommand, userPath } from "./experiments/command.ts";
import { ensureRecording } from "./experiments/recording.ts";
import { runBuilt } from "./experiments/runs.ts";
import type { Results } from "./experiments/tables.ts";

interface Options extends StudyOptions {
  readonly recordings?: readonly string[];
}

/** As in the experiments. It takes a third less time than 30 Hz. */
const RATE_HZ = 20;

async function rendered(name: string, { motion, out }: Options): Promise<Recording> {
  const [script, folder] = [ablationScript(name, motion), join(out, "scenes", name)];
  await ensureRecording(folder, stageWearer(script, { rateHz: RATE_HZ }), script.seed);
  return openRecording(folder);
}

async function runAll(recording: Recording, ablations: readonly Ablation[], folder: string): Promise<Results[string]> {
  const runs: Record<string, Figures> = {};
  for (const { name, hasVideo, overrides } of ablations) {
    const out = join(folder, name);
    try {
      await runBuilt(["run", "ego", ...(await inputArguments(recording, hasVideo, out)), `--out=${out}`], overrides);
      runs[name] = evaluate(recording.folder, out);
      console.error(`  ${name}`);
    } catch (error) {
      console.error(`  ${name} failed: ${messageOf(error)}`);
      process.exitCode = 1;
    }
  }
  return runs;
}

async function runAblations(options: Options): Promise<void> {
  const ablations = ABLATIONS.filter(({ name }) => options.variants?.includes(name) ?? true);
  const given = (options.recordings ?? []).map(openRecording);
  const scenes = options.scenes ?? (given.length > 0 ? [] : DEFAULT_SCENES);
  const names = [...given.map(({ folder }) => basename(folder)), ...scenes];
  const twice = names.find((name, at) => names.indexOf(name) < at);
  if (twice) throw new InputError(`two of the inputs are named "${twice}". Rename one, or run them apart.`);
  const [results, file]: [Results, string] = [{}, join(options.out, "results.json")];
  prepareOutputFolder(options.out);
  for (const [at, name] of names.entries()) {
    console.error(name);
    const recording = given.at(at) ?? (await rendered(name, options));
    results[name] = await runAll(recording, ablations, join(options.out, "runs", name));
    writeAtomically(file, `${JSON.stringify(results, null, 2)}\n`);
  }
  const tables = formatAblations(
    results,
    ablations.map(({ name }) => name),
  );
  console.log(`${tables}\n\nEvery figure is in ${file}`);
}

await execute(
  studyCommand("ablations", "Runs the built ego rig whole, and with one part after another taken out.")
    .addOption(new Option("--scenes <names...>", `in place of ${DEFAULT_SCENES.join(", ")}`).choices(ABLATION_SCENES))
    .option(
      "--recordings <folders...>",
      "recordings with a truth, in place of the default scenes",
      (path: string, earlier: string[] = []) => [...earlier, userPath(path)],
    )
    .addOption(new Option("--variants <names...>", "only these").choices(ABLATIONS.map(({ name }) => name)))
    .action(runAblations),
);
