/** The procedural walk, made irregular and smooth enough to wear IMUs on. */
import type { Random } from "../base/random.ts";
import { type BodyState, poseBody } from "../body/kinematics.ts";
import { FREEDOMS, freedomIndex, mirrorPosture, POSTURE_SIZE } from "../body/posture.ts";
import { LEGS } from "../body/posture-from-bones.ts";
import { ANKLE_HEIGHT, type Shape } from "../body/shape.ts";
import { JOINT } from "../body/skeleton.ts";
import type { Pose } from "../geometry/se3.ts";
import * as se3 from "../geometry/se3.ts";
import * as so3 from "../geometry/so3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import { blend } from "./captured-motion.ts";
import { arc, type Route, type WalkOptions, walk } from "./gait.ts";
import { legsOf, withAnklesAt } from "./legs.ts";
import { smoothPulse, wander } from "./noise.ts";
import type { Motion } from "./scene.ts";
import { smoothed } from "./smoothing.ts";

/** A stretch of a route: its length, and how far it turns to the left. */
export type Bend = readonly [lengthM: number, turnRad?: number];

export type HeldPose = "t-pose" | "standing";

/** About the time that a heel strike lasts. */
const SMOOTHING_S = 0.02;
/** Steps come early or late by up to this much, which varies the cadence by about 3%. */
const TIMING = { sizeS: 0.04, rateHz: 0.2 };
/** Each angle of the shoulders and elbows strays from the regular swing. */
const ARM_PLAY = { sizeRad: 0.07, rateHz: 0.3 };
/** People differ in how far they turn their palms backwards. */
const PRONATION_RAD = [0.2, 0.7] as const;
/** Nobody can hold a pose quite still. */
const HELD_SWAY = { sizeRad: 0.012, rateHz: 0.4 };
const LOWERING_S = 1.2;
/** Hanging arms clear the hips. */
const HANGING_ARM_RAD = 1.48;
/** Nobody stands with the knees quite straight. */
const SETTLING_M = 0.001;

/** From `start` on the floor through each bend in turn. Before the first and after the last, it runs straight. */
export function winding(start: Vec3, headingRad: number, bends: readonly Bend[]): Route {
  const T_world_start = arc(start, headingRad, 0)(0);
  return (distanceM) => {
    let [T_world_route, leftM] = [T_world_start, distanceM];
    for (const [lengthM, turnRad = 0] of bends) {
      const alongM = Math.min(lengthM, Math.max(0, leftM));
      T_world_route = se3.compose(T_world_route, se3.exp([0, 0, (turnRad * alongM) / lengthM, alongM, 0, 0]));
      leftM -= alongM;
    }
    return se3.compose(T_world_route, { ...se3.IDENTITY, t: [leftM, 0, 0] });
  };
}

/** Draws a wander for each angle of these joints. The result adds them to a body. */
function restless(
  joints: readonly number[],
  { sizeRad, rateHz }: typeof ARM_PLAY,
  random: Random,
): (state: BodyState, timeS: number) => BodyState {
  const plays = FREEDOMS.map(({ joint }) => (joints.includes(joint) ? wander(sizeRad, rateHz, random) : undefined));
  return (state, timeS) => ({ ...state, posture: state.posture.map((angle, at) => angle + (plays[at]?.(timeS) ?? 0)) });
}

export function stroll(route: Route, shape: Shape, random: Random, options: WalkOptions = {}): Motion {
  const regular = walk(route, shape, { isSupple: true, ...options });
  const earlyS = wander(TIMING.sizeS, TIMING.rateHz, random);
  const leftHabit = new Float64Array(POSTURE_SIZE);
  leftHabit[freedomIndex("left_elbow", "y")] = random.uniform(...PRONATION_RAD);
  const rightHabit = mirrorPosture(leftHabit);
  const arms = [JOINT.left_shoulder, JOINT.right_shoulder, JOINT.left_elbow, JOINT.right_elbow];
  const swinging = restless(arms, ARM_PLAY, random);
  return smoothed((timeS) => {
    const state = swinging(regular(timeS + earlyS(timeS)), timeS);
    return { ...state, posture: state.posture.map((angle, at) => angle + leftHabit[at] + rightHabit[at]) };
  }, SMOOTHING_S);
}

/** Stands straight in the pose until `untilS`, then passes into the motion, which must not have set off yet. */
export function afterHolding(pose: HeldPose, untilS: number, motion: Motion, random: Random): Motion {
  const {
    T_world_pelvis: { R, t },
    shape,
  } = motion(untilS);
  const leftArm = new Float64Array(POSTURE_SIZE);
  if (pose === "standing") leftArm[freedomIndex("left_shoulder", "x")] = -HANGING_ARM_RAD;
  const posture = mirrorPosture(leftArm).map((angle, freedom) => angle + leftArm[freedom]);
  const { thighM, shankM, hips } = legsOf(shape);
  const heightM = ANKLE_HEIGHT * shape[0] + thighM + shankM - hips[0][2] - SETTLING_M;
  const T_world_pelvis: Pose = { R: so3.exp([0, 0, Math.atan2(R[3], R[0])]), t: [t[0], t[1], heightM] };
  const { rotations, positions } = poseBody(motion(untilS));
  const ankles = LEGS.map(({ tip }) => ({ R: rotations[tip], t: positions[tip] }));
  const held = withAnklesAt({ T_world_pelvis, posture, shape }, ankles);
  const swaying = restless([JOINT.spine1, JOINT.head, JOINT.left_shoulder, JOINT.right_shoulder], HELD_SWAY, random);
  return (timeS) =>
    blend(swaying(held, timeS), motion(timeS), smoothPulse(timeS, untilS, Number.POSITIVE_INFINITY, LOWERING_S));
}
