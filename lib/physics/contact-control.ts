/** Where the body meets the ground in one step, and what that asks of it. */
import { clamp } from "../base/statistics.ts";
import { SOLE_SITES } from "../body/feet.ts";
import type { PosedBody } from "../body/kinematics.ts";
import { LEGS } from "../body/posture-from-bones.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Aim, Step } from "./aim.ts";
import { CONTACT_SITES, type ContactSite, lowestPointOf, padsOf } from "./contact-sites.ts";
import type { Barrier, Ground } from "./ground.ts";
import { control, gainsFor } from "./pd-controller.ts";
import { AXES, type BodyPoint, type Pad, type StepProblem } from "./step-problem.ts";

/** Of the contact controller: a sole comes to the ground in about the time that a foot takes to bear weight. */
const CONTACT_TIME_S = 0.03;
/** The hold of a sole that is as likely planted as not matches its leg's tracking. It grows with the odds, up to `most`. */
const GRIP = { even: 0.15, most: 10, leastProbability: 0.3 };
/** A planted sole is dragged along once the estimate has it this far away: one of the two is wrong. */
const LEASH_M = 0.1;
/** Nothing that moves this fast is planted, whatever the probability says. */
const MAX_PLANTED_M_S = 1.5;
/** The weight of a planned path, for a sole in the air. */
const SWING_WEIGHT = 0.5;
/** A site that is not known to be planted can bear weight if it is this near the ground, and this slow. */
const TOUCH = { withinM: 0.03, belowMS: 0.8 };
/**
 * The cost of a pad's force. It is small against the residual's, and only shares out the load. It grows with the square
 * of the gap in these units, which stands in for Signorini's condition that no force acts across a gap.
 */
const LOAD = { weight: 0.001, gapM: 0.015, speedMS: 0.15 };
/** In statures: how far the knees are below the hips at most, and the centre of mass from the ankles at least. */
const SEATED = { thighDrop: 0.12, offFeet: 0.085 };
/** A site that starts in the ground leaves it no faster, lest the body be thrown into the air. */
const ESCAPE_M_S = 0.5;
/** The ground is not quite hard, so that there is a solution even for a foot that is wedged. */
const BARRIER_WEIGHT = 1000;

export interface Touch extends BodyPoint {
  readonly site: ContactSite;
  /** The weight of holding it in place. 0 unless it is planted. */
  readonly grip: number;
  /** The height of what it is planted on, if that is known. */
  readonly supportM: number | undefined;
  readonly barrier: Barrier | undefined;
  /** Where it is wanted as the step begins, and the velocity that is wanted of it. */
  readonly goal: Vec3;
  readonly goalVelocity: Vec3;
  /** Empty unless it can bear weight. */
  readonly pads: readonly Pad[];
}

function gripOf(probability: number, speedMS: number): number {
  if (probability < GRIP.leastProbability || speedMS > MAX_PLANTED_M_S) return 0;
  return Math.min(GRIP.most, GRIP.even * (probability / (1 - probability)) ** 2);
}

function goalOf(aim: Aim, index: number): Vec3 {
  return aim.soles?.[index] ?? lowestPointOf(aim.body, CONTACT_SITES[index]);
}

/** Whether the thighs are about level, and the weight is not over the feet. Then there is a seat, mapped or not. */
function isSeated({ positions, state }: PosedBody, centreOfMass: Vec3): boolean {
  const level = ([x, y]: Vec3): Vec3 => [x, y, 0];
  const [left, right] = LEGS.map(({ tip }) => level(positions[tip]));
  const [across, centre] = [vec3.sub(right, left), vec3.sub(level(centreOfMass), left)];
  const share = clamp(vec3.dot(centre, across) / vec3.dot(across, across) || 0, 0, 1);
  const isLow = LEGS.every(
    ({ root, hinge }) => positions[root][2] - positions[hinge][2] < SEATED.thighDrop * state.shape[0],
  );
  return isLow && vec3.distance(centre, vec3.scale(across, share)) > SEATED.offFeet * state.shape[0];
}

