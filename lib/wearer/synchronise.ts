/** Finds the IMUs' lag behind the video, and a first mount, by matching the camera's turns with the head's. */
import { runsOf, thinned } from "../base/series.ts";
import { mean, rms } from "../base/statistics.ts";
import type { Mat3 } from "../geometry/mat3.ts";
import * as mat3 from "../geometry/mat3.ts";
import * as so3 from "../geometry/so3.ts";
import { closestRotation, correlation } from "../geometry/svd.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { poseOf } from "../slam/map.ts";
import type { BodyLog } from "./body-log.ts";
import type { Timing } from "./calibration.ts";
import { likelyPeriods, retime, type Shot } from "./film.ts";

/** Turns last two of these spacings, which is half a step: they hold the head's nodding, and little of an IMU's drift. */
const SPACING_S = 0.12;
const MIN_TURNS = 8;
const MAX_TURNS = 160;
const LAG_STEP_S = { coarse: 0.02, fine: 0.002 };
/** Gait repeats, so a short recording also matches a stride away. Lags are a priori about this small. */
const TYPICAL_LAG_S = 0.2;
/** The turns match if the best lag leaves less than this share of how they vary. */
const MAX_UNEXPLAINED = 0.7;
/** A turn of this size about each axis is added, as the assumed mount has it, for a head that keeps to one axis. */
const MOUNT_PRIOR_RAD = 0.02;
/** Stamps are taken to be false only if a steady period leaves less than this share of their error. */
const RETIMING_GAIN = 0.9;
/** No IMU is closer to the truth than this, over one turn. */
const MIN_ERROR_RAD = 1e-4;

interface Turn {
  readonly from: Shot;
  readonly to: Shot;
  /** The integral of the camera's angular velocity, in its own frame. */
  readonly ofCamera: Vec3;
}

interface Match {
  readonly lagS: number;
  readonly R_head_camera: Mat3;
  readonly errorRad: number;
  readonly spreadRad: number;
}

export interface Synchronisation {
  readonly timing: Timing;
  readonly R_head_camera: Mat3;
}

/** Over stretches that were tracked without a break. Rotation needs no depth, so any map serves. */
function turnsOf(shots: readonly Shot[]): Turn[] {
  const stretches: { shot: Shot; turned: Vec3 }[][] = [];
  for (const [at, shot] of shots.entries()) {
    const [before, after] = [shots[at - 1]?.frame, shot.frame];
    if (!after || !shot.isSharp) continue;
    const stretch = stretches.at(-1) ?? [];
    const last = stretch.at(-1);
    if (before && last?.shot.frame === before && before.keyframe.map === after.keyframe.map)
      stretch.push({ shot, turned: vec3.add(last.turned, so3.difference(poseOf(before).R, poseOf(after).R)) });
    else stretches.push([{ shot, turned: vec3.ZERO }]);
  }
  const turns = stretches
    .flatMap((stretch) =>
      runsOf(
        thinned(stretch, ({ shot }) => shot.stampS, SPACING_S),
        2,
        2,
      ),
    )
    .map(([from, to]) => ({ from: from.shot, to: to.shot, ofCamera: vec3.sub(to.turned, from.turned) }));
  const every = Math.ceil(turns.length / MAX_TURNS);
  return turns.filter((_, at) => at % every === 0);
}

/** Undefined if the IMUs cover too few of the turns at this lag. */
function matchAt(turns: readonly Turn[], log: BodyLog, lagS: number, R_assumed: Mat3): Match | undefined {
  const covered = turns.filter(({ from, to }) => log.isMeasured(from.exposureS + lagS, to.exposureS + lagS));
  if (covered.length < Math.max(MIN_TURNS, turns.length / 2)) return undefined;
  const ofCamera = covered.map((turn) => turn.ofCamera);
  const ofHead = covered.map(({ from, to }) =>
    vec3.sub(log.turnedAt(to.exposureS + lagS), log.turnedAt(from.exposureS + lagS)),
  );
  const R_head_camera = closestRotation(mat3.addScaled(correlation(ofCamera, ofHead), R_assumed, MOUNT_PRIOR_RAD ** 2));
  const errorRad = mean(ofHead.map((turn, at) => vec3.distance(turn, mat3.apply(R_head_camera, ofCamera[at]))));
  const typical = vec3.centroid(ofHead);
  const spreadRad = mean(ofHead.map((turn) => vec3.distance(turn, typical)));
  return { lagS, R_head_camera, errorRad: Math.max(errorRad, MIN_ERROR_RAD), spreadRad };
}

function bestMatch(turns: readonly Turn[], log: BodyLog, maxLagS: number, R_assumed: Mat3): Match | undefined {
  const cost = ({ errorRad, lagS }: Match): number =>
    turns.length * Math.log(errorRad) + Math.log1p((lagS / TYPICAL_LAG_S) ** 2);
  const bestAbout = (centreS: number, reachS: number, stepS: number): Match | undefined => {
    const steps = Math.floor(reachS / stepS);
    return Array.from({ length: 2 * steps + 1 }, (_, at) =>
      matchAt(turns, log, centreS + (at - steps) * stepS, R_assumed),
    )
      .filter((match) => match !== undefined)
      .sort((a, b) => cost(a) - cost(b))[0];
  };
  const coarse = bestAbout(0, maxLagS, LAG_STEP_S.coarse);
  return coarse && bestAbout(coarse.lagS, Math.min(maxLagS, LAG_STEP_S.coarse), LAG_STEP_S.fine);
}

/** The error of one turn over how fast the turns change with the lag, for half as many turns as there are: they overlap. */
function lagSigmaS(turns: readonly Turn[], log: BodyLog, { lagS, errorRad }: Match): number {
  const { coarse: stepS, fine } = LAG_STEP_S;
  const rateAt = ({ exposureS }: Shot): Vec3 =>
    vec3.scale(vec3.sub(log.turnedAt(exposureS + lagS + stepS), log.turnedAt(exposureS + lagS)), 1 / stepS);
  const slope = rms(turns.map(({ from, to }) => vec3.distance(rateAt(to), rateAt(from))));
  return Math.hypot(errorRad / (slope * Math.sqrt(turns.length / 2)), fine / 2);
}

/**
 * `shots` are consecutive. Their exposures are left as the result has them, or else as `known` does. Undefined if the
 * head has turned too little, or not as the camera did.
 */
export function synchronise(
  shots: readonly Shot[],
  log: BodyLog,
  known: Synchronisation,
  maxLagS: number,
): Synchronisation | undefined {
  const turns = turnsOf(shots);
  if (turns.length < MIN_TURNS) return undefined;
  let best: (Match & { periodS: number }) | undefined;
  for (const periodS of likelyPeriods(shots)) {
    retime(shots, periodS);
    const match = bestMatch(turns, log, maxLagS, known.R_head_camera);
    const toBeatRad = best ? best.errorRad * (best.periodS === 0 ? RETIMING_GAIN : 1) : Number.POSITIVE_INFINITY;
    if (match && match.errorRad < toBeatRad) best = { ...match, periodS };
  }
  if (!best || best.errorRad > MAX_UNEXPLAINED * best.spreadRad) {
    retime(shots, known.timing.periodS);
    return undefined;
  }
  const { lagS, periodS, R_head_camera } = best;
  retime(shots, periodS);
  return { timing: { lagS, lagSigmaS: lagSigmaS(turns, log, best), periodS }, R_head_camera };
}
