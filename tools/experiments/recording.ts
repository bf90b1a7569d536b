/** Renders a scene once, and again only when it changes. */
import { createHash } from "node:crypto";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { writeAtomically } from "../../lib/formats/results/output-folder.ts";
import { Renderer } from "../../lib/sim/renderer.ts";
import type { Scene } from "../../lib/sim/scene.ts";
import { type SimulationOptions, simulate } from "../../lib/sim/simulate.ts";

/** Of everything that moves, and of the first frame's pixels, which stand for the paints and the renderer. */
function fingerprint(scene: Scene, seed: number): string {
  const description = JSON.stringify([scene, seed], (_, value) => (typeof value === "bigint" ? String(value) : value));
  const { light } = new Renderer(scene.room, scene.intrinsics).render(scene.shots[0]);
  return createHash("sha256").update(description).update(light).digest("hex");
}

/** Leaves `recording.mcap` and `truth/` in the folder. Returns whether they had to be rendered. */
export async function ensureRecording(
  folder: string,
  scene: Scene,
  seed: number,
  onFrame?: SimulationOptions["onFrame"],
): Promise<boolean> {
  const [file, wanted] = [join(folder, "fingerprint.txt"), fingerprint(scene, seed)];
  const isWhole = [file, join(folder, "recording.mcap"), join(folder, "truth")].every((path) => existsSync(path));
  if (isWhole && readFileSync(file, "utf8") === wanted) return false;
  rmSync(file, { force: true });
  await simulate({ out: folder, seed, scene, onFrame });
  writeAtomically(file, wanted);
  return true;
}
