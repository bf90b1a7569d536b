/** The contact PD controller. */
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { control, gainsFor } from "./pd-controller.ts";
import { AXES, type StepProblem } from "./step-problem.ts";
import type { Touch } from "./touches.ts";

/** A sole comes to the ground in about the time that a foot takes to bear weight. */
const CONTACT_TIME_S = 0.03;
/** A planted sole is dragged along once the estimate has it this far to the side: one of the two is wrong. */
const LEASH_M = 0.1;
/** Where the ground is not known, a planted sole is drawn to its estimate's height with this share of the stiffness. */
const OWN_HEIGHT_PULL = 0.15;
/** A larger error is worked off over several steps, in each of which the leg's linear model still holds. */
const MAX_ERROR_M = 0.06;
/** The weight of a planned path, for a sole in the air. */
const SWING_WEIGHT = 0.5;

function drive(problem: StepProblem, sole: Touch, error: Vec3, velocity: Vec3, weight: number, stepS: number): void {
  const [gains, rateError] = [gainsFor(CONTACT_TIME_S, stepS), vec3.sub(velocity, problem.coastingVelocity(sole))];
  const limited = vec3.scale(error, Math.min(1, MAX_ERROR_M / vec3.norm(error)));
  for (let axis = 0; axis < 3; axis++)
    problem.drivePoint(sole, AXES[axis], control(gains, limited[axis], rateError[axis]), weight);
}

/**
 * Equation 6 of EgoHDM: a planted sole is asked for the acceleration kp (h − z) − kd ż, where h is the ground's height.
 * Sideways it is only asked to stop.
 */
export function holdSole(problem: StepProblem, sole: Touch, stepS: number): void {
  const { position, goal, supportM, grip } = sole;
  const [x, y, z] = vec3.sub(goal, position);
  const excess = Math.max(0, 1 - LEASH_M / Math.hypot(x, y, supportM === undefined ? z : 0));
  const heightErrorM = supportM === undefined ? Math.max(excess, OWN_HEIGHT_PULL) * z : supportM - position[2];
  drive(problem, sole, [excess * x, excess * y, heightErrorM], vec3.ZERO, grip, stepS);
}

/** The same along a path that was planned with hindsight, whose stances are still and at the ground's height. */
export function guideSole(problem: StepProblem, sole: Touch, stepS: number): void {
  drive(problem, sole, vec3.sub(sole.goal, sole.position), sole.goalVelocity, Math.max(SWING_WEIGHT, sole.grip), stepS);
}
