import type { BodyState } from "../../body/kinematics.ts";
import type { PersonSample } from "./people-csv.ts";

/** One person at one time: the joints of `people.csv`, and the state that they come from. */
export interface BodySample extends PersonSample, BodyState {
  /** Carried by the motion model while hidden. */
  readonly isPredicted: boolean;
  /** For each of `SOLE_SITES`, the probability that it is planted. */
  readonly contacts?: readonly number[];
}

/** Each person's samples in their given order, by rising id. */
export function byPerson(samples: readonly BodySample[]): BodySample[][] {
  const tracks = new Map<number, BodySample[]>();
  for (const sample of samples) {
    const track = tracks.get(sample.id) ?? [];
    tracks.set(sample.id, track);
    track.push(sample);
  }
  return [...tracks.values()].sort((a, b) => a[0].id - b[0].id);
}
