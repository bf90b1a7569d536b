/** One person's simulated body, which follows their estimate through time. */
import { clamp } from "../base/statistics.ts";
import { poseBody } from "../body/kinematics.ts";
import { FREEDOMS } from "../body/posture.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Aim } from "./aim.ts";
import type { ContactSite } from "./contact-sites.ts";
import { advanced, DOFS, ROOT_DOFS, tripleFrom, velocityBetween } from "./coordinates.ts";
import { Ground } from "./ground.ts";
import { expectedAfter, isJump, MAX_GAP_S } from "./jumps.ts";
import { type StepResult, solveStep } from "./step.ts";
import type { Terrain } from "./terrain.ts";

/** A step's linear model holds to a few millimetres for this long. A longer time is divided. */
const MAX_STEP_S = 0.051;
/** A difference of poses over a shorter time is mostly noise, so such an estimate is passed over. */
const MIN_STEP_S = 0.004;
/** A body is put down by this many steps of this length, each from rest. */
const SETTLING = { steps: 6, stepS: 0.05 };
/** No joint turns this fast. The estimate has changed its mind, as when it swaps left and right. */
const MAX_TURN = { noiseRad: 0.3, rateRadS: 25 };
/** A body that is this far from its estimate has been caught on something, and is put down afresh. */
const MAX_STRAY_M = 0.4;

interface Moment extends StepResult {
  readonly aim: Aim;
  /** That of the estimate. Undefined until two estimates in a row have agreed on it. */
  readonly aimVelocity?: Float64Array;
  readonly hasJumped?: boolean;
}

const REST = new Float64Array(DOFS);

export class Simulation {
  /** How often the body was moved with its estimate or put down afresh, after the first time. */
  restarts = 0;
  private readonly ground = new Ground();
  private readonly friction: number;
  private now: Moment | undefined;
  /** The time since `now`. */
  private waitedS = 0;

  constructor(friction: number) {
    this.friction = friction;
  }

  /** Moves on by this time, to the next estimate. */
  follow(aim: Aim, seconds: number, terrain: Terrain): StepResult {
    const last = this.now;
    this.ground.terrain = terrain;
    this.waitedS += seconds;
    if (last && this.waitedS >= 0 && this.waitedS < MIN_STEP_S) return last;
    const next =
      last && this.waitedS > 0 && this.waitedS <= MAX_GAP_S ? this.continued(last, aim, this.waitedS) : undefined;
    if (last && (!next || next.hasJumped)) this.restarts++;
    [this.now, this.waitedS] = [next ?? this.putDown(aim), 0];
    return this.now;
  }

  /** Lets a body come to rest on the ground, near its estimate. */
  private putDown(aim: Aim): Moment {
    const { state } = aim.body;
    const posture = state.posture.map((angle, at) => clamp(angle, FREEDOMS[at].lowRad, FREEDOMS[at].highRad));
    const still = { ...aim, jointVelocities: undefined };
    let moment: Moment = {
      body: poseBody({ ...state, posture }),
      aim: still,
      velocity: REST,
      loads: [],
      torques: REST,
    };
    for (let step = 0; step < SETTLING.steps; step++) {
      const next = this.stepped(moment, still, SETTLING.stepS);
      if (!next) break;
      moment = { ...next, velocity: REST };
    }
    return { ...moment, aim };
  }

  private continued(last: Moment, aim: Aim, seconds: number): Moment | undefined {
    const [before, found] = [last.aim.body.state, aim.body.state];
    const measured = velocityBetween(before, found, seconds);
    const hasJumped = isJump(before, last.aimVelocity, found, seconds) || hasFlipped(measured, seconds);
    const moving = last.aimVelocity ? last : { ...last, velocity: measured };
    const start = hasJumped ? carried(last, aim, seconds) : moving;
    const end = this.divided(start, aim, seconds);
    if (!end || !hasJumped) return end && { ...end, aimVelocity: measured };
    // After a second jump in a row, it is the velocity that is in doubt.
    const isKnown = last.aimVelocity && !last.hasJumped;
    return {
      ...end,
      aimVelocity: isKnown ? velocityBetween(start.aim.body.state, found, seconds) : undefined,
      hasJumped,
    };
  }

  /** Goes to an aim in as many steps as it takes. Forces and torques are their means. */
  private divided(start: Moment, aim: Aim, seconds: number): Moment | undefined {
    const steps = Math.ceil(seconds / MAX_STEP_S);
    const [forces, torques] = [new Map<ContactSite, Vec3>(), new Float64Array(DOFS)];
    let moment: Moment | undefined = start;
    for (let step = 1; step <= steps; step++) {
      moment = this.stepped(moment, step < steps ? between(start.aim, aim, step / steps) : aim, seconds / steps);
      if (!moment) return undefined;
      for (const { site, force } of moment.loads)
        forces.set(site, vec3.addScaled(forces.get(site) ?? vec3.ZERO, force, 1 / steps));
      for (let dof = 0; dof < DOFS; dof++) torques[dof] += moment.torques[dof] / steps;
    }
    return { ...moment, loads: [...forces].map(([site, force]) => ({ site, force })), torques };
  }

  private stepped({ body, velocity, aim: from }: Moment, to: Aim, stepS: number): Moment | undefined {
    const result = solveStep({ body, velocity, from, to, stepS }, this.ground, this.friction);
    const isNear = result && vec3.distance(result.body.positions[0], to.body.positions[0]) < MAX_STRAY_M;
    return isNear ? { ...result, aim: to } : undefined;
  }
}

function isFlip(rate: number, dof: number, seconds: number): boolean {
  return dof >= ROOT_DOFS && Math.abs(rate) > MAX_TURN.rateRadS + MAX_TURN.noiseRad / seconds;
}

function hasFlipped(velocity: Float64Array, seconds: number): boolean {
  return velocity.some((rate, dof) => isFlip(rate, dof, seconds));
}

/** The last moment as it would have been, had the estimate always been as it is after its jump. */
function carried(last: Moment, aim: Aim, seconds: number): Moment {
  const [before, found] = [last.aim.body.state, aim.body.state];
  const expected = expectedAfter(before, last.aimVelocity, seconds);
  const R_new_old = mat3.multiply(found.T_world_pelvis.R, mat3.transpose(expected.T_world_pelvis.R));
  const turned = (velocity: Float64Array): Float64Array => {
    const copy = velocity.map((rate, dof) => (isFlip(rate, dof, seconds) ? 0 : rate));
    copy.set(mat3.apply(R_new_old, tripleFrom(velocity, 0)));
    return copy;
  };
  const aimVelocity = turned(last.aimVelocity ?? REST);
  const from = advanced(found, aimVelocity, -seconds);
  const state = advanced(from, turned(velocityBetween(before, last.body.state, 1)), 1);
  const body = poseBody(from);
  return { ...last, body: poseBody(state), velocity: turned(last.velocity), aim: { body, planted: last.aim.planted } };
}

function between(from: Aim, to: Aim, share: number): Aim {
  const [a, b] = [from.body.state, to.body.state];
  return {
    body: poseBody({ ...advanced(a, velocityBetween(a, b, 1), share), shape: b.shape }),
    planted: to.planted.map((probability, site) => Math.min(probability, from.planted[site])),
    plan: to.plan && {
      ...to.plan,
      soles: to.plan.soles.map((sole, site) => vec3.lerp(from.plan?.soles[site] ?? sole, sole, share)),
    },
  };
}
