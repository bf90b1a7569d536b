import { expect, test } from "vitest";
import { solesOf } from "../../lib/body/feet.ts";
import { type BodyState, poseBody } from "../../lib/body/kinematics.ts";
import { meanShape } from "../../lib/body/shape.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { arc, walk } from "../../lib/sim/gait.ts";
import { type Route, rerouted } from "../../tools/train/poser/routes.ts";

const gait = walk(arc([3, 1, 0], 1, 0), meanShape(), { isSupple: true });
const states = Array.from({ length: 150 }, (_, frame) => gait(frame / 60));

function travelOf(motion: readonly BodyState[]): Vec3 {
  return vec3.sub(motion[motion.length - 1].T_world_pelvis.t, motion[0].T_world_pelvis.t);
}

/** How far the ball of the left foot moves in each frame. */
function ballStepsM(motion: readonly BodyState[]): number[] {
  const balls = motion.map((state) => solesOf(poseBody(state))[1]);
  return balls.slice(1).map((ball, at) => vec3.distance(ball, balls[at]));
}

test.each<[string, Route]>([
  ["side steps", { stride: [0.1, 0.5, 0], turnRadPerM: 0, straddleM: 0.1 }],
  ["stairs", { stride: [0.5, 0, 0.28], turnRadPerM: 0, straddleM: 0 }],
  ["a bend", { stride: [0.8, 0, 0], turnRadPerM: 0.6, straddleM: 0 }],
])("a straight walk becomes %s, and a planted foot stays planted", (_, route) => {
  const [result, walkedM] = [rerouted(states, route), vec3.norm(travelOf(states))];
  const turnRad = route.turnRadPerM * walkedM;
  const [along, across] = turnRad ? [Math.sin(turnRad) / turnRad, (1 - Math.cos(turnRad)) / turnRad] : [1, 0];
  const [x, y, z] = vec3.scale(route.stride, walkedM);
  expect(vec3.distance(travelOf(result), [along * x, across * x + y, z])).toBeLessThan(0.1);
  const facing = mat3.column(result[result.length - 1].T_world_pelvis.R, 0);
  expect(Math.abs(Math.atan2(facing[1], facing[0]) - turnRad)).toBeLessThan(0.15);

  const before = ballStepsM(states);
  const planted = ballStepsM(result).filter((_, at) => before[at] < 1e-4);
  expect(planted.length).toBeGreaterThan(20);
  expect(Math.max(...planted)).toBeLessThan(1e-3);
});
