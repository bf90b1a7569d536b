/** Which soles are planted: by the estimate's own word where it has one, and else by how they move. */
import { detectContacts } from "../body/contacts.ts";
import { solesOf } from "../body/feet.ts";
import type { PosedBody } from "../body/kinematics.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import { OTHER_END } from "./contact-sites.ts";
import { parabolaTaps } from "./smoothing.ts";

export interface Footfall {
  readonly timeS: number;
  /** `SOLE_SITES` */
  readonly soles: readonly Vec3[];
  readonly pelvisHeightM: number;
  /** The estimate's probability for each sole. */
  readonly contacts: readonly number[] | undefined;
}

const EVEN_ODDS = 0.5;
/** At the top of a jump the feet are as still as on a stair. It is told by a pelvis that falls at least this fast. */
const FALLING_M_S2 = 6;
/** Of the window in which that is measured. */
const FALL_SIGMA_S = 0.08;
/** A heel leaves the ground slowly enough to pass for planted. It shows by rising above the other end of its foot. */
const PEELING = { aboveM: 0.01, rateMS: 0.08 };
/** One frame shows no speeds. Its lowest sole is taken as planted, and those that are level with it. */
const LEVEL_WITHIN_M = 0.02;
/** The past that the last frame's answer depends on. */
export const MEMORY_S: number = 3 * FALL_SIGMA_S;

function isPeeling(frames: readonly Footfall[], at: number, site: number): boolean {
  if (at === 0) return false;
  const [before, now] = [frames[at - 1], frames[at]];
  const [thenM, nowM] = [before, now].map(({ soles }) => soles[site][2] - soles[OTHER_END[site]][2]);
  return nowM > PEELING.aboveM && nowM - thenM > PEELING.rateMS * (now.timeS - before.timeS);
}

/**
 * Gives the probabilities at any frame of a trajectory. If the estimate has no sole planted, and yet the body does not
 * fall, something carries it: the stillest soles then get even odds.
 */
export function plantingOf(frames: readonly Footfall[]): (frame: number) => readonly number[] {
  const timesS = frames.map(({ timeS }) => timeS);
  let detected: boolean[][] | undefined;
  const probabilitiesAt = (at: number): readonly number[] => {
    const { contacts, soles } = frames[at];
    if (contacts?.some((probability) => probability >= EVEN_ODDS)) return contacts;
    if (frames.length === 1) {
      const lowestM = Math.min(...soles.map(([, , z]) => z));
      return soles.map(([, , z]) => (z - lowestM < LEVEL_WITHIN_M ? 1 : 0));
    }
    const taps = parabolaTaps(timesS, at, FALL_SIGMA_S, "acceleration");
    const riseMS2 = taps.reduce((total, { frame, gain }) => total + gain * frames[frame].pelvisHeightM, 0);
    if (riseMS2 < -FALLING_M_S2) return contacts ?? soles.map(() => 0);
    detected ??= detectContacts(
      frames.map((frame) => frame.soles),
      timesS,
    );
    return detected[at].map((isStill, site) => (isStill ? (contacts ? EVEN_ODDS : 1) : (contacts?.[site] ?? 0)));
  };
  return (at) => probabilitiesAt(at).map((probability, site) => (isPeeling(frames, at, site) ? 0 : probability));
}

export function footfallOf(body: PosedBody, timeS: number, contacts: Footfall["contacts"]): Footfall {
  return { timeS, soles: solesOf(body), pelvisHeightM: body.positions[0][2], contacts };
}
