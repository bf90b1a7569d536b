/**
 * A procedural walk. Footprints are laid along a route, each foot rolls over its print from heel to toe, and the legs
 * follow by inverse kinematics, so the point that bears weight never slides. Lengths are shares of stature, and a phase
 * counts strides from a heel strike.
 */
import { clamp, sum } from "../base/statistics.ts";
import { freedomIndex, mirrorPosture, POSTURE_SIZE, type Posture } from "../body/posture.ts";
import { ANKLE_HEIGHT, type Shape } from "../body/shape.ts";
import * as mat3 from "../geometry/mat3.ts";
import type { Pose } from "../geometry/se3.ts";
import * as se3 from "../geometry/se3.ts";
import * as so3 from "../geometry/so3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { legsOf, withAnklesAt } from "./legs.ts";
import { smoothStep } from "./noise.ts";
import type { Motion } from "./scene.ts";

/** T_world_route at a distance along it: on the ground, with x forward and z along the ground's normal. */
export type Route = (distanceM: number) => Pose;

export interface WalkOptions {
  /** The time of two steps. */
  readonly periodS?: number;
  /**
   * How far along the route the ankle of each step comes down. Step 0 is the left foot's, at time 0, and step -1 the
   * right foot's before it. A foot whose place does not change stays planted. Steps are of the natural length otherwise.
   */
  readonly placeM?: (step: number) => number;
  /** Adds what cameras barely see and IMUs feel: the pelvis lists and surges, it dips gently, and no knee locks. */
  readonly isSupple?: boolean;
}

/** The points of the sole that a foot rolls over, in the ankle's frame. */
export const HEEL: Vec3 = [-0.025, 0, -ANKLE_HEIGHT];
export const TOE: Vec3 = [0.095, 0, -ANKLE_HEIGHT];

/** A stride is two steps. Its length is in leg lengths. */
const STRIDE = { legLengths: 1.5, periodS: 1.12 };
const PHASE = { footFlat: 0.1, greatestList: 0.16, midStance: 0.255, heelOff: 0.32, toeOff: 0.62 };
/** A positive pitch lifts the heel. */
const PITCH_RAD = { heelStrike: -0.3, toeOff: 0.85 };
const FOOTPRINT = { aside: 0.036, toeOutRad: 0.1 };
const SWING_LIFT = 0.022;
/**
 * To clear an edge, a foot that is bound for a place above the plane of its print rises before it moves on. In shares
 * of its swing: the wait for a stair's height or more, and the point by which it has gained the height.
 */
const CLIMB = { stairM: 0.15, wait: 0.22, doneBy: 0.58 };
/** A foot bound for a stair's depth or more below its print moves on before it drops, and lands toe first. */
const DESCENT = { wait: 0.2, doneBy: 0.8, pitchRad: 0.4 };
/** The hips' height above the ankles, in leg lengths: the most that still lets the stance leg reach its print. */
const HIP_HEIGHT = { mean: 0.967, bob: 0.026, standing: 0.995 };
/** Where a leg would still not reach, the pelvis dips: this far each way in strides, judged at this many points a stride. */
const DIP = { strides: 0.3, points: 60 };
/** A supple walker's dip is the deepest that is needed within this many points, averaged over as many. */
const SUPPLE_DIP_POINTS = 7;
/** In leg lengths. */
const LONGEST_REACH = { stiff: 0.9995, supple: 0.996 };
/** A standing person sways a little. */
const IDLE = { swing: 0.12, periodS: 3.7 };
const PELVIS = { sway: 0.011, twistRad: 0.08, listRad: 0.06, surge: 0.007 };
const TRUNK = { leanRad: 0.04, twistRad: 0.13 };
const ARM = { loweredRad: 1.4, swingRad: 0.33, elbowRad: 0.42, elbowSwingRad: 0.2 };

const FREEDOM = {
  shoulder: freedomIndex("left_shoulder", "x"),
  elbow: freedomIndex("left_elbow", "z"),
  bend: freedomIndex("spine1", "x"),
  lean: freedomIndex("spine1", "y"),
  twist: freedomIndex("spine2", "z"),
  neck: freedomIndex("neck", "z"),
};

const TURN = 2 * Math.PI;

/** From `start` on the floor, turning left at a constant rate. */
export function arc(start: Vec3, headingRad: number, curvaturePerM: number): Route {
  const T_world_start = { R: so3.exp([0, 0, headingRad]), t: start };
  return (distanceM) => se3.compose(T_world_start, se3.exp([0, 0, curvaturePerM * distanceM, distanceM, 0, 0]));
}

/** Places for `WalkOptions`: feet together at 0 until step 0, then steps of these lengths, then feet together again. */
export function paces(lengthsM: readonly number[]): (step: number) => number {
  return (step) => sum(lengthsM.slice(0, Math.max(0, step + 1)));
}

/** The cubic B-spline through values at whole numbers. It keeps a steady rise exactly, and smooths any other. */
function spline(valueAt: (index: number) => number, position: number): number {
  const index = Math.floor(position);
  const [s, r] = [position - index, 1 - position + index];
  const weights = [r ** 3, 4 - 6 * s * s + 3 * s ** 3, 4 - 6 * r * r + 3 * r ** 3, s ** 3];
  return sum(weights.map((weight, which) => (weight * valueAt(index - 1 + which)) / 6));
}

