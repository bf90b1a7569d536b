/**
 * Other routes for a captured walk. Most captures go straight ahead on a floor, so the ground is sheared and bent under
 * the feet, and the legs follow. The map is the same at all times, so a foot that stood still still does.
 */
import type { Random } from "../../../lib/base/random.ts";
import { mean } from "../../../lib/base/statistics.ts";
import { type BodyState, poseBody } from "../../../lib/body/kinematics.ts";
import { LEGS } from "../../../lib/body/posture-from-bones.ts";
import { JOINT } from "../../../lib/body/skeleton.ts";
import * as mat3 from "../../../lib/geometry/mat3.ts";
import type { Pose } from "../../../lib/geometry/se3.ts";
import * as se3 from "../../../lib/geometry/se3.ts";
import * as so3 from "../../../lib/geometry/so3.ts";
import type { Vec3 } from "../../../lib/geometry/vec3.ts";
import * as vec3 from "../../../lib/geometry/vec3.ts";
import { legsOf, withAnklesAt } from "../../../lib/sim/legs.ts";

export interface Route {
  /** What a metre of the walk becomes: ahead, to the left and up. */
  readonly stride: Vec3;
  /** How far the route turns left in a metre of the walk. */
  readonly turnRadPerM: number;
  /** Each foot is set this much further out. */
  readonly straddleM: number;
}

/** The pelvis sinks over this many frames to each side, where a leg would not reach. */
const SINKING_FRAMES = 5;

/** Bends, side steps, slanting steps or stairs. A step of 0.65 m becomes a stair 0.1 to 0.22 m high. */
export function drawRoute(random: Random): Route {
  const [kind, side] = [random.uniform(), random.index(2) ? 1 : -1];
  if (kind < 0.4)
    return {
      stride: [random.uniform(0.55, 1), 0, 0],
      turnRadPerM: random.normal(0.6),
      straddleM: random.normal(0.015),
    };
  const turnRadPerM = random.normal(0.15);
  if (kind < 0.65) {
    const leftwards = random.uniform(0.25, 0.65);
    const straddleM = leftwards * random.uniform(0.1, 0.3);
    return { stride: [random.uniform(0, 0.2), side * leftwards, 0], turnRadPerM, straddleM };
  }
  if (kind < 0.8)
    return {
      stride: [random.uniform(0.4, 0.9), random.normal(0.3), 0],
      turnRadPerM,
      straddleM: random.uniform(0, 0.05),
    };
  return { stride: [random.uniform(0.35, 0.6), 0, side * random.uniform(0.15, 0.34)], turnRadPerM, straddleM: 0 };
}

/** Moves a part of the body that has come `walkedM` along x. */
function carried({ stride, turnRadPerM }: Route, walkedM: number, { R, t }: Pose): Pose {
  const arc = se3.exp([0, 0, turnRadPerM * walkedM, ...vec3.scale(stride, walkedM)]);
  return se3.compose(arc, { R, t: vec3.sub(t, [walkedM, 0, 0]) });
}

function near(values: readonly number[], at: number): number[] {
  return values.slice(Math.max(0, at - SINKING_FRAMES), at + SINKING_FRAMES + 1);
}

/** The result starts near the origin, along x. */
export function rerouted(states: readonly BodyState[], route: Route): BodyState[] {
  const [first, last] = [states[0], states[states.length - 1]].map(({ T_world_pelvis }) => T_world_pelvis.t);
  const heading = so3.exp([0, 0, Math.atan2(last[1] - first[1], last[0] - first[0])]);
  const T_world_walk: Pose = { R: heading, t: [first[0], first[1], 0] };
  const { thighM, shankM, hips } = legsOf(states[0].shape);
  const frames = states.map((state) => {
    const T_walk_pelvis = se3.between(T_world_walk, state.T_world_pelvis);
    const { positions, rotations } = poseBody({ ...state, T_world_pelvis: T_walk_pelvis });
    const pelvis = carried(route, T_walk_pelvis.t[0], T_walk_pelvis);
    // A backward walk has its left foot on the right of the route.
    const leftwards = Math.sign(mat3.column(T_walk_pelvis.R, 1)[1]) * route.straddleM;
    const ankles = LEGS.map(({ tip }, side) =>
      carried(route, positions[JOINT.left_foot + side][0], {
        R: rotations[tip],
        t: vec3.add(positions[tip], [0, side === 0 ? leftwards : -leftwards, 0]),
      }),
    );
    const excesses = LEGS.map(({ root, tip }, side) => {
      const longestM = (vec3.distance(positions[root], positions[tip]) + thighM + shankM) / 2;
      const [x, y, z] = vec3.sub(se3.apply(pelvis, hips[side]), ankles[side].t);
      return z - Math.sqrt(Math.max(0, longestM ** 2 - x ** 2 - y ** 2));
    });
    return { pelvis, ankles, excessM: Math.max(0, ...excesses) };
  });
  const excessesM = frames.map(({ excessM }) => excessM);
  const worstM = excessesM.map((_, at) => Math.max(...near(excessesM, at)));
  return frames.map(({ pelvis: { R, t }, ankles }, at) => {
    const T_world_pelvis = { R, t: vec3.sub(t, [0, 0, mean(near(worstM, at))]) };
    return withAnklesAt({ ...states[at], T_world_pelvis }, ankles);
  });
}
