/** On simulated wearers, whose sensors have the usual errors. */
import { describe, expect, test } from "vitest";
import { secondsToNs } from "../../lib/base/time.ts";
import type { ImuSample } from "../../lib/formats/imu/sample.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { parseForwardAxes } from "../../lib/inertial/mounting.ts";
import { SEGMENT, SUIT_SEGMENTS, type SuitFrame } from "../../lib/inertial/suit.ts";
import { wearerScript } from "../../lib/sim/wearer-scripts.ts";
import { imuSamples, suitFrames } from "../../lib/sim/worn-imus.ts";
import { assemble, boneErrorsDeg, DEG, secondsOf, withOwnHeadings } from "./suit-rig.ts";

function recorded(scene: string, seed: number, durationS: number) {
  const script = { ...wearerScript(scene, seed, { lagS: 0 }), durationS };
  const errors = { ...script.suit.errors };
  for (const name of Object.keys(errors) as (keyof typeof errors)[]) errors[name] = 0;
  const truth = suitFrames({ ...script, suit: { ...script.suit, errors } });
  return { script, samples: imuSamples(script), truth };
}

const WALK = recorded("walk", 1, 5);
const T_POSE = recorded("t-pose", 2, 10);
const STANDING = recorded("standing", 3, 10);

const saying = (...texts: string[]) => texts.map((text) => expect.stringContaining(text));
const isWithin = (sample: ImuSample, fromS: number, toS: number) =>
  secondsOf(sample) > fromS - 1e-3 && secondsOf(sample) < toS - 1e-3;
const without = (samples: ImuSample[], name: string, fromS: number, toS: number) =>
  samples.filter((sample) => !(sample.sensor.includes(name) && isWithin(sample, fromS, toS)));
const raw = (samples: ImuSample[]) => samples.map((sample) => ({ ...sample, orientation: undefined }));
const shifted = (sample: ImuSample, byS: number) => ({ ...sample, stampNs: sample.stampNs + secondsToNs(byS) });

/** The largest turn of a bone from one frame to the next. */
function fastestDeg(frames: readonly SuitFrame[], at: number) {
  const bones = frames.map(({ readings }) => readings[at].R_world_bone);
  return DEG * Math.max(...bones.slice(1).map((R, n) => so3.angleBetween(bones[n], R)));
}

test("bones in mid-stride pass unchanged, at their own stamps and at once", () => {
  const { frames, delaysS, warnings, status } = assemble(WALK.samples);
  const given = suitFrames(WALK.script);
  expect([warnings, status.calibration, Math.max(...delaysS)]).toEqual([[], "none", 0]);
  expect(frames.map(secondsOf)).toEqual(given.map(secondsOf));
  const numbers = ({ readings }: SuitFrame) =>
    readings.flatMap((one) => [...one.R_world_bone, ...one.freeAcceleration]);
  expect(numbers(frames[100])).toEqual(numbers(given[100]).map((value) => expect.closeTo(value, 9)));
});

test("any set of segments will do", () => {
  const segments = ["left_shank", "pelvis", "right_shank"];
  const { frames } = assemble(
    T_POSE.samples.filter(({ sensor }) => segments.includes(sensor)),
    { segments },
  );
  const pick = (some: SuitFrame[], order: number[]) =>
    some.map(({ stampNs, readings }) => ({ stampNs, readings: order.map((at) => readings[at]) }));
  expect(Math.max(...boneErrorsDeg(pick(frames, [1, 0, 2]), pick(T_POSE.truth, [0, 4, 5])))).toBeLessThan(10);
});

