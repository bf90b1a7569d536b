/** One step of a body under its controllers, gravity and the ground. */
import { SOLE_SITES } from "../body/feet.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Step } from "./aim.ts";
import { findTouches, guideSole, holdSole, keepClear } from "./contact-control.ts";
import type { ContactSite } from "./contact-sites.ts";
import { ROOT_DOFS } from "./coordinates.ts";
import type { Ground } from "./ground.ts";
import { StepProblem } from "./step-problem.ts";
import { rotationControl, trackPositions, trackRotations } from "./tracking.ts";

/** Forces and torques are for each kilogram of the body. */
export interface StepResult {
  /** Over the step. */
  readonly velocity: Float64Array;
  readonly loads: readonly { readonly site: ContactSite; readonly force: Vec3 }[];
  /** The first six are the residual on the pelvis. */
  readonly torques: Float64Array;
}

/**
 * The residual's cost, as the time by which it delays a motion that the ground cannot cause. It cannot be forbidden: the
 * estimate is never quite in balance, and people lean on things that no map holds.
 */
const RESIDUAL_DELAY_S = 0.02;
/** A residual moment counts as the force that would give it on this lever. */
const RESIDUAL_LEVER_M = 1;
/** The same kind of cost for the joints' torques. It only shares out the load between the legs. */
const TORQUE_DELAY_S = 0.0003;

/** A solve is synchronous, so all bodies on a thread share one. */
const problem = new StepProblem();

/** Undefined if the numbers are beyond solving. */
export function solveStep(step: Step, ground: Ground, friction: number): StepResult | undefined {
  const { body, velocity, to, stepS } = step;
  const turning = rotationControl(step);
  problem.begin(body, velocity, turning, stepS);
  const touches = findTouches(step, ground, problem.dynamics.centreOfMass);
  problem.bear(
    touches.flatMap(({ pads }) => pads),
    friction,
  );
  trackRotations(problem, turning);
  trackPositions(problem, step);
  for (const sole of touches.slice(0, SOLE_SITES.length))
    if (to.soles) guideSole(problem, sole, stepS);
    else if (sole.grip > 0) holdSole(problem, sole, stepS);
  for (const touch of touches) keepClear(problem, touch, stepS);
  problem.limitJoints(body.state.posture);

  const solution = problem.solve((dof) => {
    if (dof >= ROOT_DOFS) return TORQUE_DELAY_S / stepS;
    return RESIDUAL_DELAY_S / stepS / (dof < 3 ? 1 : RESIDUAL_LEVER_M ** 2);
  });
  if (!solution) return undefined;
  const forces = [...solution.forces];
  return {
    velocity: velocity.map((rate, dof) => rate + stepS * solution.acceleration[dof]),
    loads: touches.flatMap(({ site, pads }) =>
      pads.length > 0 ? [{ site, force: forces.splice(0, pads.length).reduce(vec3.add) }] : [],
    ),
    torques: solution.torques,
  };
}
