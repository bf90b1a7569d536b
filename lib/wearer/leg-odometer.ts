/** How the head moves over the feet that bear weight, in the bodies that the physics has corrected. */
import { bracket } from "../base/series.ts";
import { solesOf } from "../body/feet.ts";
import { type BodyState, poseBody } from "../body/kinematics.ts";
import { JOINT } from "../body/skeleton.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { aboutVertical } from "../inertial/heading.ts";

interface Reading {
  readonly timeS: number;
  /** From each of `SOLE_SITES` to the head joint. */
  readonly reaches: readonly Vec3[];
  readonly loadsN: readonly number[];
  readonly travelledM: Vec3;
  /** Counts the times that no foot stayed on the ground. */
  readonly breaks: number;
}

/** Bodies farther apart than this may have changed feet in between. */
const MAX_GAP_S = 0.25;
/** Longer than any window of keyframes that a walker leaves behind. */
const MEMORY_S = 5;

function timeOf({ timeS }: Reading): number {
  return timeS;
}

export class LegOdometer {
  private readonly readings: Reading[] = [];

  /** `loadsN` has the ground's force on each of `SOLE_SITES`, and `headingRad` turns the IMUs' world into the body's. */
  add(timeS: number, body: BodyState, loadsN: readonly number[], headingRad: number): void {
    const { readings } = this;
    const last = readings.at(-1);
    if (last && timeS <= last.timeS) return;
    const posed = poseBody(body);
    const R_imu_world = aboutVertical(-headingRad);
    const reaches = solesOf(posed).map((sole) => mat3.apply(R_imu_world, vec3.sub(posed.positions[JOINT.head], sole)));
    let [step, totalN]: [Vec3, number] = [vec3.ZERO, 0];
    if (last && timeS - last.timeS < MAX_GAP_S) {
      for (const [site, reach] of reaches.entries()) {
        const loadN = Math.min(loadsN[site], last.loadsN[site]);
        step = vec3.addScaled(step, vec3.sub(reach, last.reaches[site]), loadN);
        totalN += loadN;
      }
    }
    const travelledM = vec3.addScaled(last?.travelledM ?? vec3.ZERO, step, totalN > 0 ? 1 / totalN : 0);
    readings.push({ timeS, reaches, loadsN, travelledM, breaks: (last?.breaks ?? 0) + Number(totalN === 0) });
    while (readings[0].timeS < timeS - MEMORY_S) readings.shift();
  }

  /** The head joint's step in the IMUs' world. Undefined unless a foot bore weight all the way. */
  stepM(fromS: number, toS: number): Vec3 | undefined {
    const { readings } = this;
    if (readings.length === 0 || fromS < readings[0].timeS || toS > readings[readings.length - 1].timeS)
      return undefined;
    const [from, to] = [fromS, toS].map((timeS) => bracket(readings, timeOf, timeS));
    if (from[0].breaks !== to[1].breaks) return undefined;
    const [start, end] = [from, to].map(([before, after, share]) =>
      vec3.lerp(before.travelledM, after.travelledM, share),
    );
    return vec3.sub(end, start);
  }
}
