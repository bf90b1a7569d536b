import { expect, test } from "vitest";
import { Random } from "../../lib/base/random.ts";
import { rms } from "../../lib/base/statistics.ts";
import { type PosedBody, poseBody, sitePosition } from "../../lib/body/kinematics.ts";
import { POSTURE_SIZE } from "../../lib/body/posture.ts";
import { meanShape } from "../../lib/body/shape.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { GRAVITY_M_S2 } from "../../lib/inertial/motion-sample.ts";
import { idealReadings, SENSOR_SITES, withSensorErrors } from "../../lib/inertial/poser-synthesis.ts";
import { scaledErrors } from "../../tools/train/poser/suits.ts";

const RATE_HZ = 60;
const EXACT = scaledErrors(() => 0);

/** A T-pose that turns about the vertical through its pelvis. */
function spinning(rateRadS: number, frames: number): PosedBody[] {
  return Array.from({ length: frames }, (_, frame) => {
    const T_world_pelvis = { R: so3.exp([0, 0, (rateRadS * frame) / RATE_HZ]), t: vec3.ZERO };
    return poseBody({ T_world_pelvis, posture: new Float64Array(POSTURE_SIZE), shape: meanShape() });
  });
}

test.each([1, 3])("a spinning body's sensors read -ω² r, with differences over %i frames", (reach) => {
  const bodies = spinning(2, 9);
  idealReadings(bodies, RATE_HZ, SENSOR_SITES, reach)[4].forEach(({ R_world_bone, freeAcceleration }, sensor) => {
    const [x, y] = sitePosition(bodies[4], SENSOR_SITES[sensor]);
    expect(vec3.distance(freeAcceleration, [-4 * x, -4 * y, 0])).toBeLessThan(0.005);
    expect(so3.angleBetween(R_world_bone, bodies[4].rotations[0])).toBeLessThan(1e-6);
  });
});

test("two bodies have no acceleration to tell", () => {
  expect(() => idealReadings(spinning(1, 2), RATE_HZ)).toThrow("expected over 2 bodies, found 2");
});

test("a mounting error is fixed to the bone, and has the stated size", () => {
  const [ideal, random] = [idealReadings(spinning(20, 5), RATE_HZ), new Random(1)];
  const angles = Array.from({ length: 50 }, () => {
    const measured = withSensorErrors(ideal, RATE_HZ, { ...EXACT, mountingRad: 0.05 }, random);
    const [first, last] = [0, 4].map((at) =>
      so3.log(mat3.multiply(mat3.transpose(ideal[at][2].R_world_bone), measured[at][2].R_world_bone)),
    );
    expect(vec3.distance(first, last)).toBeLessThan(1e-9);
    return first;
  });
  expect(rms(angles.flat())).toBeCloseTo(0.05, 2);
});

test("a resting sensor with a wrong tilt still feels gravity along its true vertical", () => {
  const ideal = idealReadings(spinning(0, 3), RATE_HZ);
  const [measured] = withSensorErrors(ideal, RATE_HZ, { ...EXACT, tiltRad: 0.05 }, new Random(2));
  for (const { R_world_bone, freeAcceleration } of measured) {
    const felt = mat3.applyTransposed(R_world_bone, vec3.add(freeAcceleration, [0, 0, GRAVITY_M_S2]));
    expect(vec3.norm(freeAcceleration)).toBeGreaterThan(0.05);
    expect(vec3.distance(felt, [0, 0, GRAVITY_M_S2])).toBeLessThan(1e-9);
  }
});

test("a heading drifts at a steady rate about the vertical", () => {
  const ideal = idealReadings(spinning(0, 40), RATE_HZ);
  const measured = withSensorErrors(ideal, RATE_HZ, { ...EXACT, headingDriftRadS: 0.1 }, new Random(3));
  const [half, whole] = [19, 39].map((at) => so3.log(measured[at][0].R_world_bone));
  expect(Math.abs(half[2])).toBeGreaterThan(1e-3);
  expect(vec3.distance(whole, [0, 0, 2 * half[2]])).toBeLessThan(1e-9);
});
