import { getPriority, setPriority } from "node:os";

/** Half the usual share of a busy core. With less, the longest acceptance case nears its runner's time limit. */
const NICENESS = 3;

/** For a file of replays, which no delay can change: it and its children then yield to tests that run by the clock. */
export function giveWay(): void {
  setPriority(Math.max(getPriority(), NICENESS));
}
