import { expect, test } from "vitest";
import { Random } from "../../lib/base/random.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import { Ground } from "../../lib/physics/ground.ts";

/** A floor at 0.03 and a block on it from x = 0, both mapped for y < 1. */
function groundWithBlock(heightM: number): Ground {
  const ground = new Ground();
  ground.terrain = (xM, yM) => (yM < 1 ? { heightM: xM >= 0 ? heightM : 0.03, varianceM2: 1e-6 } : undefined);
  return ground;
}

test("a sole near an edge stands on the side whose height it has", () => {
  const ground = groundWithBlock(0.2);
  expect(ground.mappedSupportOf([-0.05, 0, 0.22])).toBeCloseTo(0.2, 3);
  expect(ground.mappedSupportOf([0.05, 0, 0.01])).toBeCloseTo(0.03, 3);
  expect(ground.mappedSupportOf([-0.3, 0, 0.22])).toBeUndefined();
});

const standOn = (ground: Ground, ...soles: Vec3[]) => ground.standOn(soles, 0.1).slice(0, soles.length);
const near = (...heightsM: number[]) => heightsM.map((heightM) => expect.closeTo(heightM, 3));

test("beyond the map the ground goes on at the last height that bore the body, or at zero, if the sole agrees", () => {
  const ground = groundWithBlock(0.2);
  expect(standOn(ground, [1, 2, 0.24])).toEqual([undefined]);
  expect(standOn(ground, [1, 0, 0.24])).toEqual(near(0.2));
  const supportsM = [0.24, 0.4, 0.05, -0.17].flatMap((zM) => standOn(ground, [1, 2, zM]));
  expect(supportsM).toEqual([...near(0.2), undefined, ...near(0), undefined]);
});

test("an estimate that is always about half a stair too low is given a steady floor", () => {
  const [ground, random] = [new Ground(), new Random(1)];
  const supportsM = Array.from(
    { length: 200 },
    () => standOn(ground, [0, 0, random.uniform(-0.13, -0.07)])[0] ?? Number.NaN,
  );
  expect(Math.max(...supportsM.slice(50)) - Math.min(...supportsM.slice(50))).toBeLessThan(0.03);
});

test("a mapped floor that cannot be told from zero is zero, and one that can is not", () => {
  const supportsM = [0.025, 0.005].map((sigmaM) => {
    const ground = new Ground();
    ground.terrain = () => ({ heightM: -0.04, varianceM2: sigmaM ** 2 });
    return ground.mappedSupportOf([0, 0, -0.01]);
  });
  expect(supportsM).toEqual(near(0, -0.04));
});

test("a sole that is deep in a step takes the other end of its foot up with it", () => {
  expect(standOn(groundWithBlock(0.2), [-0.04, 0, 0.04], [0.13, 0, 0.04])).toEqual(near(0.2, 0.2));
  expect(standOn(groundWithBlock(0.2), [-0.13, 0, 0.04], [0.04, 0, 0.04])).toEqual(near(0.03, 0.03));
});

test("a point in a step leaves by the tread or by the riser, whichever is nearer", () => {
  const ground = groundWithBlock(0.2);
  expect(ground.solidAt([0.07, 0, 0.15], 0.15)).toMatchObject({ topM: expect.closeTo(0.2, 3), isUnderfoot: true });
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
