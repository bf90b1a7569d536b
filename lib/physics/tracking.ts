/** The two PD controllers that follow the estimate, as in PIP. The estimate's own rate is fed forward, so they do not lag. */
import { JOINT_COUNT } from "../body/skeleton.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Step } from "./aim.ts";
import { DOFS, velocityBetween } from "./coordinates.ts";
import { control, gainsFor } from "./pd-controller.ts";
import { AXES, type StepProblem } from "./step-problem.ts";

/** An error in the posture is gone within a few frames. */
const POSTURE_TIME_S = 0.05;
/** One in the whole body's place is given longer, so that a body that floats or sinks moves, and does not crouch. */
const PLACE_TIME_S = 0.1;
/** The joints' positions have a weight of 1 together. A turn counts as the travel that it gives to a lever this long. */
const LEVER_M = 0.13;
/** A path that was refined over the whole run is surer than the legs, which then take up most of a foothold's shift. */
const REFINED_PLACE_WEIGHT = 0.5;
/** The say of measured joint velocities, against the differences of poses. */
const MEASURED_SHARE = 0.3;

/** The joint rotation controller's q̈, with that for the pelvis's place in front. */
export function rotationControl({ body, velocity, from, to, stepS }: Step): Float64Array {
  const errors = velocityBetween(body.state, from.body.state, 1);
  const rates = velocityBetween(from.body.state, to.body.state, stepS);
  const [place, posture] = [gainsFor(PLACE_TIME_S, stepS), gainsFor(POSTURE_TIME_S, stepS)];
  return errors.map((error, dof) => control(dof < 3 ? place : posture, error, rates[dof] - velocity[dof]));
}

export function trackRotations(problem: StepProblem, accelerations: Float64Array): void {
  for (let dof = 3; dof < DOFS; dof++) problem.drive(dof, accelerations[dof], LEVER_M ** 2);
}

function wantedVelocity({ from, to, stepS }: Step, joint: number): Vec3 {
  const travel = vec3.scale(vec3.sub(to.body.positions[joint], from.body.positions[joint]), 1 / stepS);
  if (!from.jointVelocities || !to.jointVelocities) return travel;
  const measured = vec3.lerp(vec3.at(from.jointVelocities, joint), vec3.at(to.jointVelocities, joint), 0.5);
  return vec3.lerp(travel, measured, MEASURED_SHARE);
}

/** The joint position controller. Each joint's error is the pelvis's and the rest, and each part has its own gain. */
export function trackPositions(problem: StepProblem, step: Step): void {
  const { body, from, stepS } = step;
  const [place, posture] = [gainsFor(PLACE_TIME_S, stepS), gainsFor(POSTURE_TIME_S, stepS)];
  const shared = vec3.sub(from.body.positions[0], body.positions[0]);
  for (let joint = 0; joint < JOINT_COUNT; joint++) {
    const point = { joint, position: body.positions[joint] };
    const own = vec3.sub(vec3.sub(from.body.positions[joint], point.position), shared);
    const rateError = vec3.sub(wantedVelocity(step, joint), problem.coastingVelocity(point));
    for (let axis = 0; axis < 3; axis++) {
      const acceleration = place.kp * shared[axis] + control(posture, own[axis], rateError[axis]);
      const isAnchored = joint === 0 && axis < 2 && step.to.plan;
      problem.drivePoint(point, AXES[axis], acceleration, isAnchored ? REFINED_PLACE_WEIGHT : 1 / JOINT_COUNT);
    }
  }
}
