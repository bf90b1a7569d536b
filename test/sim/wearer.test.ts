import { describe, expect, test } from "vitest";
import { mean, rms } from "../../lib/base/statistics.ts";
import { secondsBetween } from "../../lib/base/time.ts";
import { solesOf } from "../../lib/body/feet.ts";
import { poseBody, sitePosition } from "../../lib/body/kinematics.ts";
import { FREEDOMS } from "../../lib/body/posture.ts";
import { GRAVITY_M_S2 } from "../../lib/formats/imu/sample.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { SENSOR_SITES, type SensorErrors, TYPICAL_ERRORS } from "../../lib/inertial/poser-synthesis.ts";
import { SEGMENT, SEGMENT_JOINTS, SUIT_SEGMENTS } from "../../lib/inertial/suit.ts";
import { RoomTracer } from "../../lib/sim/room-tracer.ts";
import { headCamera } from "../../lib/sim/wearer.ts";
import { wearerScript } from "../../lib/sim/wearer-scripts.ts";
import { imuSamples, suitFrames } from "../../lib/sim/worn-imus.ts";

const NO_ERRORS = Object.fromEntries(Object.keys(TYPICAL_ERRORS).map((key) => [key, 0])) as unknown as SensorErrors;
const STAIRS = wearerScript("stairs", 1);

function times(toS: number, stepS: number, fromS = 0): number[] {
  return Array.from({ length: Math.round((toS - fromS) / stepS) }, (_, at) => fromS + at * stepS);
}

test.each([
  ["stairs", STAIRS, 0.02],
  ["steps", wearerScript("steps", 2), 0.1],
  ["t-pose", wearerScript("t-pose", 3), 0.9],
  ["blind", wearerScript("blind", 4), 0.9],
  ["loop", wearerScript("loop", 5), 1.5],
])(
  "in %s, the wearer stands on the ground, bumps into nothing and keeps within the joint limits",
  (_, script, stepS) => {
    const [tracer, camera] = [new RoomTracer(script.room), headCamera(script)];
    for (const timeS of times(script.durationS, stepS)) {
      const body = poseBody(script.motion(timeS));
      const lowestM = Math.min(...solesOf(body).map((sole) => tracer.clearanceM(sole)));
      expect(lowestM > -0.005 && lowestM < 0.01, `${lowestM} m at ${timeS} s`).toBe(true);
      expect([camera(timeS).t, ...body.positions].every((point) => tracer.holds(point))).toBe(true);
      const { posture } = body.state;
      expect(FREEDOMS.filter(({ lowRad, highRad }, at) => posture[at] < lowRad || posture[at] > highRad)).toEqual([]);
    }
  },
);

test("on the stairs the wearer goes up five and down again, and the pelvis never feels more than 0.6 g", () => {
  const heightsM = times(12.5, 0.5).map((timeS) =>
    Math.min(...solesOf(poseBody(STAIRS.motion(timeS))).map(([, , z]) => z)),
  );
  expect([heightsM[0], Math.max(...heightsM), heightsM.at(-1)]).toEqual(
    [0, 0.85, 0].map((z) => expect.closeTo(z, 1.7)),
  );
  const felt = suitFrames({ ...STAIRS, suit: { ...STAIRS.suit, errors: NO_ERRORS } }).map(({ readings }) =>
    vec3.norm(readings[SEGMENT.pelvis].freeAcceleration),
  );
  expect(Math.max(...felt)).toBeLessThan(0.6 * GRAVITY_M_S2);
  expect(mean(felt)).toBeGreaterThan(1);
});

test("the loop comes back to where it began, facing the same way", () => {
  const { motion } = wearerScript("loop", 1);
  const start = motion(0).T_world_pelvis;
  const later = times(32, 0.5, 22).map((timeS) => motion(timeS).T_world_pelvis);
  expect(later.some(({ R, t }) => vec3.distance(t, start.t) < 0.4 && so3.angleBetween(R, start.R) < 0.4)).toBe(true);
});

