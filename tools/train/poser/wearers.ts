/** Makes many wearers out of few captures: other paces, routes, arms, glances and bodies. */
import type { Random } from "../../../lib/base/random.ts";
import { clamp } from "../../../lib/base/statistics.ts";
import type { BodyState } from "../../../lib/body/kinematics.ts";
import { FREEDOMS, freedomIndex } from "../../../lib/body/posture.ts";
import * as vec3 from "../../../lib/geometry/vec3.ts";
import { CAPTURE_RATE_HZ, type Capture, excerptDrawer } from "../motion/captures.ts";
import { mirrorState, type Performance, stateAt, vary } from "../motion/performance.ts";
import { drawRoute, rerouted } from "./routes.ts";

/** Short takes teach the cold start, and long ones to keep going. */
const TAKE_S = [2, 7] as const;
const STATURE_M = [1.5, 1.95] as const;
/** People at home and at work are slower than those who perform. */
const TEMPO = { logMean: -0.06, logSigma: 0.16, sway: 0.15 };
/** The share of the takes that get each change. */
const SHARES = { reversed: 0.25, halting: 0.15, rerouted: 0.55, otherArms: 0.3, glancing: 0.5 };
/** Between these mean speeds from start to end, a take is a walk. */
const WALK_M_S = [0.5, 2] as const;
/** Someone who looks about turns neck and head by this much each, about x, y and z. */
const GLANCE_RAD = { x: 0.04, y: 0.14, z: 0.22 } as const;

const IS_ARM = FREEDOMS.map(({ name }) => /collar|shoulder|elbow|wrist/.test(name));

type States = readonly BodyState[];

/** A smooth function of the frame, with unit variance and periods of a few seconds. */
function wave(random: Random): (frame: number) => number {
  const parts = [0, 1].map(() => [random.uniform(0.5, 3) / CAPTURE_RATE_HZ, random.uniform(0, 2 * Math.PI)]);
  return (frame) => Math.sin(parts[0][0] * frame + parts[0][1]) + Math.sin(parts[1][0] * frame + parts[1][1]);
}

function travelMS(states: States): number {
  const [first, last] = [states[0], states[states.length - 1]].map(({ T_world_pelvis }) => T_world_pelvis.t);
  return (Math.hypot(last[0] - first[0], last[1] - first[1]) * CAPTURE_RATE_HZ) / states.length;
}

/** At a pace that sways. One that halts comes to rest now and then, since few captures ever stand quite still. */
function retimed(states: States, halts: boolean, random: Random): States {
  const [tempo, sway] = [Math.exp(TEMPO.logMean + random.normal(TEMPO.logSigma)), wave(random)];
  const depth = random.uniform(0, TEMPO.sway);
  const result: BodyState[] = [];
  for (let frame = 0; frame < states.length - 1 && result.length < 2 * states.length; ) {
    result.push(stateAt({ states, contacts: [] }, frame / CAPTURE_RATE_HZ));
    const swing = sway(halts ? result.length / 2 : result.length);
    frame += tempo * (halts ? clamp(0.3 + swing, 0, 1) : Math.exp(depth * swing));
  }
  return result;
}

/** The donor's arms, played back and forth for as long as needed. */
function withArmsOf(states: States, donor: States): States {
  const period = 2 * (donor.length - 1);
  return states.map((state, frame) => {
    const { posture } = donor[Math.min(frame % period, period - (frame % period))];
    return { ...state, posture: state.posture.map((angle, at) => (IS_ARM[at] ? posture[at] : angle)) };
  });
}

function glancing(states: States, random: Random): States {
  const glances = (["x", "y", "z"] as const).map((axis) => ({
    freedoms: [freedomIndex("neck", axis), freedomIndex("head", axis)],
    usualRad: random.normal(GLANCE_RAD[axis] / 2),
    reachRad: random.uniform(0, GLANCE_RAD[axis]),
    turn: wave(random),
  }));
  return states.map((state, frame) => {
    const posture = state.posture.slice();
    for (const { freedoms, usualRad, reachRad, turn } of glances)
      for (const at of freedoms) posture[at] += usualRad + reachRad * turn(frame);
    return { ...state, posture };
  });
}

/** On another body. Its other strides would make a floor slope, so it is brought to end as high as the original. */
function embodied(original: States, random: Random): Performance {
  const { states, contacts } = vary(original, random);
  const lastFrame = states.length - 1;
  const riseM = (states[lastFrame].T_world_pelvis.t[2] - original[lastFrame].T_world_pelvis.t[2]) / lastFrame;
  const shape = states[0].shape.slice();
  shape[0] = random.uniform(...STATURE_M);
  const scaled = states.map(({ T_world_pelvis: { R, t }, posture, shape: [statureM] }, frame) => ({
    T_world_pelvis: { R, t: vec3.scale(vec3.sub(t, [0, 0, frame * riseM]), shape[0] / statureM) },
    posture,
    shape,
  }));
  return { states: scaled, contacts };
}

export function wearerDrawer(captures: readonly Capture[]): (random: Random) => Performance {
  const drawExcerpt = excerptDrawer(captures);
  return (random) => {
    const gets = (change: keyof typeof SHARES): boolean => random.uniform() < SHARES[change];
    let { states } = drawExcerpt(random, random.uniform(...TAKE_S));
    const speedMS = travelMS(states);
    const stays = speedMS < WALK_M_S[0];
    if (stays && gets("reversed")) states = states.toReversed();
    states = retimed(states, stays && gets("halting"), random);
    if (!stays && speedMS < WALK_M_S[1] && gets("rerouted")) states = rerouted(states, drawRoute(random));
    if (gets("otherArms")) states = withArmsOf(states, drawExcerpt(random, TAKE_S[1]).states);
    if (gets("glancing")) states = glancing(states, random);
    return embodied(random.index(2) ? states.map(mirrorState) : states, random);
  };
}
