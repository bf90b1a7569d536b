/** Who is who: gives sightings their lasting ids and their predicted motion, and carries those who are hidden. */
import { secondsBetween } from "../base/time.ts";
import type { SeenPerson } from "../body/first-fit.ts";
import type { Forecast } from "../body/forecaster.ts";
import { MAX_HIDDEN_S, type Motion, motionOf, moved, retimed } from "../body/motion.ts";
import type { PlacedBody } from "../body/placed-body.ts";
import { bodyLengthPx } from "../body/silhouette.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Frame } from "../slam/map.ts";
import type { Episode } from "./episode.ts";
import { Identities } from "./identities.ts";
import type { Arrival } from "./sightings.ts";

/** A prediction serves for a frame that comes up to this many times earlier or later than expected. */
const MAX_RETIMING = 2.5;
/** Someone seen for less than this may be a false detection, and is not carried. */
const MIN_CARRIED_AGE_S = 0.3;

interface Presence {
  readonly firstNs: bigint;
  frames: number;
  lengthPx: number;
}

/** Where the motion model puts someone in the newest frame. */
export interface Expectation {
  readonly motion: Motion;
  readonly last: PlacedBody;
}

export class Roster {
  readonly identities: Identities = new Identities();
  private readonly presence: Map<number, Presence> = new Map();
  private originNs?: bigint;

  /** By id. A forecast counts only if it starts from the person's last glimpse in this map. */
  expect(episode: Episode, { stampNs }: Frame, forecasts: readonly Forecast[]): Map<number, Expectation> {
    const expected = new Map<number, Expectation>();
    for (const { id, lastStampNs, last: given, prediction } of forecasts) {
      const [last, horizonS] = [episode.lastSeen(id), secondsBetween(lastStampNs, stampNs)];
      const isTimely = Math.abs(Math.log(horizonS / prediction.horizonS)) < Math.log(MAX_RETIMING);
      if (last?.stampNs === lastStampNs && isTimely && horizonS <= MAX_HIDDEN_S)
        expected.set(id, { last, motion: retimed(motionOf(prediction, given), horizonS) });
    }
    return expected;
  }

  identify(
    episode: Episode,
    frame: Frame,
    people: readonly SeenPerson[],
    expected: ReadonlyMap<number, Expectation>,
  ): Arrival[] {
    this.originNs ??= frame.stampNs;
    const ids = this.identities.assign(
      secondsBetween(this.originNs, frame.stampNs),
      people.map((person) => ({ ...person, trackId: person.id, pelvis: episode.pelvisOf(frame, person) })),
      episode.cameraAt(frame).t,
      new Map(
        [...expected].map(([id, { last, motion }]) => [
          id,
          { pelvis: moved(last, motion).T_world_pelvis.t, sigmaM: vec3.norm(motion.stepSigmas) },
        ]),
      ),
    );
    return people.map((person, at) => {
      const id = ids[at];
      const presence = this.presence.get(id) ?? { firstNs: frame.stampNs, frames: 0, lengthPx: 0 };
      presence.frames++;
      presence.lengthPx += bodyLengthPx(person.keypoints);
      this.presence.set(id, presence);
      return { ...person, id, motion: expected.get(id)?.motion };
    });
  }

  /** Everyone in the newest frame, once the episode has observed it: those seen, and those carried. */
  bodies(
    episode: Episode,
    { stampNs }: Frame,
    seen: readonly Arrival[],
    expected: ReadonlyMap<number, Expectation>,
  ): PlacedBody[] {
    const ids = [...new Set([...seen.map(({ id }) => id), ...expected.keys()])].sort((a, b) => a - b);
    return ids.flatMap((id) => {
      const [last, motion] = [episode.lastSeen(id), expected.get(id)?.motion];
      if (!last || last.stampNs === stampNs) return last ?? [];
      const ageS = secondsBetween(this.presence.get(id)?.firstNs ?? stampNs, last.stampNs);
      const isCarried = motion && ageS >= MIN_CARRIED_AGE_S && this.identities.finalId(id) === id;
      return isCarried ? { ...moved(last, motion), id, stampNs, isPredicted: true } : [];
    });
  }

  /** For each person, under the id that they end with: in how many frames they were seen, and how large in all. */
  totals(): Map<number, Pick<Presence, "frames" | "lengthPx">> {
    const totals = new Map<number, Pick<Presence, "frames" | "lengthPx">>();
    for (const [given, { frames, lengthPx }] of this.presence) {
      const id = this.identities.finalId(given);
      const sofar = totals.get(id) ?? { frames: 0, lengthPx: 0 };
      totals.set(id, { frames: sofar.frames + frames, lengthPx: sofar.lengthPx + lengthPx });
    }
    return totals;
  }
}
