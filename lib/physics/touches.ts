/** Where the body meets the ground in one step. */
import { clamp } from "../base/statistics.ts";
import { SOLE_SITES } from "../body/feet.ts";
import type { PosedBody } from "../body/kinematics.ts";
import { LEGS } from "../body/posture-from-bones.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Aim, Step } from "./aim.ts";
import { CONTACT_SITES, type ContactSite, lowestPointOf, padsOf } from "./contact-sites.ts";
import type { Ground } from "./ground.ts";
import type { BodyPoint, Pad } from "./step-problem.ts";

/** The hold of a sole that is as likely planted as not matches its leg's tracking. It grows with the odds, up to `most`. */
const GRIP = { even: 0.15, most: 10, leastProbability: 0.3 };
/** Nothing that moves this fast is planted, whatever the probability says. */
const MAX_PLANTED_M_S = 1.5;
/** Any site can bear weight if it is this near the ground, and this slow. A planted one is on its way there from further. */
const BEARING = { withinM: 0.03, plantedWithinM: 0.09, belowMS: 0.8 };
/**
 * The cost of a pad's force. It is small against the residual's, and only shares out the load. It grows with the squares
 * of the gap and of the speed in these units, which stands in for Signorini's condition that no force acts across a gap.
 */
const LOAD = { weight: 0.001, gapM: 0.015, speedMS: 0.15 };
/** In statures: how far the knees are below the hips at most, and the centre of mass from the ankles at least. */
const SEATED = { thighDrop: 0.12, offFeet: 0.085 };
/** A site that is in the ground leaves it no faster, lest the body be thrown into the air. */
const ESCAPE_M_S = 0.5;

/** A riser lets go of a foot that is this far behind its estimate, before the whole body trips. */
const MAX_HELD_BACK_M = 0.2;
/** A foot may end a step this deep in the ground. */
const SLACK_M = 0.004;

/** A point must move at least this far along a direction. It may be negative. */
export interface Clearance {
  readonly direction: Vec3;
  readonly leastM: number;
}

interface Reach extends BodyPoint {
  readonly site: ContactSite;
  /** The weight of holding it in place. 0 unless it may be planted. */
  readonly grip: number;
  /** Where it is wanted at the step's two ends, and the velocity between them. */
  readonly goal: Vec3;
  readonly nextGoal: Vec3;
  readonly goalVelocity: Vec3;
  /** Where it will be if nothing is in its way. */
  readonly next: Vec3;
}

export interface Touch extends Reach {
  /** The height of what it is planted on, if that is known. */
  readonly supportM: number | undefined;
  readonly clearances: readonly Clearance[];
  /** Empty unless it can bear weight. */
  readonly pads: readonly Pad[];
}

function gripOf(probability: number, speedMS: number): number {
  if (probability < GRIP.leastProbability || speedMS > MAX_PLANTED_M_S) return 0;
  return Math.min(GRIP.most, GRIP.even * (probability / (1 - probability)) ** 2);
}

function reachOf({ body, from, to, stepS }: Step, site: ContactSite, index: number): Reach {
  const goalOf = ({ plan, body: wanted }: Aim): Vec3 =>
    plan && site.between ? vec3.centroid(site.between.map((sole) => plan.soles[sole])) : lowestPointOf(wanted, site);
  const [position, goal, nextGoal] = [lowestPointOf(body, site), goalOf(from), goalOf(to)];
  const goalVelocity = vec3.scale(vec3.sub(nextGoal, goal), 1 / stepS);
  const grip = gripOf(to.planted[index] ?? 0, vec3.norm(goalVelocity));
  const unhindered = vec3.addScaled(position, goalVelocity, stepS);
  // A planned sole is also drawn about half the way back to its path.
  const next =
    to.plan && site.between ? vec3.lerp(unhindered, nextGoal, 0.5) : grip > GRIP.even ? position : unhindered;
  return { site, joint: site.joint, position, grip, goal, nextGoal, goalVelocity, next };
}

/**
 * For a site that is bound for `next`: the height of the ground there, and what keeps it out. A foot that cannot clear a
 * step in time waits at its riser.
 */
