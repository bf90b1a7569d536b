/** Where a walker looks. */
import type { Random } from "../base/random.ts";
import { sum } from "../base/statistics.ts";
import { freedomIndex } from "../body/posture.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { smoothPulse, wander } from "./noise.ts";
import type { Motion } from "./scene.ts";

/** The head's turn from straight ahead, as a rotation vector in the chest's frame: +y looks down and +z to the left. */
export type Gaze = (timeS: number) => Vec3;

/** The head starts to turn at `fromS`, and starts to turn back at `toS`. */
export interface Glance {
  readonly fromS: number;
  readonly toS: number;
  readonly downRad?: number;
  readonly leftRad?: number;
  /** The time that each turn takes. */
  readonly turnS?: number;
}

const TURN_S = 0.7;
/** A head is never still: the rate of each of its movements, and their size about x, y and z. */
const RESTLESSNESS: readonly { readonly rateHz: number; readonly sizeRad: Vec3 }[] = [
  { rateHz: 0.22, sizeRad: [0.025, 0.06, 0.13] },
  { rateHz: 1.6, sizeRad: [0.006, 0.012, 0.01] },
];

export function gaze(glances: readonly Glance[], random: Random): Gaze {
  const wanders = [0, 1, 2].map((axis) =>
    RESTLESSNESS.map(({ rateHz, sizeRad }) => wander(sizeRad[axis], rateHz, random)),
  );
  return (timeS) =>
    glances.reduce(
      (turn, { fromS, toS, downRad = 0, leftRad = 0, turnS = TURN_S }) =>
        vec3.addScaled(turn, [0, downRad, leftRad], smoothPulse(timeS, fromS, toS, turnS)),
      vec3.at(
        wanders.map((parts) => sum(parts.map((part) => part(timeS)))),
        0,
      ),
    );
}

/** The neck and the head each add half of the turn. */
export function looking(motion: Motion, turnAt: Gaze): Motion {
  const firsts = [freedomIndex("neck", "x"), freedomIndex("head", "x")];
  return (timeS) => {
    const [state, turn] = [motion(timeS), turnAt(timeS)];
    const posture = state.posture.slice();
    for (const first of firsts) for (let axis = 0; axis < 3; axis++) posture[first + axis] += turn[axis] / 2;
    return { ...state, posture };
  };
}
