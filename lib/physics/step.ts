/** One step of a body under its controllers, gravity and the ground. */
import { SOLE_SITES } from "../body/feet.ts";
import { type PosedBody, poseBody } from "../body/kinematics.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Step } from "./aim.ts";
import { guideSole, holdSole } from "./contact-control.ts";
import type { ContactSite } from "./contact-sites.ts";
import { advanced, ROOT_DOFS } from "./coordinates.ts";
import type { Ground } from "./ground.ts";
import { StepProblem, type StepSolution } from "./step-problem.ts";
import { findTouches, shortfallsOf, type Touch } from "./touches.ts";
import { rotationControl, trackPositions, trackRotations } from "./tracking.ts";

/** Forces and torques are for each kilogram of the body. */
export interface StepResult {
  /** At the step's end. */
  readonly body: PosedBody;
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

/** The ground is not quite hard, so that there is a solution even for a foot that is wedged. */
const GROUND_WEIGHT = 1000;

/** A solve is synchronous, so all bodies on a thread share one. */
const problem = new StepProblem();

/** The program's own idea of where a foot ends is linear, and may miss an edge. The foot is checked this often. */
const RECHECKS = 2;

function torqueWeight(dof: number, stepS: number): number {
  if (dof >= ROOT_DOFS) return TORQUE_DELAY_S / stepS;
  return RESIDUAL_DELAY_S / stepS / (dof < 3 ? 1 : RESIDUAL_LEVER_M ** 2);
}

function formulate(step: Step, ground: Ground, friction: number): Touch[] {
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
    if (to.plan) guideSole(problem, sole, stepS);
    else if (sole.grip > 0) holdSole(problem, sole, stepS);
  for (const touch of touches)
    for (const { direction, leastM } of touch.clearances) problem.advancePoint(touch, direction, leastM, GROUND_WEIGHT);
  problem.limitJoints(body.state.posture);
  problem.spareTorques((dof) => torqueWeight(dof, stepS));
  return touches;
}

function integrated(
  step: Step,
  touches: readonly Touch[],
  { acceleration, forces, torques }: StepSolution,
): StepResult {
  const velocity = step.velocity.map((rate, dof) => rate + step.stepS * acceleration[dof]);
  const body = poseBody({ ...advanced(step.body.state, velocity, step.stepS), shape: step.to.body.state.shape });
  const unclaimed = [...forces];
  const loads = touches.flatMap(({ site, pads }) =>
    pads.length > 0 ? [{ site, force: unclaimed.splice(0, pads.length).reduce(vec3.add) }] : [],
  );
  return { body, velocity, loads, torques };
}

/** Undefined if the numbers are beyond solving. */
export function solveStep(step: Step, ground: Ground, friction: number): StepResult | undefined {
  const touches = formulate(step, ground, friction);
  for (let check = 0; ; check++) {
    const solution = problem.solve();
    if (!solution) return undefined;
    const result = integrated(step, touches, solution);
    const missed =
      check < RECHECKS
        ? touches.flatMap((touch) =>
            shortfallsOf(touch, result.body, ground, step.stepS).map((shortfall) => ({ touch, ...shortfall })),
          )
        : [];
    if (missed.length === 0) return result;
    for (const { touch, direction, leastM } of missed)
      problem.pushPoint(touch, direction, leastM, solution, GROUND_WEIGHT);
  }
}