/** Where a foot stands, and the vigour, from 0 to 1, of the swings that bring it there and take it away. */
interface Footprint {
  readonly T_world_print: Pose;
  readonly arrival: number;
  readonly departure: number;
  /** From 0 to 1: how nearly the foot comes down a stair to it. */
  readonly descent: number;
}

/** T_world_ankle in stance: the foot turns about its heel until it is flat, and later about its toe. */
function rolled({ T_world_print, arrival, departure, descent }: Footprint, phase: number, statureM: number): Pose {
  const landing = Math.max(0, 1 - phase / PHASE.footFlat);
  const leaving = Math.max(0, (phase - PHASE.heelOff) / (PHASE.toeOff - PHASE.heelOff));
  const landingRad = (1 - descent) * arrival * PITCH_RAD.heelStrike + descent * DESCENT.pitchRad;
  const pitchRad = landingRad * smoothStep(landing) + departure * PITCH_RAD.toeOff * leaving ** 2.5;
  const R = so3.exp([0, pitchRad, 0]);
  const pivot = vec3.scale(landing > 0 && landingRad <= 0 ? HEEL : TOE, statureM);
  return se3.compose(T_world_print, { R, t: vec3.sub([pivot[0], 0, 0], mat3.apply(R, pivot)) });
}

/** T_world_ankle. `printOf` gives the footprint of each stride. */
function anklePose(strides: number, printOf: (stride: number) => Footprint, statureM: number): Pose {
  const stride = Math.floor(strides);
  const [phase, from] = [strides - stride, printOf(stride)];
  if (phase <= PHASE.toeOff) return rolled(from, phase, statureM);
  const [share, to] = [(phase - PHASE.toeOff) / (1 - PHASE.toeOff), printOf(stride + 1)];
  // The roll runs on into the swing and fades, so that the ankle's velocity does not jump at toe-off.
  const leaving = rolled(from, PHASE.toeOff + (phase - PHASE.toeOff) * (1 - share) ** 3, statureM);
  const climbM = Math.max(0, se3.applyInverse(from.T_world_print, to.T_world_print.t)[2]);
  const wait = CLIMB.wait * Math.min(1, climbM / CLIMB.stairM);
  const onward = smoothStep((share - wait) / (1 - wait - to.descent * (1 - DESCENT.doneBy)));
  const { R, t } = se3.interpolate(leaving, rolled(to, 0, statureM), onward);
  const earlyM = climbM * (smoothStep(share / CLIMB.doneBy) - onward);
  const dropM = to.descent * (from.T_world_print.t[2] - to.T_world_print.t[2]);
  const lateM = dropM * (onward - smoothStep((share - DESCENT.wait) / (1 - DESCENT.wait)));
  const liftM = SWING_LIFT * statureM * Math.sqrt(from.departure) * Math.sin(Math.PI * share) ** 2;
  return { R, t: vec3.addScaled(t, vec3.UNIT_Z, earlyM + lateM + liftM) };
}

/** `swing` is 1 when the arm is furthest back. */
function leftArm(swing: number): Posture {
  const posture = new Float64Array(POSTURE_SIZE);
  const R = mat3.multiply(so3.exp([0, ARM.swingRad * (swing + 0.2), 0]), so3.exp([-ARM.loweredRad, 0, 0]));
  posture.set(so3.log(R), FREEDOM.shoulder);
  posture[FREEDOM.elbow] = ARM.elbowSwingRad * swing - ARM.elbowRad;
  return posture;
}

/** Arms and chest swing against the legs, and the head keeps looking ahead. `swing` is 1 at the left heel strike. */
export function upperBody(swing: number): Posture {
  const rightArm = mirrorPosture(leftArm(-swing));
  const posture = leftArm(swing).map((angle, freedom) => angle + rightArm[freedom]);
  posture[FREEDOM.lean] = TRUNK.leanRad;
  posture[FREEDOM.twist] = TRUNK.twistRad * swing;
  posture[FREEDOM.neck] = (PELVIS.twistRad - TRUNK.twistRad) * swing;
  return posture;
}

