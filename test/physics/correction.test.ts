import { describe, expect, test } from "vitest";
import { Random } from "../../lib/base/random.ts";
import { clamp, mean, rms, sum } from "../../lib/base/statistics.ts";
import { solesOf } from "../../lib/body/feet.ts";
import { type BodyState, poseBody } from "../../lib/body/kinematics.ts";
import { FREEDOMS, freedomIndex, mirrorPosture } from "../../lib/body/posture.ts";
import { meanShape } from "../../lib/body/shape.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { type CorrectedBody, DEFAULT_PHYSICS } from "../../lib/physics/corrected-body.ts";
import { GRAVITY_M_S2 } from "../../lib/physics/dynamics.ts";
import { type Terrain, UNMAPPED } from "../../lib/physics/terrain.ts";
import { moved } from "../../lib/sim/captured-motion.ts";
import { arc, paces, walk } from "../../lib/sim/gait.ts";
import type { Motion } from "../../lib/sim/scene.ts";
import { sit } from "../../lib/sim/sitting.ts";
import { compare, estimatesOf, evenTimes, final, live, loadOf, TYPICAL } from "./estimates.ts";

const SHAPE = meanShape(1.76);
const sitting = sit(se3.IDENTITY, SHAPE, 1, 9);
const STANDING = sitting(0);
const standing: Motion = () => STANDING;
const walking = walk(arc(vec3.ZERO, 0.3, 0.1), SHAPE);

const STAIR = { firstM: 0.75, treadM: 0.32, riseM: 0.17 };
const stairHeightM = (xM: number) => STAIR.riseM * clamp(Math.floor((xM - STAIR.firstM) / STAIR.treadM) + 1, 0, 9);
const climbingOn = (heightAt: (xM: number) => number) =>
  walk((xM) => ({ ...se3.IDENTITY, t: [xM, 0, heightAt(xM)] }), SHAPE, {
    placeM: paces([0.42, 0.43, 0.32, 0.32, 0.32, 0.32]),
  });
const climbing = climbingOn(stairHeightM);
/** The final pass stands this high on a footprint, and this high on a map with a sigma of 1 cm. */
const PRINT_MARGIN_M = 0.01;
const MARGIN_M = 0.015;

function mapOf(heightAt: (xM: number, yM: number) => number, sigmaM = 0.01): Terrain {
  return (xM, yM) => ({ heightM: heightAt(xM, yM), varianceM2: sigmaM ** 2 });
}

function raised(state: BodyState, byM: number): BodyState {
  return moved(() => state, { ...se3.IDENTITY, t: [0, 0, byM] })(0);
}

/** The shortest way out of the stairs, up or back, of the sole that is deepest in them. */
function depthInStairsM(bodies: readonly BodyState[]): number {
  const depthOf = ([x, , z]: vec3.Vec3) =>
    Math.min(stairHeightM(x) - z, z < 0 ? Infinity : x - STAIR.firstM - STAIR.treadM * Math.floor(z / STAIR.riseM));
  return Math.max(...bodies.flatMap((body) => solesOf(poseBody(body)).map(depthOf)));
}

const bodiesOf = (results: readonly CorrectedBody[]) => results.map(({ body }) => body);
const heaviest = (results: readonly CorrectedBody[]) => Math.max(...results.map((result) => vec3.norm(loadOf(result))));

