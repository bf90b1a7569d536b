/** BodySLAM's experiments on simulated scenes: `npm run experiments`. docs/experiments.md describes them. */
import { join } from "node:path";
import { Option } from "commander";
import { messageOf } from "../lib/base/errors.ts";
import { evaluate } from "../lib/eval/evaluate.ts";
import type { Figures } from "../lib/eval/figures.ts";
import { writeAtomically } from "../lib/formats/results/output-folder.ts";
import { stage } from "../lib/sim/script.ts";
import { execute, type StudyOptions, studyCommand } from "./experiments/command.ts";
import { ensureRecording } from "./experiments/recording.ts";
import { runReplayed, runWhole } from "./experiments/runs.ts";
import { EXPERIMENT_SCENES, experimentScript } from "./experiments/scripts.ts";
import { formatResults, type Results } from "./experiments/tables.ts";
import { FULL, VARIANTS, type Variant } from "./experiments/variants.ts";

/** `variants` starts with the full one, whose networks the others replay. */
async function runScene(name: string, variants: readonly Variant[], options: StudyOptions): Promise<Results[string]> {
  const script = experimentScript(name, options.motion);
  const [scene, recording] = [stage(script), join(options.out, "scenes", name)];
  console.error(`${name}: ${scene.shots.length} frames`);
  await ensureRecording(recording, scene, script.seed);

  const outOf = (variant: Variant): string => join(options.out, "runs", name, variant.name);
  const runs: Record<string, Figures> = {};
  for (const variant of variants) {
    const statureM = variant.knowsStature ? script.people[0](0).shape[0] : undefined;
    const request = { ...variant, bag: join(recording, "recording.mcap"), out: outOf(variant), statureM };
    try {
      await (variant === FULL ? runWhole(request) : runReplayed(request, outOf(FULL)));
      runs[variant.name] = evaluate(recording, request.out);
      console.error(`  ${variant.name}`);
    } catch (error) {
      console.error(`  ${variant.name} failed: ${messageOf(error)}`);
      process.exitCode = 1;
      if (variant === FULL) break;
    }
  }
  return runs;
}

async function runExperiments(options: StudyOptions): Promise<void> {
  const variants = VARIANTS.filter((variant) => variant === FULL || (options.variants?.includes(variant.name) ?? true));
  const [results, file]: [Results, string] = [{}, join(options.out, "results.json")];
  for (const name of options.scenes ?? EXPERIMENT_SCENES) {
    results[name] = await runScene(name, variants, options);
    writeAtomically(file, `${JSON.stringify(results, null, 2)}\n`);
  }
  console.log(`${formatResults(results, variants)}\n\nEvery figure is in ${file}`);
}

await execute(
  studyCommand("experiments", "Runs the built follow rig with and without motion factors, and from wrong scales.")
    .addOption(new Option("--scenes <names...>", "only these").choices(EXPERIMENT_SCENES))
    .addOption(new Option("--variants <names...>", "only these, after full").choices(VARIANTS.map(({ name }) => name)))
    .action(runExperiments),
);
