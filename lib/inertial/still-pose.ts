/** Finds the first time at which every sensor holds still. */
import { secondsBetween } from "../base/time.ts";
import type { Mat3 } from "../geometry/mat3.ts";
import * as mat3 from "../geometry/mat3.ts";
import * as so3 from "../geometry/so3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { MotionFrame } from "./motion-sample.ts";
import { MAX_GAP_S } from "./sample-track.ts";

/** Longer than any pause within a walk or a turn. */
export const STILL_S = 1;
/** Someone who stands, or holds their arms out, sways by a degree or two. */
const MAX_SWAY_RAD = 0.07;

export interface StillPose {
  readonly fromNs: bigint;
  readonly toNs: bigint;
  /** Each sensor's mean. */
  readonly R_world_sensor: readonly Mat3[];
}

function meanRotation(rotations: readonly Mat3[]): Mat3 {
  const [first] = rotations;
  return mat3.multiply(first, so3.exp(vec3.centroid(rotations.map((R) => so3.difference(first, R)))));
}

export class StillPoseFinder {
  /** For each sensor, in how many frames it was the one that moved or was silent. */
  readonly unrest: number[];
  private run: { readonly stampNs: bigint; readonly rotations: readonly Mat3[] }[] = [];

  constructor(sensors: number) {
    this.unrest = Array(sensors).fill(0);
  }

  add({ stampNs, motions }: MotionFrame): StillPose | undefined {
    const stepS = secondsBetween(this.run.at(-1)?.stampNs ?? stampNs, stampNs);
    if (stepS < 0 || stepS > MAX_GAP_S) this.run = [];
    const rotations = motions.flatMap((motion) => (motion ? [motion.R_world_body] : []));
    if (rotations.length < motions.length) {
      for (const [at, motion] of motions.entries()) if (!motion) this.unrest[at]++;
      this.run = [];
      return undefined;
    }
    const moverFrom = (earlier: readonly Mat3[]): number =>
      rotations.findIndex((R, at) => so3.angleBetween(earlier[at], R) > MAX_SWAY_RAD);
    const lastApart = this.run.findLastIndex((frame) => moverFrom(frame.rotations) >= 0);
    if (lastApart >= 0) this.unrest[moverFrom(this.run[lastApart].rotations)]++;
    this.run = [...this.run.slice(lastApart + 1), { stampNs, rotations }];
    const { run } = this;
    if (secondsBetween(run[0].stampNs, stampNs) < STILL_S) return undefined;
    const R_world_sensor = rotations.map((_, at) => meanRotation(run.map((frame) => frame.rotations[at])));
    return { fromNs: run[0].stampNs, toNs: stampNs, R_world_sensor };
  }
}