describe("calibration", () => {
  // The simulated wearer stands with knees and elbows bent by 6° to 10° more than the pose assumes.
  test.each([
    ["t_pose", "shared", T_POSE, T_POSE.samples, 5],
    ["standing", "shared", STANDING, STANDING.samples, 12],
    ["standing", "separate", STANDING, withOwnHeadings(STANDING.samples), 15],
    ["t_pose", "separate", T_POSE, raw(T_POSE.samples), 15],
  ])("finds arbitrary straps from %s, with %s headings", (calibration, headings, { truth }, samples, armsDeg) => {
    const { frames, status, warnings } = assemble(samples);
    expect(status).toMatchObject({ calibration, headings });
    expect([frames.length, warnings]).toEqual([truth.length, saying("calibrated to the bones on the still pose")]);
    const limits = [3, 3, armsDeg, armsDeg, 10, 10];
    for (const [at, errorDeg] of boneErrorsDeg(frames, truth).entries()) expect(errorDeg).toBeLessThan(limits[at]);
  });

  test("live, nothing is held, and the first steps correct the guess without a jump", () => {
    const { frames, delaysS, warnings } = assemble(T_POSE.samples, { isLive: () => true });
    expect(Math.max(...delaysS)).toBeLessThan(0.02);
    expect(warnings).toEqual(saying("calibrated", "the first steps corrected the calibration"));
    expect(Math.max(...boneErrorsDeg(frames.slice(-20), T_POSE.truth.slice(-20)))).toBeLessThan(10);
    expect(fastestDeg(frames, SEGMENT.left_forearm)).toBeLessThan(15);
  });

  test("a stated pose and axes need no steps", () => {
    const { straps = [] } = T_POSE.script.suit;
    const forwardAxes = straps.map((R_bone_sensor) => mat3.applyTransposed(R_bone_sensor, vec3.UNIT_X));
    const { frames, delaysS } = assemble(raw(T_POSE.samples), { pose: "t_pose", forwardAxes });
    expect(Math.max(...delaysS)).toBeLessThan(1.1);
    expect(Math.max(...boneErrorsDeg(frames, T_POSE.truth))).toBeLessThan(10);
    expect(parseForwardAxes(["pelvis", "head"], ["Head=-Z"])[1]?.[2]).toBe(-1);
    expect(() => parseForwardAxes(SUIT_SEGMENTS, ["hip=z"])).toThrow('found "hip=z"');
  });

  test("without steps, forward is said to be a guess", () => {
    expect(assemble(STANDING.samples.slice(0, 900)).warnings).toEqual(saying("calibrated", "took no steps"));
  });

  test("bones that lie still at first pass unchanged once they are upright", () => {
    const supine = (sample: ImuSample, t: number) => ({
      ...sample,
      stampNs: secondsToNs(t),
      orientation: so3.toQuaternion(so3.exp([0, -Math.PI / 2, 0])),
      acceleration: [9.8, 0, 0] as const,
    });
    const lying = WALK.samples.slice(0, 720).map((sample) => supine(sample, secondsOf(sample)));
    const { frames, status } = assemble([...lying, ...WALK.samples.map((sample) => shifted(sample, 2))]);
    expect(status.calibration).toBe("none");
    expect(frames[0].readings[0].R_world_bone[6]).toBeCloseTo(1);
  });

  test("can be forced either way, and says when it lacks a still pose", () => {
    const moving = T_POSE.samples.filter((sample) => secondsOf(sample) > 6);
    expect(() => assemble(moving, { maxWaitS: 2 })).toThrow(
      /not those of upright bones.* first 2.0 s hold none.* set calibration to never/,
    );
    expect(() => assemble(raw(moving))).toThrow("without a magnetometer need a still pose");
    expect(() => assemble(WALK.samples, { mode: "always" })).toThrow("the sensors need a still pose");
    expect(assemble(moving, { mode: "never" }).frames).toHaveLength(moving.length / 6);
  });
});

