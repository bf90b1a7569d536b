import type { PhysicsEntry } from "../../lib/formats/results/summary.ts";
import type { Estimate } from "./run-log.ts";
import { rounded } from "./summary-numbers.ts";

interface Tally {
  frames: number;
  supportedFrames: number;
  weightN: number;
  /** Of the upward force over the weight. */
  supportSum: number;
  peakSupport: number;
}

/** An entry for everyone whom the physics corrected. */
export function physicsSummary({ corrected, contacts: forces }: Estimate): PhysicsEntry[] {
  const tallies = new Map<number, Tally>();
  for (const { bodies } of corrected)
    for (const { id } of bodies) {
      const tally = tallies.get(id) ?? { frames: 0, supportedFrames: 0, weightN: 0, supportSum: 0, peakSupport: 0 };
      tallies.set(id, tally);
      tally.frames++;
    }
  for (const { contacts } of forces)
    for (const [person, tally] of tallies) {
      const own = contacts.filter(({ id, force }) => id === person && force.z > 0);
      if (own.length === 0) continue;
      const support = own.reduce((total, { force, weight }) => total + force.z / weight, 0);
      tally.weightN = own[0].weight;
      tally.supportedFrames++;
      tally.supportSum += support;
      tally.peakSupport = Math.max(tally.peakSupport, support);
    }
  return Array.from(tallies, ([id, { frames, supportedFrames, weightN, supportSum, peakSupport }]) => ({
    id,
    corrected_frames: frames,
    supported_frames: supportedFrames,
    weight_n: supportedFrames > 0 ? rounded(weightN) : null,
    mean_support: rounded(supportSum / frames),
    peak_support: rounded(peakSupport),
  }));
}
