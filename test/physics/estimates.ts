/** True motions, estimates of them with the errors that real ones have, and figures that compare the two. */
import { Random } from "../../lib/base/random.ts";
import { mean, median, rms } from "../../lib/base/statistics.ts";
import { secondsBetween, secondsToNs } from "../../lib/base/time.ts";
import { solesOf } from "../../lib/body/feet.ts";
import { type BodyState, poseBody } from "../../lib/body/kinematics.ts";
import type { PlacedBody } from "../../lib/body/placed-body.ts";
import { JOINT } from "../../lib/body/skeleton.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { type CorrectedBody, DEFAULT_PHYSICS } from "../../lib/physics/corrected-body.ts";
import { Corrector } from "../../lib/physics/corrector.ts";
import { correctRun } from "../../lib/physics/final-pass.ts";
import { type Terrain, UNMAPPED } from "../../lib/physics/terrain.ts";
import type { Motion } from "../../lib/sim/scene.ts";

export interface Errors {
  /** Of every angle, wandering at about a stride's rate. The head stays in place, as under a camera. */
  readonly postureRad?: number;
  /** Of the whole body, wandering slowly. */
  readonly wanderM?: number;
  readonly jitterM?: number;
  readonly offsetM?: Vec3;
  /** Give the contacts, as the poser does. */
  readonly hasContacts?: boolean;
}

export const TYPICAL: Errors = { postureRad: 0.05, wanderM: 0.015, jitterM: 0.002, hasContacts: true };

export function evenTimes(durationS: number, rateHz = 30): number[] {
  return Array.from({ length: Math.round(durationS * rateHz) }, (_, frame) => frame / rateHz);
}

/** Has a standard deviation of 1. */
function wander(random: Random, topHz: number): (timeS: number) => number {
  const waves = Array.from({ length: 4 }, () => [2 * Math.PI * random.uniform(0, topHz), random.uniform(0, 7)]);
  return (timeS) => waves.reduce((total, [rate, phase]) => total + Math.sin(rate * timeS + phase) / Math.SQRT2, 0);
}

export function estimatesOf(motion: Motion, timesS: readonly number[], errors: Errors = {}, seed = 1): PlacedBody[] {
  const { postureRad = 0, wanderM = 0, jitterM = 0, offsetM = vec3.ZERO, hasContacts } = errors;
  const random = new Random(seed);
  const angles = Array.from({ length: 50 }, () => wander(random, 1.5));
  const places = Array.from({ length: 3 }, () => wander(random, 0.4));
  const headOf = (state: BodyState): Vec3 => poseBody(state).positions[JOINT.head];
  return timesS.map((timeS) => {
    const truth = motion(timeS);
    const turn = [47, 48, 49].map((at) => (postureRad / 3) * angles[at](timeS));
    const T_world_pelvis = se3.retract(truth.T_world_pelvis, [...turn, 0, 0, 0]);
    const posture = truth.posture.map(
      (angle, at) => angle + postureRad * angles[at](timeS) + random.normal(2 * jitterM),
    );
    const drift = vec3.at(
      places.map((place) => wanderM * place(timeS) + random.normal(jitterM)),
      0,
    );
    const shift = [offsetM, drift, vec3.sub(headOf(truth), headOf({ ...truth, T_world_pelvis, posture }))].reduce(
      vec3.add,
    );
    const [before, after] = [-0.03, 0.03].map((asideS) => solesOf(poseBody(motion(timeS + asideS))));
    const contacts = before.map((sole, site) => 1 / (1 + (vec3.distance(sole, after[site]) / 0.06 / 0.25) ** 4));
    return {
      id: 0,
      stampNs: secondsToNs(timeS),
      isPredicted: false,
      T_world_pelvis: { R: T_world_pelvis.R, t: vec3.add(T_world_pelvis.t, shift) },
      posture,
      shape: truth.shape,
      ...(hasContacts && { contacts }),
    };
  });
}

type Pass = (estimates: readonly PlacedBody[], terrain?: Terrain, options?: typeof DEFAULT_PHYSICS) => CorrectedBody[];

export const live: Pass = (estimates, terrain = UNMAPPED, options = DEFAULT_PHYSICS) => {
  const corrector = new Corrector(options);
  return estimates.flatMap((estimate) => corrector.step(estimate.stampNs, [estimate], terrain));
};

export const final: Pass = (estimates, terrain = UNMAPPED, options = DEFAULT_PHYSICS) =>
  correctRun(
    estimates.map((estimate) => [estimate]),
    () => terrain,
    options,
  ).flat();

/** The sum of the ground's forces, in body weights. */
export function loadOf({ forces, weightN }: CorrectedBody): Vec3 {
  return forces.reduce((total, { forceN }) => vec3.addScaled(total, forceN, 1 / weightN), vec3.ZERO);
}

/** `slideMS` is the median speed, against the true one, of the soles that are truly still. */
export function compare(bodies: readonly PlacedBody[], motion: Motion) {
  const timesS = bodies.map(({ stampNs }) => secondsBetween(0n, stampNs));
  const [found, truth] = [bodies.map(poseBody), timesS.map((timeS) => poseBody(motion(timeS)))];
  const errors = found.map(({ positions }, at) =>
    positions.map((joint, index) => vec3.sub(joint, truth[at].positions[index])),
  );
  const [foundSoles, trueSoles] = [found.map(solesOf), truth.map(solesOf)];
  const stances = trueSoles.flatMap((soles, at) =>
    soles.flatMap((sole, site) => {
      const seconds = timesS[at] - timesS[at - 1];
      if (at === 0 || vec3.distance(sole, trueSoles[at - 1][site]) > 0.1 * seconds) return [];
      const [error, before] = [at, at - 1].map((frame) => vec3.sub(foundSoles[frame][site], trueSoles[frame][site]));
      return [{ heightM: error[2], speedMS: vec3.distance(error, before) / seconds }];
    }),
  );
  return {
    rootM: rms(errors.map(([root]) => vec3.norm(root))),
    poseM: mean(errors.flatMap((joints) => joints.map((joint) => vec3.distance(joint, joints[0])))),
    soleM: mean(foundSoles.flatMap((soles, at) => soles.map((sole, site) => vec3.distance(sole, trueSoles[at][site])))),
    heightM: rms(stances.map(({ heightM }) => heightM)),
    slideMS: median(stances.map(({ speedMS }) => speedMS)),
  };
}