/** Unless `options` say otherwise, a steady walk at about 1.1 m/s whose pelvis is over the start of the route at time 0. */
export function walk(route: Route, shape: Shape, options: WalkOptions = {}): Motion {
  const [statureM, legs] = [shape[0], legsOf(shape)];
  const legM = legs.thighM + legs.shankM;
  const strideM = STRIDE.legLengths * legM;
  const {
    periodS = STRIDE.periodS,
    isSupple = false,
    placeM = (step) => (step / 2 + PHASE.midStance) * strideM,
  } = options;
  const vigourOf = (step: number): number => clamp((placeM(step) - placeM(step - 2)) / strideM, 0, 1);
  const heightM = (step: number): number => route(placeM(step)).t[2];
  /** A quantity of the footprints, as it stands under the pelvis. */
  const underPelvis = (valueAt: (step: number) => number, strides: number): number =>
    spline(valueAt, 2 * (strides - PHASE.midStance));

  const anklesAt = (strides: number): Pose[] =>
    [0, 1].map((side) => {
      const outward = 1 - 2 * side;
      const T_route_print: Pose = {
        R: so3.exp([0, 0, outward * FOOTPRINT.toeOutRad]),
        t: [0, outward * FOOTPRINT.aside * statureM, 0],
      };
      const printOf = (stride: number): Footprint => ({
        T_world_print: se3.compose(route(placeM(2 * stride + side)), T_route_print),
        arrival: vigourOf(2 * stride + side),
        departure: vigourOf(2 * stride + side + 2),
        descent: clamp((heightM(2 * stride + side - 2) - heightM(2 * stride + side)) / CLIMB.stairM, 0, 1),
      });
      return anklePose(strides - side / 2, printOf, statureM);
    });

  const pelvisAt = (strides: number): { T_world_pelvis: Pose; swing: number; rollRad: number } => {
    const vigour = underPelvis((step) => vigourOf(step + 1), strides);
    const idling = (1 - vigour) * IDLE.swing * Math.sin((TURN * strides * periodS) / IDLE.periodS);
    const swing = vigour * Math.cos(TURN * strides) + idling;
    const fromMidStance = TURN * (strides - PHASE.midStance);
    const walking = HIP_HEIGHT.mean + HIP_HEIGHT.bob * Math.cos(2 * fromMidStance);
    const hipM = legM * (HIP_HEIGHT.standing + vigour ** 2 * (walking - HIP_HEIGHT.standing));
    const { R, t } = route(underPelvis(placeM, strides));
    const T_world_upright: Pose = {
      R: so3.exp([0, 0, Math.atan2(R[3], R[0])]),
      t: [t[0], t[1], underPelvis(heightM, strides)],
    };
    const swayM = PELVIS.sway * statureM * (vigour * Math.cos(fromMidStance) + idling);
    const suppleness = isSupple ? vigour : 0;
    const rollRad = PELVIS.listRad * suppleness * Math.cos(TURN * (strides - PHASE.greatestList));
    // Like an inverted pendulum, the pelvis is slowest where it is highest.
    const surgeM = -PELVIS.surge * statureM * suppleness * Math.sin(2 * fromMidStance);
    const T_world_pelvis = se3.compose(T_world_upright, {
      R: so3.exp([rollRad, 0, -PELVIS.twistRad * swing]),
      t: [surgeM, swayM, ANKLE_HEIGHT * statureM + hipM - legs.hips[0][2]],
    });
    return { T_world_pelvis, swing, rollRad };
  };

  /** How far the pelvis must come down for both ankles to be in reach. */
  const shortfallM = (strides: number): number => {
    const { T_world_pelvis } = pelvisAt(strides);
    const shortfalls = anklesAt(strides).map((ankle, side) => {
      const [x, y, z] = vec3.sub(se3.apply(T_world_pelvis, legs.hips[side]), ankle.t);
      return z - Math.sqrt(Math.max(0, (LONGEST_REACH[isSupple ? "supple" : "stiff"] * legM) ** 2 - x * x - y * y));
    });
    return Math.max(0, ...shortfalls);
  };
  const shortfallsM = new Map<number, number>();
  const neededM = (point: number): number => {
    const depthM = shortfallsM.get(point) ?? shortfallM(point / DIP.points);
    shortfallsM.set(point, depthM);
    return depthM;
  };
  const suppleDipM = (strides: number): number => {
    const offsets = Array.from({ length: 2 * SUPPLE_DIP_POINTS + 1 }, (_, at) => at - SUPPLE_DIP_POINTS);
    const position = strides * DIP.points;
    const shares = offsets.map((offset) => {
      const point = Math.round(position) + offset;
      const weight = smoothStep(1 - Math.abs(point - position) / SUPPLE_DIP_POINTS) / SUPPLE_DIP_POINTS;
      return weight * Math.max(...offsets.map((further) => neededM(point + further)));
    });
    return sum(shares);
  };
  const dipM = (strides: number): number => {
    if (isSupple) return suppleDipM(strides);
    let deepestM = shortfallM(strides);
    for (
      let point = Math.ceil((strides - DIP.strides) * DIP.points);
      point < (strides + DIP.strides) * DIP.points;
      point++
    ) {
      deepestM = Math.max(
        deepestM,
        neededM(point) * smoothStep(1 - Math.abs(point / DIP.points - strides) / DIP.strides),
      );
    }
    return deepestM;
  };

  return (timeS) => {
    const strides = timeS / periodS;
    const {
      T_world_pelvis: { R, t },
      swing,
      rollRad,
    } = pelvisAt(strides);
    const posture = upperBody(swing);
    posture[FREEDOM.bend] -= rollRad;
    const T_world_pelvis = { R, t: vec3.addScaled(t, vec3.UNIT_Z, -dipM(strides)) };
    return withAnklesAt({ T_world_pelvis, posture, shape }, anklesAt(strides));
  };
}