describe.each([
  ["live", live],
  ["at the end", final],
])("%s", (_, correct) => {
  test.each([0, 0.05, -0.05])(
    "standing %f m off the floor, a body comes to it whole, and the ground bears its weight",
    (offM) => {
      const results = correct(estimatesOf(standing, evenTimes(0.6), { offsetM: [0, 0, offM] }), UNMAPPED, {
        friction: 0.8,
        massKg: 90,
      });
      for (const result of results.slice(8)) {
        expect(result.weightN).toBeCloseTo(90 * GRAVITY_M_S2, 6);
        expect(vec3.distance(loadOf(result), vec3.UNIT_Z)).toBeLessThan(0.03);
        const left = result.forces.filter(({ site }) => site.startsWith("left_"));
        expect(loadOf({ ...result, forces: left })[2]).toBeCloseTo(0.5, 1);
      }
      const { heightM, rootM } = compare(bodiesOf(results), standing);
      expect(heightM).toBeLessThan(0.003);
      expect(rootM).toBeLessThan(0.01);
    },
  );

  test.each([15, 30, 60])("a true walk at %i Hz is left as it is, and the ground carries it", (rateHz) => {
    const results = correct(estimatesOf(walking, evenTimes(1.12, rateHz), { hasContacts: true }));
    const { rootM, poseM } = compare(bodiesOf(results), walking);
    // A lag of one frame at 60 Hz would be 20 mm.
    expect(rootM).toBeLessThan(0.008);
    expect(poseM).toBeLessThan(0.004);
    expect(mean(results.map((result) => loadOf(result)[2]))).toBeCloseTo(1, 1);
    expect(rms(results.map(({ torques, weightN }) => Math.hypot(...torques.slice(0, 3)) / weightN))).toBeLessThan(0.15);
  });

  test.each([true, false])(
    "a noisy walk stops floating and sliding, at uneven stamps (contacts given: %s)",
    (hasContacts) => {
      const random = new Random(1);
      const timesS = evenTimes(2.5).flatMap((timeS) =>
        random.uniform() < 0.1 ? [] : [timeS + random.uniform(0, 0.01)],
      );
      const estimates = estimatesOf(walking, timesS, { ...TYPICAL, hasContacts, offsetM: [0, 0, 0.03] });
      const [before, after] = [estimates, bodiesOf(correct(estimates))].map((bodies) => compare(bodies, walking));
      expect(after.slideMS).toBeLessThan(before.slideMS / 4);
      expect(after.heightM).toBeLessThan(before.heightM / 2);
      expect(after.rootM).toBeLessThan(before.rootM);
      expect(after.poseM).toBeLessThan(1.05 * before.poseM);
    },
  );

  test("no force leaves its cone, and on ice the residual must do what friction did", () => {
    const estimates = estimatesOf(walking, evenTimes(0.8), { hasContacts: true });
    const [onIce, onRubber] = [0.03, 0.8].map((friction) => {
      const results = correct(estimates, UNMAPPED, { friction });
      for (const { forceN } of results.flatMap(({ forces }) => forces))
        expect(Math.hypot(forceN[0], forceN[1])).toBeLessThanOrEqual(friction * forceN[2] + 1e-3);
      return rms(results.map(({ torques }) => Math.hypot(torques[0], torques[1])));
    });
    expect(onIce).toBeGreaterThan(1.5 * onRubber);
  });

  test("on mapped stairs, an estimate that is low and ahead is kept out of treads and risers", () => {
    const estimates = estimatesOf(climbing, evenTimes(2.5), {
      ...TYPICAL,
      postureRad: 0.02,
      offsetM: [0.04, 0, -0.05],
    });
    expect(depthInStairsM(estimates)).toBeGreaterThan(0.05);
    expect(depthInStairsM(bodiesOf(correct(estimates, mapOf(stairHeightM))))).toBeLessThan(0.02);
  });

  test.each([
    ["no map", UNMAPPED],
    ["a map that has only the floor", mapOf(() => 0)],
    ["a map that is unsure, and wrong", mapOf((xM) => stairHeightM(xM) + 0.07, 0.1)],
  ])("with %s, stairs are climbed on the body's own evidence", (_, terrain) => {
    const results = correct(estimatesOf(climbing, evenTimes(2, 20), { hasContacts: true }), terrain);
    expect(compare(bodiesOf(results), climbing).rootM).toBeLessThan(0.01);
    expect(mean(results.map((result) => loadOf(result)[2]))).toBeCloseTo(1, 1);
  });

  test.each([
    ["a table over the feet", mapOf(() => 0.72)],
    ["a wall at the toes", mapOf((xM) => (xM > 0.12 ? 1.2 : 0))],
    ["stray cells", mapOf((xM, yM) => ((Math.floor(xM / 0.02) + 2 * Math.floor(yM / 0.02)) % 5 === 0 ? 0.08 : 0))],
  ])("%s moves nobody", (_, terrain) => {
    expect(compare(bodiesOf(correct(estimatesOf(standing, evenTimes(0.3)), terrain)), standing).soleM).toBeLessThan(
      0.002,
    );
  });

  test("a step that is mapped too low, and unsurely, does not pull the feet far into it", () => {
    const onStep: Motion = () => raised(STANDING, 0.2);
    const results = correct(
      estimatesOf(onStep, evenTimes(0.4)),
      mapOf(() => 0.14, 0.03),
    );
    expect(compare(bodiesOf(results), onStep).heightM).toBeLessThan(0.015);
  });

  test("at the top of a jump, where the feet are still, the ground does nothing", () => {
    const jumping: Motion = (timeS) =>
      raised(STANDING, Math.max(0, (GRAVITY_M_S2 / 2) * (timeS - 0.2) * (0.8 - timeS)));
    const results = correct(estimatesOf(jumping, evenTimes(0.8)));
    expect(heaviest(results.slice(12, 22))).toBe(0);
    expect(compare(bodiesOf(results.slice(12, 22)), jumping).rootM).toBeLessThan(0.03);
  });

  test("someone who sits is carried by a seat that no map holds", () => {
    const seated: Motion = () => sitting(3);
    const last = correct(estimatesOf(seated, evenTimes(0.4))).slice(-1);
    const seatN = sum(last[0].forces.filter(({ site }) => site.startsWith("seat")).map(({ forceN }) => forceN[2]));
    expect(seatN / last[0].weightN).toBeGreaterThan(0.5);
    expect(loadOf(last[0])[2]).toBeCloseTo(1, 1);
    expect(compare(bodiesOf(last), seated).rootM).toBeLessThan(0.01);
  });

  test("a knee that is estimated to bend backwards stops at its limit", () => {
    const knee = freedomIndex("left_knee", "y");
    const bent: Motion = (timeS) => ({ ...STANDING, posture: STANDING.posture.with(knee, 0.1 - timeS) });
    const angles = correct(estimatesOf(bent, evenTimes(0.5))).map(({ body }) => body.posture[knee]);
    expect(Math.min(...angles)).toBeCloseTo(FREEDOMS[knee].lowRad, 5);
  });

  const closed = moved(walking, { R: so3.exp([0, 0, 0.4]), t: [0.5, -0.3, 0] });
  test.each<[string, Motion]>([
    ["a loop closure", closed],
    ["a new scale", walk(arc(vec3.ZERO, 0.3, 0.1), meanShape(1.6))],
    ["a swap of left and right", (timeS) => ({ ...closed(timeS), posture: mirrorPosture(closed(timeS).posture) })],
  ])("%s is followed at once, without a lurch", (_, later) => {
    const motion: Motion = (timeS) => (timeS < 0.49 ? walking : later)(timeS);
    const results = correct(estimatesOf(motion, evenTimes(0.8)));
    for (const body of bodiesOf(results)) expect(compare([body], motion).rootM).toBeLessThan(0.03);
    expect(heaviest(results)).toBeLessThan(2);
  });

  test("gaps, repeated stamps, a rewind and wild poses all get a finite answer near the estimate", () => {
    const random = new Random(2);
    const wild: Motion = () => ({
      T_world_pelvis: se3.exp([0, 0, 0, 0, 0, 0].map(() => random.normal())),
      posture: STANDING.posture.map(() => random.normal()),
      shape: SHAPE,
    });
    const timesS = [0, 0.03, 0.03, 0.031, 0.06, 0.26, 5, 5.03, 1, 1.03];
    const estimates = [...estimatesOf(walking, timesS), ...estimatesOf(wild, [1.06, 1.09, 1.12, 1.15])];
    const results = correct(estimates, UNMAPPED, DEFAULT_PHYSICS);
    expect(results.map(({ body }) => body.stampNs)).toEqual(estimates.map(({ stampNs }) => stampNs));
    for (const [at, { body, torques }] of results.entries()) {
      expect([...body.posture, ...torques].every(Number.isFinite)).toBe(true);
      expect(vec3.distance(body.T_world_pelvis.t, estimates[at].T_world_pelvis.t)).toBeLessThan(
        at < timesS.length ? 0.03 : 0.4,
      );
    }
  });
});

