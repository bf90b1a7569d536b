import { InputError } from "../lib/base/errors.ts";
import { suggest } from "../lib/graph/suggestion.ts";

/** Each has a launch file in `launch/`, and a demo in `bags/`. */
export const RIGS = ["follow", "ego"] as const;

export type Rig = (typeof RIGS)[number];

export function checkedRig(name: string): Rig {
  const rig = RIGS.find((known) => known === name);
  if (!rig) throw new InputError(`there is no rig "${name}". ${suggest(name, RIGS)}`);
  return rig;
}
