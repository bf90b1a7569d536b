import { expect, test } from "vitest";
import * as mat3 from "../../lib/geometry/mat3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { headingOf } from "../../lib/inertial/heading.ts";
import { MahonyFilter } from "../../lib/inertial/mahony.ts";
import { DEG } from "./suit-rig.ts";

const STEP_S = 0.02;
const NORTH: Vec3 = [20, 0, -44];
const BIAS: Vec3 = [0.02, -0.03, 0.015];

/** A sensor that hangs upside down, and from `restS` on swings by 0.6 rad with pushes of 8 m/s². */
function track(durationS: number, restS: number, bias: Vec3, field?: (t: number) => Vec3) {
  const movedS = (t: number) => Math.max(0, t - restS);
  const truth = (t: number) =>
    mat3.multiply(
      so3.exp([0.2 * Math.sin(4 * movedS(t)), 0.6 * Math.sin(6 * movedS(t)), Math.sin(0.5 * movedS(t))]),
      so3.exp([2.5, 1, 0.4]),
    );
  const filter = new MahonyFilter();
  const errors = Array.from({ length: durationS / STEP_S }, (_, n) => {
    const [t, R] = [n * STEP_S, truth(n * STEP_S)];
    const rate = vec3.addScaled(bias, so3.difference(truth(t - STEP_S), R), 1 / STEP_S);
    const felt: Vec3 = [t > restS ? 8 * Math.cos(6 * movedS(t)) : 0, 0, 9.80665];
    const estimate = filter.update(
      STEP_S,
      rate,
      mat3.applyTransposed(R, felt),
      field && mat3.applyTransposed(R, field(t)),
    );
    const error = mat3.multiply(estimate, mat3.transpose(R));
    return { tiltDeg: DEG * vec3.angleBetween(mat3.column(error, 2), vec3.UNIT_Z), headingDeg: DEG * headingOf(error) };
  });
  const worst = (key: "tiltDeg" | "headingDeg", fromS: number) =>
    Math.max(...errors.slice(fromS / STEP_S).map((error) => Math.abs(error[key])));
  return { filter, errors, worst };
}

test("the first sample gives the tilt, and with a magnetometer the heading", () => {
  expect(track(1, 1, vec3.ZERO, () => NORTH).errors[0]).toEqual({
    tiltDeg: expect.closeTo(0, 5),
    headingDeg: expect.closeTo(0, 5),
  });
});

test("a limb's own acceleration does not tilt the estimate", () => {
  const { worst, filter } = track(20, 2, vec3.ZERO);
  expect(worst("tiltDeg", 0)).toBeLessThan(1);
  expect(filter.hasNorth).toBe(false);
});

test("the gyroscope's bias is learnt at rest, and more slowly in motion", () => {
  expect(vec3.distance(track(10, 10, BIAS).filter.bias, BIAS)).toBeLessThan(0.005);
  const { filter, worst } = track(100, 0, BIAS, () => NORTH);
  expect(vec3.distance(filter.bias, BIAS)).toBeLessThan(0.004);
  expect(Math.max(worst("tiltDeg", 80), worst("headingDeg", 80))).toBeLessThan(2);
});

test("a passing magnetic disturbance turns neither the heading nor the tilt", () => {
  const { worst } = track(15, 2, vec3.ZERO, (t) => (t > 6 && t < 11 ? vec3.add(NORTH, [10, 30, 10]) : NORTH));
  expect(Math.max(worst("tiltDeg", 0), worst("headingDeg", 0))).toBeLessThan(1.5);
});
