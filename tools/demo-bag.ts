/** Writes the recordings that `kinegraph demo` runs on: `npm run demo-bag`, or `npm run demo-bag -- ego` for one. */
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { Argument, Command } from "commander";
import { packagePath } from "../lib/base/paths.ts";
import { sum } from "../lib/base/statistics.ts";
import { followScene } from "../lib/sim/follow-scene.ts";
import type { Scene } from "../lib/sim/scene.ts";
import { simulate } from "../lib/sim/simulate.ts";
import { stageWearer } from "../lib/sim/wearer.ts";
import { wearerScript } from "../lib/sim/wearer-scripts.ts";

/** Each recording and its truth ship in every clone and package. */
const MAX_BYTES = 3e6;
const SEED = 1;
/** Each quality is about the highest that fits. */
const DEMOS: Readonly<Record<string, { readonly scene: () => Scene; readonly jpegQuality: number }>> = {
  follow: { scene: () => followScene(SEED), jpegQuality: 52 },
  ego: { scene: () => stageWearer(wearerScript("steps", SEED), { rateHz: 20 }), jpegQuality: 45 },
};

async function writeDemo(rig: string): Promise<void> {
  const [out, { scene, jpegQuality }] = [packagePath("bags", rig), DEMOS[rig]];
  await simulate({
    out,
    seed: SEED,
    scene: scene(),
    jpegQuality,
    isCompact: true,
    onFrame: (done, total) => process.stderr.write(`\rframe ${done} of ${total}`),
  });
  const files = readdirSync(out, { recursive: true, encoding: "utf8" }).map((name) => statSync(join(out, name)));
  const bytes = sum(files.filter((file) => file.isFile()).map((file) => file.size));
  console.error(`\n${out}: ${bytes} bytes`);
  if (bytes > MAX_BYTES) throw new Error(`the demo is larger than ${MAX_BYTES} bytes. Lower its JPEG quality.`);
}

await new Command("npm run demo-bag --")
  .addArgument(new Argument("[rigs...]", "only these").choices(Object.keys(DEMOS)))
  .action(async (rigs: readonly string[]) => {
    for (const rig of rigs.length > 0 ? rigs : Object.keys(DEMOS)) await writeDemo(rig);
  })
  .parseAsync();
