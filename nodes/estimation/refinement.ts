/** What the rigs' back ends have in common. */
import type { ParameterValues } from "../../lib/graph/node.ts";
import { count, flag, positive } from "../../lib/graph/parameters.ts";
import { WINDOW_KEYFRAMES } from "../../lib/slam/mapper.ts";

export const BACKEND_PARAMS = {
  windowKeyframes: count(WINDOW_KEYFRAMES, "The keyframes that each bundle adjustment may move"),
  sceneryPeriodS: positive(1, "How often to publish the path and the map points", "s"),
  causal: flag(false, "Skip the whole-run refinement at the end"),
  maxLiveRefinedS: positive(300, "A live run that lasts longer is not refined, so that its memory stays flat", "s"),
};

/** Whether the history is still needed. `liveS` is how long the run has been live, and 0 for a replay. */
export function isToBeRefined(
  { causal, maxLiveRefinedS }: ParameterValues<typeof BACKEND_PARAMS>,
  liveS: number,
  warn: (text: string) => void,
): boolean {
  if (causal) return false;
  if (liveS <= maxLiveRefinedS) return true;
  warn(`after ${maxLiveRefinedS} s, a live run is not refined. Run on its bag for a refined result.`);
  return false;
}
