import { expect, test } from "vitest";
import { Random } from "../../lib/base/random.ts";
import { secondsToNs } from "../../lib/base/time.ts";
import { aboutVertical, headingOf } from "../../lib/inertial/heading.ts";
import { Resampler } from "../../lib/inertial/resampler.ts";
import { secondsOf } from "./suit-rig.ts";

const ticks = (rateHz: number, fromS = 0) =>
  Array.from({ length: Math.floor(2 * rateHz) }, (_, n) => fromS + n / rateHz);

/** Every sensor turns at 1 rad/s. */
function resample(clocks: number[][], push = (t: number) => t) {
  const resampler = new Resampler(clocks.length, 60);
  const samples = clocks.flatMap((times, sensor) => times.map((t) => ({ sensor, t }))).sort((a, b) => a.t - b.t);
  return samples.flatMap(({ sensor, t }) => {
    resampler.add(sensor, {
      stampNs: secondsToNs(t),
      R_world_body: aboutVertical(t),
      freeAcceleration: [push(t), 0, 0],
    });
    return resampler.take().map((frame) => ({ ...frame, t: secondsOf(frame), delayS: t - secondsOf(frame) }));
  });
}

test.each([
  ["rounded to the millisecond", ticks(60).map((t) => Math.round(1000 * t) / 1000)],
  ["at 59.94 Hz", ticks(59.94, 7)],
])("60 Hz stamps %s are kept, with no delay", (_, times) => {
  const frames = resample([times, times]);
  expect(frames.map(({ stampNs }) => stampNs)).toEqual(times.map(secondsToNs));
  expect(Math.max(...frames.map(({ delayS }) => delayS))).toBeLessThan(1e-6);
});

test("sensors at any rates give steady and true frames, within a period of the slowest", () => {
  const random = new Random(1);
  for (let trial = 0; trial < 5; trial++) {
    const rates = [random.uniform(20, 55), random.uniform(63, 100), random.uniform(100, 400)];
    const frames = resample(rates.map((rateHz) => ticks(rateHz, random.uniform(0, 0.02))));
    expect(frames.length).toBeGreaterThan(110);
    for (const [n, { t, delayS, motions }] of frames.entries()) {
      expect(t - frames[0].t).toBeCloseTo(n / 60, 8);
      expect(delayS).toBeLessThan(Math.max(1 / rates[0], 1 / 120 + 1 / 75));
      const errors = motions.flatMap((one) =>
        one ? [headingOf(one.R_world_body) - t, one.freeAcceleration[0] - t] : [1],
      );
      expect(Math.max(...errors.map(Math.abs))).toBeLessThan(n === 0 ? 0.005 : 1e-6);
    }
  }
});

test("a fast sensor's vibration does not alias to a slow push", () => {
  const frames = resample([ticks(500)], (t) => 10 * Math.cos(2 * Math.PI * 61 * t)).slice(1);
  expect(Math.max(...frames.map(({ motions }) => Math.abs(motions[0]?.freeAcceleration[0] ?? 10)))).toBeLessThan(0.5);
});

test("a few lost samples are interpolated, a silent sensor is not waited for, and a silence of all has no frames", () => {
  const times = ticks(60).filter((t) => t < 1.5 || t > 1.79);
  const frames = resample([times.filter((t) => (t < 0.2 || t > 0.25) && (t < 0.5 || t > 0.99)), times]);
  expect(frames.map(({ t }) => t)).toEqual(times.map((t) => expect.closeTo(t, 6)));
  expect(frames.filter(({ motions }) => !motions[0]).map(({ t }) => Math.round(60 * t))).toEqual(
    Array.from({ length: 30 }, (_, n) => 30 + n),
  );
  expect(Math.max(...frames.map(({ delayS }) => delayS))).toBeLessThan(0.13);
});
