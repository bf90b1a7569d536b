import type { BodyState } from "../body/kinematics.ts";
import * as mat3 from "../geometry/mat3.ts";
import * as so3 from "../geometry/so3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Motion } from "./scene.ts";

/** Samples lie this many σ apart, which leaves a ripple of under 1e-8, and count up to this many σ away. */
const KERNEL = { spacing: 1, reach: 6 };

/**
 * A Gaussian average over time. Accelerometers feel every kink in a motion, and this leaves none. At σ = 20 ms, it moves a
 * walker's planted foot by a few millimetres.
 */
export function smoothed(motion: Motion, sigmaS: number): Motion {
  const samples = new Map<number, BodyState>();
  const sampleAt = (index: number): BodyState => {
    const state = samples.get(index) ?? motion(index * KERNEL.spacing * sigmaS);
    samples.set(index, state);
    return state;
  };
  return (timeS) => {
    const position = timeS / (KERNEL.spacing * sigmaS);
    const nearest = Math.round(position);
    const { shape, posture: own, T_world_pelvis: near } = sampleAt(nearest);
    const posture = new Float64Array(own.length);
    let [turn, t] = [vec3.ZERO, vec3.ZERO];
    for (let index = nearest - KERNEL.reach; index <= nearest + KERNEL.reach; index++) {
      const weight =
        (KERNEL.spacing * Math.exp(-((KERNEL.spacing * (index - position)) ** 2) / 2)) / Math.sqrt(2 * Math.PI);
      const state = sampleAt(index);
      turn = vec3.addScaled(turn, so3.difference(near.R, state.T_world_pelvis.R), weight);
      t = vec3.addScaled(t, state.T_world_pelvis.t, weight);
      for (let freedom = 0; freedom < posture.length; freedom++) posture[freedom] += weight * state.posture[freedom];
    }
    return { T_world_pelvis: { R: mat3.multiply(near.R, so3.exp(turn)), t }, posture, shape };
  };
}