test("with hindsight, a foot that is estimated low on an unseen step is put where it stood with the leg straight", () => {
  const sagging: Motion = (timeS) => {
    const state = climbing(timeS);
    const [hip, knee] = [freedomIndex("right_hip", "y"), freedomIndex("right_knee", "y")];
    const lackRad = 0.25 * Math.max(0, -state.posture[hip] - 0.3);
    return {
      ...state,
      posture: state.posture.with(hip, state.posture[hip] + lackRad).with(knee, state.posture[knee] - lackRad),
    };
  };
  const estimates = estimatesOf(climbing, evenTimes(2.5, 20), { hasContacts: true }).map((estimate, at) => ({
    ...estimate,
    ...sagging(at / 20),
  }));
  const withMargin = climbingOn((xM) => stairHeightM(xM) + (xM < STAIR.firstM ? 0 : PRINT_MARGIN_M));
  expect(compare(bodiesOf(final(estimates)), withMargin).heightM).toBeLessThan(
    compare(estimates, climbing).heightM / 2,
  );
});

test("with hindsight, feet stay out of stairs that are mapped low and unsurely, though the estimate is lower still", () => {
  const estimates = estimatesOf(climbing, evenTimes(2.5, 20), { hasContacts: true, offsetM: [0, 0, -0.04] });
  const terrain = mapOf((xM) => Math.max(0, stairHeightM(xM) - 0.025), 0.02);
  expect(depthInStairsM(bodiesOf(final(estimates, terrain)))).toBeLessThan(0.012);
});

test.each([
  [0.002, 0.003],
  [0.01, MARGIN_M],
  [0.035, 0.03],
])("with hindsight, on a step with a sigma of %f m a body stands %f m high", (sigmaM, marginM) => {
  const onStep: Motion = () => raised(STANDING, 0.2);
  const results = final(
    estimatesOf(onStep, evenTimes(0.2), { offsetM: [0, 0, -0.02] }),
    mapOf(() => 0.2, sigmaM),
  );
  for (const sole of solesOf(poseBody(results[results.length - 1].body)))
    expect(Math.abs(sole[2] - 0.2 - marginM)).toBeLessThan(0.002);
});

test("with hindsight, a floor that is mapped only later is the same floor from the start", () => {
  const lower = moved(walking, { ...se3.IDENTITY, t: [0, 0, -0.12] });
  const estimates = estimatesOf(lower, evenTimes(2, 20), { hasContacts: true, offsetM: [0, 0, 0.04] });
  const terrain: Terrain = (xM) => (xM > 1.2 ? { heightM: -0.12, varianceM2: 1e-4 } : undefined);
  const withMargin = moved(lower, { ...se3.IDENTITY, t: [0, 0, MARGIN_M] });
  expect(compare(bodiesOf(final(estimates, terrain)), withMargin).heightM).toBeLessThan(0.01);
});
