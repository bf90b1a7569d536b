import { expect, test } from "vitest";
import { Random } from "../../lib/base/random.ts";
import { sum } from "../../lib/base/statistics.ts";
import { type BodyState, poseBody, sitePosition } from "../../lib/body/kinematics.ts";
import { meanShape } from "../../lib/body/shape.ts";
import { JOINT } from "../../lib/body/skeleton.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import { IDENTITY } from "../../lib/geometry/se3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { advanced, DOFS, velocityBetween } from "../../lib/physics/coordinates.ts";
import { Dynamics, GRAVITY_M_S2 } from "../../lib/physics/dynamics.ts";
import { segmentsOf } from "../../lib/physics/segments.ts";
import { sit } from "../../lib/sim/sitting.ts";
import { dot, largestGap, normals, randomState } from "./random-problems.ts";

const MASS_KG = 80;
const TICK_S = 1e-4;

function dynamicsOf(state: BodyState, velocity: Float64Array = new Float64Array(DOFS)): Dynamics {
  const dynamics = new Dynamics();
  dynamics.setPose(poseBody(state), segmentsOf(state.shape, MASS_KG));
  dynamics.setVelocity(velocity);
  return dynamics;
}

function times(matrix: Float64Array, vector: Float64Array): Float64Array {
  return vector.map((_, row) => dot(matrix.subarray(DOFS * row, DOFS * (row + 1)), vector));
}

function moving(seed: number) {
  const random = new Random(seed);
  const [state, velocity, acceleration] = [randomState(random), normals(random, DOFS), normals(random, DOFS, 5)];
  return { state, velocity, acceleration, dynamics: dynamicsOf(state, velocity) };
}

test("the segments make up the body's mass, which stands at about 56% of its height and is symmetric", () => {
  const standing = sit(IDENTITY, meanShape(1.8), 5, 9)(0);
  expect(sum(segmentsOf(standing.shape, MASS_KG).map(({ massKg }) => massKg))).toBeCloseTo(MASS_KG, 6);
  const [, aside, heightM] = dynamicsOf(standing).centreOfMass;
  expect(Math.abs(heightM / 1.8 - 0.56)).toBeLessThan(0.015);
  expect(Math.abs(aside)).toBeLessThan(1e-3);
});

test.each([1, 2, 3])(
  "the mass matrix gives the kinetic energy of the segments as they are seen to move (%i)",
  (seed) => {
    const { state, velocity, dynamics } = moving(seed);
    const [before, after] = [-TICK_S, TICK_S].map((seconds) => poseBody(advanced(state, velocity, seconds)));
    const twiceEnergies = segmentsOf(state.shape, MASS_KG).map(({ joint, massKg, centreM, inertiaKgM2 }) => {
      const [from, to] = [before, after].map((body) =>
        vec3.add(body.positions[joint], mat3.apply(body.rotations[joint], centreM)),
      );
      const turn = so3.difference(before.rotations[joint], after.rotations[joint]);
      return (
        (massKg * vec3.distance(from, to) ** 2 +
          dot(
            inertiaKgM2,
            turn.map((angle) => angle ** 2),
          )) /
        (2 * TICK_S) ** 2
      );
    });
    expect(dot(velocity, times(dynamics.massMatrix(), velocity)) / sum(twiceEnergies)).toBeCloseTo(1, 5);
  },
);

test.each([4, 5, 6])("the torques' power is the rate at which the energy changes (%i)", (seed) => {
  const { state, velocity, acceleration, dynamics } = moving(seed);
  const [before, after] = [-TICK_S, TICK_S].map((seconds) => {
    const rates = velocity.map((rate, dof) => rate + seconds * acceleration[dof]);
    const then = dynamicsOf(advanced(state, velocity, seconds));
    return dot(rates, times(then.massMatrix(), rates)) / 2 + MASS_KG * GRAVITY_M_S2 * then.centreOfMass[2];
  });
  expect(dot(dynamics.inverseDynamics(acceleration), velocity)).toBeCloseTo((after - before) / (2 * TICK_S), 2);
});

test("a point's velocity and drift are those of its path", () => {
  const { state, velocity, dynamics } = moving(7);
  for (const joint of [JOINT.pelvis, JOINT.right_ankle, JOINT.left_hand]) {
    const [before, now, after] = [-TICK_S, 0, TICK_S].map((seconds) =>
      sitePosition(poseBody(advanced(state, velocity, seconds)), { joint, offset: [0.05, -0.02, 0.03] }),
    );
    const speed = vec3.scale(vec3.sub(after, before), 1 / (2 * TICK_S));
    const bend = vec3.scale(vec3.addScaled(vec3.add(after, before), now, -2), TICK_S ** -2);
    expect(largestGap(dynamics.pointVelocity(joint, now, velocity), speed)).toBeLessThan(1e-5);
    expect(largestGap(dynamics.pointDrift(joint, now), bend)).toBeLessThan(1e-4);
  }
});

test("the velocity between two states is the one that led there", () => {
  const { state, velocity } = moving(8);
  expect(largestGap(velocityBetween(state, advanced(state, velocity, 0.3), 0.3), velocity)).toBeLessThan(1e-10);
});