test("in the T-pose every bone with a sensor is within 7° of the pelvis, and the sensors are strapped on anyhow", () => {
  const script = { ...wearerScript("t-pose", 1), durationS: 0.1 };
  const { rotations } = poseBody(script.motion(0));
  const later = poseBody(script.motion(2.9)).rotations;
  expect(Math.max(...later.map((R, joint) => so3.angleBetween(R, rotations[joint])))).toBeLessThan(0.05);
  expect(Math.max(...SEGMENT_JOINTS.map((joint) => so3.angleBetween(rotations[joint], rotations[0])))).toBeLessThan(
    0.123,
  );
  const sensors = imuSamples(script)
    .slice(0, 6)
    .map(({ orientation }) => so3.fromQuaternion(orientation ?? [0, 0, 0, 1]));
  expect(mean(sensors.map((R) => so3.angleBetween(R, sensors[0])))).toBeGreaterThan(1);
});

describe("the IMUs", () => {
  const straps = SUIT_SEGMENTS.map((_, at) => so3.exp([at, 1, -0.5]));
  const suit = { seed: 1, errors: NO_ERRORS, headingRad: 2, lagS: 0.13, straps };
  const wearer = { motion: STAIRS.motion, durationS: 1, suit };

  test.each(SUIT_SEGMENTS)(
    "of the %s, integrated from the true start, retrace its motion, turned and late",
    (segment) => {
      const [at, stepS, R_imus_world] = [SEGMENT[segment], 1 / 60, so3.exp([0, 0, suit.headingRad])];
      const truth = (stampS: number) => {
        const body = poseBody(STAIRS.motion(stampS - suit.lagS));
        const R = mat3.multiply(R_imus_world, mat3.multiply(body.rotations[SEGMENT_JOINTS[at]], straps[at]));
        return { R, t: mat3.apply(R_imus_world, sitePosition(body, SENSOR_SITES[at])) };
      };
      const samples = imuSamples(wearer).filter(({ sensor }) => sensor === segment);
      let [{ R, t }, before] = [truth(0), truth(-stepS).t];
      for (const [index, { orientation, acceleration = vec3.ZERO, angularVelocity = vec3.ZERO }] of samples
        .slice(0, -1)
        .entries()) {
        const R_reported = so3.fromQuaternion(orientation ?? [0, 0, 0, 1]);
        expect(so3.angleBetween(R_reported, R)).toBeLessThan(0.02);
        const free = vec3.addScaled(mat3.apply(R_reported, acceleration), vec3.UNIT_Z, -GRAVITY_M_S2);
        [t, before] = [vec3.addScaled(vec3.lerp(before, t, 2), free, stepS ** 2), t];
        const rate = vec3.lerp(angularVelocity, samples[index + 1].angularVelocity ?? vec3.ZERO, 0.5);
        R = mat3.multiply(R, so3.exp(vec3.scale(rate, stepS)));
      }
      expect(vec3.distance(t, truth(59 * stepS).t)).toBeLessThan(1e-3);
    },
  );

  test("of a typical suit are a few degrees off their bones, and the seed chooses how", () => {
    const [ideal, first, again, other] = [NO_ERRORS, TYPICAL_ERRORS, TYPICAL_ERRORS, TYPICAL_ERRORS].map(
      (errors, at) =>
        suitFrames({ ...wearer, durationS: 0.1, suit: { ...suit, errors, seed: at === 3 ? 2 : 1 } })[0].readings,
    );
    const offRad = rms(first.map(({ R_world_bone }, at) => so3.angleBetween(R_world_bone, ideal[at].R_world_bone)));
    expect(offRad > 0.03 && offRad < 0.12, `${offRad} rad`).toBe(true);
    expect(again).toEqual(first);
    expect(other).not.toEqual(first);
  });

  test("send nothing while they are out, and no orientation if they are raw", () => {
    const dropouts = [{ segment: "head", fromS: 0.25, toS: 0.75 }] as const;
    const samples = imuSamples({ ...wearer, suit: { ...suit, dropouts, isRaw: true } });
    const headS = samples.filter(({ sensor }) => sensor === "head").map(({ stampNs }) => secondsBetween(0n, stampNs));
    expect([samples.length, headS.length, headS[15]]).toEqual([330, 30, 0.75]);
    expect(samples.filter(({ orientation }) => orientation)).toEqual([]);
  });
});

test("a wrong name lists the scenes", () => {
  expect(() => wearerScript("tripod", 1)).toThrow(/no scene "tripod".*stairs, loop/);
});
