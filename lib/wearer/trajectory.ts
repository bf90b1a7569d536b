/** The pelvis's path over a whole run: the dead reckoning, bent as little as need be to pass where the camera saw it. */
import { bracket, runsOf, thinned } from "../base/series.ts";
import { mean } from "../base/statistics.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Pose } from "../geometry/se3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { aboutVertical, wrapped } from "../inertial/heading.ts";
import type { Factor } from "../solver/factor.ts";
import { combinationFactor } from "../solver/factors/combination.ts";
import { cauchy } from "../solver/loss.ts";
import { optimize } from "../solver/optimize.ts";
import { type Variable, vectorVariable } from "../solver/variable.ts";
import type { BodyLog, Moment } from "./body-log.ts";
import type { Calibration } from "./calibration.ts";
import { FIRST_FIX, type Fix, headingSeen, pelvisAt, pelvisSeen } from "./reckoning.ts";

export interface Sighting {
  readonly T_world_camera: Pose;
  readonly moment: Moment;
}

interface Knot {
  readonly moment: Moment;
  /** By dead reckoning, with the heading that the camera saw. */
  readonly reckoned: Fix;
  /** From there to the pelvis. */
  readonly offset: Variable<Float64Array>;
}

const KNOT_SPACING_S = 0.03;
/** The heading is a mean over this long to each side: the IMUs drift slowly, and single frames are badly timed. */
const HEADING_REACH_S = 1.5;
/** Errors of the poser's velocity last for several knots, so each counts for this many times less. */
const CORRELATION = 3;
/** How fast those errors change. */
const ERROR_ACCELERATION_M_S2 = 1.5;
/** A sole with this probability stays put, but for the error of the legs' posture. */
const CONTACT = { probability: 0.8, sigmaMS: 0.3 };
/** The error of the posture between pelvis and head, and what a camera that is badly timed adds for each radian that it errs. */
const SEEN = { sigmaM: 0.02, metresPerRad: 3, loss: cauchy(4) };
/** Holds a path that no camera sees, and no other. */
const START_SIGMA_M = 10;
const SOLVE = { maxIterations: 5, tolerance: 1e-4, initialDamping: 1e-9 };

function timeOf({ moment }: { readonly moment: Moment }): number {
  return moment.timeS;
}

/** The heading at any time. Where the camera was blind, it goes evenly from what was seen before to what was seen after. */
function headings(sightings: readonly Sighting[], body: Calibration): (timeS: number) => number {
  if (sightings.length === 0) return () => FIRST_FIX.headingRad;
  let lastRad = 0;
  const seenRad = sightings.map(({ T_world_camera, moment }) => {
    lastRad += wrapped(headingSeen(T_world_camera, moment, body) - lastRad);
    return lastRad;
  });
  let [first, end] = [0, 0];
  const smooth = sightings.map(({ moment }) => {
    while (timeOf(sightings[first]) < moment.timeS - HEADING_REACH_S) first++;
    while (end < sightings.length && timeOf(sightings[end]) <= moment.timeS + HEADING_REACH_S) end++;
    return { moment, headingRad: mean(seenRad.slice(first, end)) };
  });
  return (timeS) => {
    const [before, after, share] = bracket(smooth, timeOf, timeS);
    return before.headingRad + share * (after.headingRad - before.headingRad);
  };
}

function motionFactors(knots: readonly Knot[], body: Calibration): Factor[] {
  const soleOf = ({ reckoned, moment }: Knot, site: number): Vec3 =>
    vec3.addScaled(reckoned.pelvis, mat3.apply(aboutVertical(reckoned.headingRad), moment.soles[site]), body.statureM);
  const steps = runsOf(knots, 2, 1).flatMap(([a, b]) => {
    const pair = [a.offset, b.offset];
    const sigmaM = CORRELATION * body.strideStatureM * (b.moment.walkedSigma - a.moment.walkedSigma);
    const planted = a.moment.contacts.map((contact, site) => Math.min(contact, b.moment.contacts[site]));
    const site = planted.indexOf(Math.max(...planted));
    const walking = combinationFactor(pair, [-1, 1], vec3.ZERO, sigmaM);
    if (planted[site] < CONTACT.probability || a.moment.silentS !== b.moment.silentS) return [walking];
    // The reckoning already keeps planted soles at one height.
    const [x, y] = vec3.sub(soleOf(a, site), soleOf(b, site));
    return [walking, combinationFactor(pair, [-1, 1], [x, y, 0], CONTACT.sigmaMS * (timeOf(b) - timeOf(a)))];
  });
  const bends = runsOf(knots, 3, 1).map(([a, b, c]) => {
    const [beforeS, afterS] = [timeOf(b) - timeOf(a), timeOf(c) - timeOf(b)];
    const weights = [1 / beforeS, -1 / beforeS - 1 / afterS, 1 / afterS];
    return combinationFactor(
      [a.offset, b.offset, c.offset],
      weights,
      vec3.ZERO,
      (ERROR_ACCELERATION_M_S2 * (beforeS + afterS)) / 2,
    );
  });
  return [...steps, ...bends];
}

/** Returns the fix for any time on the IMUs' clock. `sightings` are in the order of their times, and may be none. */
export function smoothPath(log: BodyLog, sightings: readonly Sighting[], body: Calibration): (timeS: number) => Fix {
  const headingAt = headings(sightings, body);
  let reckoned: Fix = FIRST_FIX;
  const knots = thinned(log.moments, ({ timeS }) => timeS, KNOT_SPACING_S).map((moment): Knot => {
    const { timeS, walked } = moment;
    reckoned = { timeS, walked, pelvis: pelvisAt(reckoned, moment, body), headingRad: headingAt(timeS) };
    return { moment, reckoned, offset: vectorVariable(vec3.ZERO) };
  });

  const sigmaM = Math.hypot(SEEN.sigmaM, SEEN.metresPerRad * body.turnSigmaRad);
  const misses = sightings.map(({ T_world_camera, moment }) => {
    const [before, after, share] = bracket(knots, timeOf, moment.timeS);
    const miss = vec3.sub(
      pelvisSeen(T_world_camera, moment, body, headingAt(moment.timeS)),
      pelvisAt(before.reckoned, moment, body),
    );
    const [offsets, weights] =
      before === after
        ? [[before.offset], [1]]
        : [
            [before.offset, after.offset],
            [1 - share, share],
          ];
    return { moment, miss, factor: combinationFactor(offsets, weights, miss, sigmaM, SEEN.loss) };
  });
  for (const { moment, offset } of misses.length > 0 ? knots : []) {
    const [before, after, share] = bracket(misses, timeOf, moment.timeS);
    offset.value = Float64Array.from(vec3.lerp(before.miss, after.miss, share));
  }
  const start = combinationFactor([knots[0].offset], [1], vec3.ZERO, START_SIGMA_M);
  optimize([start, ...motionFactors(knots, body), ...misses.map(({ factor }) => factor)], SOLVE);

  return (timeS) => {
    const [before, after, share] = bracket(knots, timeOf, timeS);
    const offset = vec3.lerp(vec3.at(before.offset.value, 0), vec3.at(after.offset.value, 0), share);
    return { ...before.reckoned, pelvis: vec3.add(before.reckoned.pelvis, offset), headingRad: headingAt(timeS) };
  };
}
