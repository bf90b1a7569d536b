import { setFlagsFromString } from "node:v8";

/** Six times V8's own. */
const BYTECODE_BUDGET = 400_000;

/**
 * Makes V8 wait longer before it optimises a function. Node 20's has no middle tier, so in each thread it spends its
 * costliest compiler on code that is only briefly warm, such as the module loader, and that takes a quarter of a short
 * run's processor time. Hot loops reach the larger budget within milliseconds. Later versions lack the flag.
 */
export function raiseOptimiserBudget(): void {
  const isChosen = process.execArgv.some((flag) => /^--interrupt[-_]budget=/.test(flag));
  if (!isChosen && process.versions.node.startsWith("20.")) setFlagsFromString(`--interrupt-budget=${BYTECODE_BUDGET}`);
}
