/**
 * One camera's scale drifts, most in bends and before glass. A window of keyframes cannot undo that, as it hangs on older
 * ones. So the strides judge a longer stretch by the poses alone, as the paper's pose-only adjustment does.
 */
import { runsOf, thinned } from "../base/series.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Keyframe, SlamMap } from "../slam/map.ts";
import { combinationFactor } from "../solver/factors/combination.ts";
import { cauchy } from "../solver/loss.ts";
import { optimize } from "../solver/optimize.ts";
import { vectorVariable } from "../solver/variable.ts";
import type { Alignment } from "./alignment.ts";
import { cameraAt, FIRST_FIX } from "./reckoning.ts";
import { timeOfView, type View } from "./view.ts";

/** Steps are compared over about this long, and only if they are this long in metres. */
const STEP = { durationS: 0.4, minLengthM: 0.15 };
/** The error of one step's length as a ratio, allowing that it lasts for several. */
const STEP_SIGMA = 0.2;
const LOSS = cauchy(3);
/** From one keyframe to the next the scale drifts by this times the squared error of a corner: clean images hardly drift. */
const DRIFT_PER_PX2 = 0.1;
const MIN_DRIFT = 1e-3;
/** After a blur, few points carry the scale on. With this many it may slip by this much, and by less as their square. */
const WEAK_LINK = { points: 30, drift: 0.15, mostDrift: 0.5 };
/** Steps that differ by more than this factor show a treadmill or a vehicle, and no drift. */
const MAX_RATIO = 4;
/** Less than this is left for the mocap factors, and for the refinement. */
const WORTH_CORRECTING = 0.08;

function driftSigma(keyframe: Keyframe, errorPx: number): number {
  // A map's first step sets its unit, so no point has to carry one to it.
  if (keyframe.index === 1) return MIN_DRIFT;
  const carriers = keyframe.points.filter(
    ({ observations }) =>
      observations[1]?.keyframe.index < keyframe.index &&
      observations[observations.length - 1].keyframe.index >= keyframe.index,
  );
  const slip = Math.min(WEAK_LINK.mostDrift, WEAK_LINK.drift * (WEAK_LINK.points / carriers.length) ** 2);
  return Math.hypot(MIN_DRIFT, DRIFT_PER_PX2 * errorPx ** 2, slip);
}

/** The keyframes at the map's end that were tracked without a loss, and share no place with older ones. */
export function looseEnd({ keyframes, relocalisations }: SlamMap, most: number): Keyframe[] {
  const recent = keyframes.slice(-most);
  const resumedNs = relocalisations.at(-1) ?? recent[0].stampNs;
  // Neighbours see the same points all the time. Only a link back over half of the stretch is a return.
  const isHeld = ({ stampNs, links, index }: Keyframe): boolean =>
    stampNs <= resumedNs || links.some((link) => index - link.index > most / 2);
  return recent.slice(Math.max(0, recent.findLastIndex(isHeld)));
}

/**
 * For each keyframe of a loose end, the factor by which the map about it must grow to match the strides. It is 1 for the
 * first. Undefined if that would change little. `errorPx` is the median error of their corners.
 */
export function scaleDrift(
  keyframes: readonly Keyframe[],
  views: readonly View[],
  { metresPerUnit, calibration }: Alignment,
  errorPx: number,
): number[] | undefined {
  const logScales = keyframes.map((_, at) => vectorVariable([0]).fix(at === 0));
  const steps = runsOf(thinned(views, timeOfView, STEP.durationS), 2, 1).flatMap(([from, to]) => {
    const [a, b] = [from, to].map(({ moment }) => cameraAt(FIRST_FIX, moment, calibration).t);
    const [walkedM, seenM] = [
      vec3.distance(a, b),
      metresPerUnit * vec3.distance(from.T_map_camera.value.t, to.T_map_camera.value.t),
    ];
    if (
      walkedM < STEP.minLengthM ||
      !(Math.abs(Math.log(walkedM / seenM)) < Math.log(MAX_RATIO)) ||
      from.moment.silentS !== to.moment.silentS
    )
      return [];
    const ends = [from, to].map(({ keyframe }) => logScales[keyframe.index - keyframes[0].index]);
    return [combinationFactor(ends, [0.5, 0.5], [Math.log(walkedM / seenM)], STEP_SIGMA, LOSS)];
  });
  if (steps.length === 0) return undefined;
  const drifts = keyframes
    .slice(1)
    .map((keyframe, at) =>
      combinationFactor([logScales[at], logScales[at + 1]], [-1, 1], [0], driftSigma(keyframe, errorPx)),
    );
  optimize([...steps, ...drifts], { maxIterations: 4, initialDamping: 1e-9 });
  const factors = logScales.map(({ value }) => Math.exp(value[0]));
  return Math.abs(Math.log(factors[factors.length - 1])) > WORTH_CORRECTING ? factors : undefined;
}
