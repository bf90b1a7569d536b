import { getPriority, setPriority } from "node:os";

/** A third of the usual share of a busy core. */
const NICENESS = 5;

/** For a file of replays, which no delay can change: it and its children then yield to tests that run by the clock. */
export function giveWay(): void {
  setPriority(Math.max(getPriority(), NICENESS));
}