export function findTouches({ body, from, to, stepS }: Step, ground: Ground, centreOfMass: Vec3): Touch[] {
  const hasSeat = isSeated(body, centreOfMass);
  const closing = gainsFor(CONTACT_TIME_S, stepS).kp * stepS ** 2;
  return CONTACT_SITES.map((site, index) => {
    const position = lowestPointOf(body, site);
    const [goal, nextGoal] = [goalOf(from, index), goalOf(to, index)];
    const goalVelocity = vec3.scale(vec3.sub(nextGoal, goal), 1 / stepS);
    const speedMS = vec3.norm(goalVelocity);
    const grip = index < SOLE_SITES.length ? gripOf(to.planted[index], speedMS) : 0;
    const next = grip > GRIP.even ? position : vec3.addScaled(position, goalVelocity, stepS);
    const supportM = grip > 0 ? ground.supportOf([next[0], next[1], nextGoal[2]]) : undefined;
    const barrier = ground.barrierAt(next, nextGoal[2]);

    let gapM = barrier?.normal === vec3.UNIT_Z && speedMS < TOUCH.belowMS ? next[2] - barrier.offsetM : Infinity;
    if (grip >= GRIP.even) gapM = (1 - closing) * (position[2] - (supportM ?? position[2]));
    if (site.isSeat && hasSeat && speedMS < TOUCH.belowMS) gapM = 0;
    const doubt = (Math.max(0, gapM) / LOAD.gapM) ** 2 + (grip >= GRIP.even ? 0 : (speedMS / LOAD.speedMS) ** 2);
    const weight = LOAD.weight * (1 + doubt);
    const pads =
      gapM > TOUCH.withinM ? [] : padsOf(body, site).map((pad) => ({ joint: site.joint, position: pad, weight }));
    return { site, joint: site.joint, position, grip, supportM, barrier, goal, goalVelocity, pads };
  });
}

/**
 * Equation 6 of EgoHDM: a planted sole is asked for the acceleration kp (h − z) − kd ż, where h is the ground's height.
 * Sideways, and where the height is not known, it is only asked to stop.
 */
export function holdSole(problem: StepProblem, touch: Touch, stepS: number): void {
  const { position, goal, supportM, grip } = touch;
  const [gains, velocity] = [gainsFor(CONTACT_TIME_S, stepS), problem.coastingVelocity(touch)];
  const stretch = vec3.sub(goal, position);
  const [x, y, z] = vec3.scale(stretch, Math.max(0, 1 - LEASH_M / vec3.norm(stretch)));
  const error = [x, y, supportM === undefined ? z : supportM - position[2]];
  for (let axis = 0; axis < 3; axis++)
    problem.drivePoint(touch, AXES[axis], control(gains, error[axis], -velocity[axis]), grip);
}

/** The same controller, along a path that was planned with hindsight and whose stances lie on the ground. */
export function guideSole(problem: StepProblem, touch: Touch, stepS: number): void {
  const error = vec3.sub(touch.goal, touch.position);
  const rateError = vec3.sub(touch.goalVelocity, problem.coastingVelocity(touch));
  const [gains, weight] = [gainsFor(CONTACT_TIME_S, stepS), Math.max(SWING_WEIGHT, touch.grip)];
  for (let axis = 0; axis < 3; axis++)
    problem.drivePoint(touch, AXES[axis], control(gains, error[axis], rateError[axis]), weight);
}

export function keepClear(problem: StepProblem, touch: Touch, stepS: number): void {
  if (!touch.barrier) return;
  const { normal, offsetM } = touch.barrier;
  const depthM = offsetM - vec3.dot(normal, touch.position);
  const escapeM = Math.max(0, vec3.dot(normal, touch.goalVelocity) * stepS) + ESCAPE_M_S * stepS;
  problem.advancePoint(touch, normal, Math.min(depthM, escapeM), BARRIER_WEIGHT);
}
