import { mean, rms, sum } from "../base/statistics.ts";
import * as se3 from "../geometry/se3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { CameraScore } from "./camera.ts";
import { scoreFeet } from "./feet.ts";
import type { Figures } from "./figures.ts";
import { alignLevel } from "./level-alignment.ts";
import { jointErrors, type Match, matchBodies } from "./matching.ts";
import { BONES, centreOf, type ScoredFrame } from "./scored-body.ts";

/** The largest mean joint error of a match: while the offset is sought, after alignment, and in a calibrated world. */
const GATE_M = { seeking: 2, aligned: 1, calibrated: 0.5 };

function centreError({ real, found }: Match): Vec3 {
  return vec3.sub(centreOf(real), centreOf(found));
}

function idSwitches(matches: readonly Match[]): number {
  const latest = new Map<number, number>();
  let switches = 0;
  for (const { real, found } of matches) {
    if ((latest.get(real.id) ?? found.id) !== found.id) switches++;
    latest.set(real.id, found.id);
  }
  return switches;
}

/** Bones whose ends lie, on average, within half the bone's length of the truth. */
function correctBones(match: Match): number {
  const [errors, { joints }] = [jointErrors(match), match.real];
  return BONES.filter(([from, to]) => errors[from] + errors[to] <= vec3.distance(joints[from], joints[to])).length;
}

/**
 * The level alignment of the people themselves. They are paired under `T_truth_output`. Without it they are paired by
 * time alone, which needs one person on each side.
 */
export function alignPeople(
  truth: readonly ScoredFrame[],
  estimate: readonly ScoredFrame[],
  T_truth_output?: se3.Pose,
): se3.Pose | undefined {
  if (!T_truth_output && [...truth, ...estimate].some(({ bodies }) => bodies.length > 1)) return undefined;
  const T = T_truth_output ?? se3.IDENTITY;
  const matches = matchBodies(truth, estimate, T, T_truth_output ? GATE_M.seeking : Number.POSITIVE_INFINITY);
  if (matches.length === 0) return undefined;
  return alignLevel(
    matches.flatMap(({ found }) => found.joints.map((joint) => se3.applyInverse(T, joint))),
    matches.flatMap(({ real }) => real.joints),
  );
}

/** Without a camera score the two worlds are taken to be one. A travelling camera shares the offset with the people. */
export function scorePeople(
  truth: readonly ScoredFrame[],
  estimate: readonly ScoredFrame[],
  camera?: Pick<CameraScore, "T_truth_output" | "travels">,
): Figures {
  const [realCount, foundCount] = [truth, estimate].map((frames) => sum(frames.map(({ bodies }) => bodies.length)));
  if (realCount === 0) return {};
  let T = camera?.T_truth_output ?? se3.IDENTITY;
  const rough = camera?.travels ? matchBodies(truth, estimate, T, GATE_M.seeking) : [];
  if (rough.length > 0) T = { R: T.R, t: vec3.addScaled(T.t, vec3.centroid(rough.map(centreError)), 0.5) };

  const matches = matchBodies(truth, estimate, T, camera ? GATE_M.aligned : GATE_M.calibrated);
  const counts = { people_recall: matches.length / realCount, people_extra: (foundCount - matches.length) / realCount };
  if (matches.length === 0) return counts;
  return {
    ...counts,
    people_id_switches: idSwitches(matches),
    root_error_mm: 1e3 * rms(matches.map((match) => vec3.norm(centreError(match)))),
    joint_error_mm: 1e3 * mean(matches.flatMap((match) => jointErrors(match))),
    pose_error_mm: 1e3 * mean(matches.flatMap((match) => jointErrors(match, centreError(match)))),
    limbs_correct_pct: (100 * sum(matches.map(correctBones))) / (BONES.length * realCount),
    ...scoreFeet(matches),
  };
}