describe("a silent sensor", () => {
  test.each(["left_shank", "pelvis"] as const)("%s is bridged without a jump, flagged and reported", (name) => {
    const { frames, warnings, status } = assemble(without(WALK.samples, name, 1.5, 3.5));
    const at = SEGMENT[name];
    expect(frames.map(({ readings }) => readings[at].isBridged)).toEqual(WALK.truth.map((_, n) => n >= 90 && n < 210));
    expect(warnings).toEqual([`${name} was silent from 1.50 to 3.50 s, and is bridged there.`]);
    expect(status[`bridged_${name}_s`]).toBe(2);
    expect(fastestDeg(frames, at)).toBeLessThan(fastestDeg(WALK.truth, at) + 2);
    expect(boneErrorsDeg(frames.slice(90, 210), WALK.truth.slice(90, 210))[at]).toBeLessThan(
      name === "pelvis" ? 10 : 30,
    );
    expect(Math.max(...boneErrorsDeg(frames.slice(230), suitFrames(WALK.script).slice(230)))).toBeLessThan(1e-4);
  });

  test("turns with the wearer", () => {
    const spun = WALK.samples.map((sample) => {
      const R = mat3.multiply(
        so3.exp([0, 0, secondsOf(sample)]),
        so3.fromQuaternion(sample.orientation ?? [0, 0, 0, 1]),
      );
      return { ...sample, orientation: so3.toQuaternion(R) };
    });
    for (const name of ["head", "pelvis"] as const) {
      const [bridged, whole] = [without(spun, name, 2, 9), spun].map(
        (some) => assemble(some).frames[290].readings[SEGMENT[name]],
      );
      expect(DEG * so3.angleBetween(bridged.R_world_bone, whole.R_world_bone)).toBeLessThan(35);
    }
  });

  test("without a compass gets its heading back from the others", () => {
    const { frames } = assemble(without(raw(T_POSE.samples), "left_shank", 9.05, 9.55));
    expect(boneErrorsDeg(frames.slice(-10), T_POSE.truth.slice(-10))[SEGMENT.left_shank]).toBeLessThan(60);
  });

  test("may start late or stop early, but not be missing", () => {
    const { frames, warnings } = assemble(without(without(WALK.samples, "pelvis", 0, 1), "head", 4, 9));
    expect([frames.length, warnings]).toEqual([
      300,
      saying("pelvis was silent from 0.00 to 1.00 s", "head was silent from 4.00 to 4.98 s"),
    ]);
    expect(() => assemble(without(WALK.samples, "forearm", 0, 9))).toThrow(
      "from left_forearm, right_forearm, only from pelvis, head, left_shank, right_shank.",
    );
  });
});

describe("stamps", () => {
  const isSound = ({ readings }: SuitFrame) =>
    readings.every((one) => [...one.R_world_bone, ...one.freeAcceleration].every(Number.isFinite));

  test.each([
    [1e9, "all sensors were silent from 1.98 to 1000000002.00 s"],
    [-50, "the stamps go back from 1.98 to -48.00 s"],
  ])("that jump by %s s are followed, and lose no frame", (byS, warning) => {
    const samples = WALK.samples.map((sample) => shifted(sample, isWithin(sample, 0, 2) ? 0 : byS));
    const { frames, warnings } = assemble(samples);
    expect(frames.map(({ stampNs }) => stampNs)).toEqual([...new Set(samples.map(({ stampNs }) => stampNs))]);
    expect([frames.every(isSound), warnings]).toEqual([true, saying(warning)]);
  });

  test("that are wild or repeat, and values that cannot be, cost only their samples", () => {
    const { samples } = WALK;
    const spoilt = samples
      .with(100, shifted(samples[100], 500))
      .with(301, { ...samples[301], acceleration: [Number.NaN, 0, 0] })
      .toSpliced(500, 0, samples[480]);
    const { frames, warnings, status } = assemble(spoilt);
    expect([frames.length, frames.every(isSound), warnings, status.dropped_samples]).toEqual([300, true, [], 3]);
  });

  test("of one sensor that has its own epoch are pointed out", () => {
    const samples = WALK.samples.map((sample) =>
      shifted(sample, sample.sensor === "head" && secondsOf(sample) > 1 ? 700 : 0),
    );
    expect(assemble(samples).warnings[0]).toMatch(
      /head is left out, as it stamps 701.\d+ s while the others are at 1.\d+ s/,
    );
  });
});

test.each<[string, (sample: ImuSample) => Partial<ImuSample>]>([
  ["pelvis reports no acceleration", () => ({ acceleration: undefined })],
  [
    "pelvis reports no orientation and no angular velocity",
    () => ({ orientation: undefined, angularVelocity: undefined }),
  ],
  [
    "pelvis: expected a mean acceleration of 0, 0, 9.8",
    ({ acceleration = vec3.ZERO }) => ({ acceleration: vec3.scale(acceleration, 0.1) }),
  ],
])("one line says: %s", (cause, change) => {
  expect(() => assemble(WALK.samples.map((sample) => ({ ...sample, ...change(sample) })))).toThrow(cause);
});
