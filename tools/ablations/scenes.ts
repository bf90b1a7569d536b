/** The ablations' scenes: the simulator's own, and the experiments' captured motion with the camera on the actor's head. */
import { Random } from "../../lib/base/random.ts";
import { SUIT_RATE_HZ } from "../../lib/inertial/suit.ts";
import { smoothed } from "../../lib/sim/smoothing.ts";
import { drawEquipment, type WearerScript } from "../../lib/sim/wearer.ts";
import { WEARER_SCENES, wearerScript } from "../../lib/sim/wearer-scripts.ts";
import { EXPERIMENT_SCENES, experimentScript } from "../experiments/scripts.ts";

/** The rig knows only its wearer. */
const CAPTURED_SCENES = EXPERIMENT_SCENES.filter((name) => name !== "cmu-pair");

export const ABLATION_SCENES: readonly string[] = [...CAPTURED_SCENES, ...WEARER_SCENES];
export const DEFAULT_SCENES: readonly string[] = ["cmu-walk", "cmu-wander", "cmu-steps", "stairs", "blind"];

/** Each scene has a seed of its own, and so its own wearer, mount and suit. */
export function ablationScript(name: string, motionFolder: string): WearerScript & { readonly seed: number } {
  const seed = 1 + ABLATION_SCENES.indexOf(name);
  if (!CAPTURED_SCENES.includes(name)) return { ...wearerScript(name, seed), seed };
  const { room, people, durationS } = experimentScript(name, motionFolder);
  // A capture is played in straight lines from frame to frame, whose kinks would be all that an accelerometer felt.
  return { ...drawEquipment(new Random(seed)), room, motion: smoothed(people[0], 1 / SUIT_RATE_HZ), durationS, seed };
}
