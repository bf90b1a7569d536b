import { expect, test } from "vitest";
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

test("a sole that is deep in a step takes the other end of its foot up with it", () => {
  const [heel, ball] = groundWithBlock(0.2).supportsOf([
    [-0.04, 0, 0.04],
    [0.13, 0, 0.04],
  ]);
  expect([heel, ball]).toEqual([0.2, 0.2]);
  expect(
    groundWithBlock(0.2).supportsOf([
      [-0.13, 0, 0.04],
      [0.04, 0, 0.04],
    ]),
  ).toEqual([0.03, 0.03]);
});

test("a point in a step leaves by the tread or by the riser, whichever is nearer", () => {
  const ground = groundWithBlock(0.2);
  expect(ground.solidAt([0.07, 0, 0.15], 0.15)).toMatchObject({ topM: 0.2, isUnderfoot: true });
  const { side, isUnderfoot } = ground.solidAt([0.03, 0, 0.05], 0.05) ?? {};
  expect(isUnderfoot).toBe(false);
  expect(side?.direction[0]).toBeCloseTo(-1, 6);
  expect(side?.distanceM).toBeCloseTo(0.03, 6);
});

test("a foot may go under a table, a hand under a low shelf, and both down stairs that were never mapped", () => {
  expect(groundWithBlock(0.7).solidAt([0.03, 0, 0.05], 0.05)).toBeUndefined();
  expect(groundWithBlock(0.2).floorUnder([0.3, 0, 0.05], 0.05)).toBeUndefined();
  expect(new Ground().solidAt([0, 0, 0], -0.05)?.topM).toBe(0);
  expect(new Ground().solidAt([0, 0, 0], -0.15)).toBeUndefined();
});