function obstaclesOf(reach: Reach, next: Vec3, ground: Ground, stepS: number): [number | undefined, Clearance[]] {
  const { site, position, nextGoal } = reach;
  const escapeM = ESCAPE_M_S * stepS;
  const highestM = Math.max(position[2], reach.next[2]) + escapeM;
  const rising = (topM: number): Clearance => ({
    direction: vec3.UNIT_Z,
    leastM: Math.min(topM, highestM) - position[2],
  });
  if (!site.between) {
    const floorM = ground.floorUnder(next, nextGoal[2], position[2]);
    return [floorM, floorM === undefined ? [] : [rising(floorM)]];
  }
  const solid = ground.solidAt(next, nextGoal[2], position[2]);
  if (!solid) return [undefined, []];
  const { topM, side } = solid;
  const wanted = side && ground.solidAt(nextGoal, nextGoal[2]);
  const heldBackM = side ? vec3.dot(side.direction, vec3.sub(position, nextGoal)) : 0;
  const isBoundUp =
    solid.isUnderfoot || heldBackM > MAX_HELD_BACK_M || (wanted?.isUnderfoot && wanted.topM > (topM + next[2]) / 2);
  const clearances = isBoundUp ? [rising(topM)] : [];
  if (side && heldBackM <= MAX_HELD_BACK_M && !(isBoundUp && topM <= highestM)) {
    const outM = vec3.dot(side.direction, vec3.sub(next, position)) + side.distanceM;
    const ownM = Math.max(0, vec3.dot(side.direction, vec3.sub(reach.next, position)));
    clearances.push({ direction: side.direction, leastM: Math.min(outM, ownM + escapeM) });
  }
  return [solid.isUnderfoot ? topM : undefined, clearances];
}

/** How much further than in `after` a point of a foot must go to be out of the ground, if that is worth solving again. */
export function shortfallsOf(touch: Touch, after: PosedBody, ground: Ground, stepS: number): Clearance[] {
  if (!touch.site.between) return [];
  const end = lowestPointOf(after, touch.site);
  const travel = vec3.sub(end, touch.position);
  return obstaclesOf(touch, end, ground, stepS)[1]
    .map(({ direction, leastM }) => ({ direction, leastM: leastM - vec3.dot(direction, travel) }))
    .filter(({ leastM }) => leastM > SLACK_M);
}

/** Whether the thighs are about level, and the weight is not over the feet. Then there is a seat, mapped or not. */
function isSeated({ positions, state: { shape } }: PosedBody, centreOfMass: Vec3): boolean {
  const level = ([x, y]: Vec3): Vec3 => [x, y, 0];
  const [left, right] = LEGS.map(({ tip }) => level(positions[tip]));
  const [across, centre] = [vec3.sub(right, left), vec3.sub(level(centreOfMass), left)];
  const share = clamp(vec3.dot(centre, across) / vec3.dot(across, across) || 0, 0, 1);
  const isLow = LEGS.every(({ root, hinge }) => positions[root][2] - positions[hinge][2] < SEATED.thighDrop * shape[0]);
  return isLow && vec3.distance(centre, vec3.scale(across, share)) > SEATED.offFeet * shape[0];
}

/** The cost of a force at a site, or undefined if it can bear none. `groundM` is the height of what it would stand on. */
function loadWeightOf({ grip, next, goalVelocity }: Reach, groundM: number | undefined): number | undefined {
  const gapM = groundM === undefined ? undefined : Math.max(0, next[2] - groundM);
  if (grip >= GRIP.even) {
    const doubt = ((gapM ?? 0) * BEARING.withinM) / BEARING.plantedWithinM / LOAD.gapM;
    return (gapM ?? 0) > BEARING.plantedWithinM ? undefined : LOAD.weight * (1 + doubt ** 2);
  }
  const speedMS = vec3.norm(goalVelocity);
  if (gapM === undefined || gapM > BEARING.withinM || speedMS > BEARING.belowMS) return undefined;
  return LOAD.weight * (1 + (gapM / LOAD.gapM) ** 2 + (speedMS / LOAD.speedMS) ** 2);
}

/** One for each of `CONTACT_SITES`. */
export function findTouches(step: Step, ground: Ground, centreOfMass: Vec3): Touch[] {
  const reaches = CONTACT_SITES.map((site, index) => reachOf(step, site, index));
  const seenAt = ({ grip, next, nextGoal }: Reach): Vec3 | undefined =>
    grip > 0 ? [next[0], next[1], nextGoal[2]] : undefined;
  const { plan } = step.to;
  if (plan) ground.level = plan.level;
  const soles = reaches.slice(0, SOLE_SITES.length);
  const supportsM = plan ? soles.map(({ nextGoal }) => nextGoal[2]) : ground.standOn(soles.map(seenAt), step.stepS);
  const hasSeat = isSeated(step.body, centreOfMass);
  return reaches.map((reach, index) => {
    const { site, joint, grip, next } = reach;
    const [floorM, clearances] = obstaclesOf(reach, next, ground, step.stepS);
    const supportM: number | undefined = supportsM[index];
    const weight = loadWeightOf(reach, site.isSeat && hasSeat ? next[2] : grip >= GRIP.even ? supportM : floorM);
    const pads = weight === undefined ? [] : padsOf(step.body, site).map((position) => ({ joint, position, weight }));
    return { ...reach, supportM, clearances, pads };
  });
}
