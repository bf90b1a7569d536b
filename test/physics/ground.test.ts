import { expect, test } from "vitest";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { Ground } from "../../lib/physics/ground.ts";

/** A floor at 0.03 and a block on it from x = 0, both mapped for y < 1. */
function groundWithBlock(heightM: number): Ground {
  const ground = new Ground();
  ground.terrain = (xM, yM) => (yM < 1 ? { heightM: xM >= 0 ? heightM : 0.03, varianceM2: 1e-4 } : undefined);
  return ground;
}

test("a sole near an edge stands on the side whose height it has", () => {
  const ground = groundWithBlock(0.2);
  expect(ground.supportOf([-0.05, 0, 0.22])).toBe(0.2);
  expect(ground.supportOf([0.05, 0, 0.01])).toBe(0.03);
  expect(ground.supportOf([-0.3, 0, 0.22])).toBeUndefined();
});

test("beyond the map the ground goes on at the last height that bore the body, or at zero, if the sole agrees", () => {
  const ground = groundWithBlock(0.2);
  expect(ground.supportOf([1, 2, 0.24])).toBeUndefined();
  expect(ground.supportOf([1, 0, 0.24])).toBe(0.2);
  expect([0.24, 0.05, 0.4, -0.17].map((zM) => ground.supportOf([1, 2, zM]))).toEqual([0.2, 0, undefined, undefined]);
});

test("a point in a step leaves by the tread or by the riser, whichever is nearer", () => {
  const ground = groundWithBlock(0.2);
  expect(ground.barrierAt([0.1, 0, 0.15], 0.15)).toEqual({ normal: vec3.UNIT_Z, offsetM: 0.2 });
  const riser = ground.barrierAt([0.03, 0, 0.05], 0.05);
  expect(riser?.normal[0]).toBeCloseTo(-1, 6);
  expect(Math.abs(riser?.offsetM ?? 1)).toBeLessThan(0.011);
});

test("a foot may go under a table, and down stairs that were never mapped", () => {
  expect(groundWithBlock(0.7).barrierAt([0.03, 0, 0.05], 0.05)).toBeUndefined();
  expect(new Ground().barrierAt([0, 0, 0], -0.05)?.offsetM).toBe(0);
  expect(new Ground().barrierAt([0, 0, 0], -0.15)).toBeUndefined();
});
