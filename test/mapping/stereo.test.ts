import { describe, expect, test } from "vitest";
import { Random } from "../../lib/base/random.ts";
import { mean, median, quantile } from "../../lib/base/statistics.ts";
import { centredPinhole, type Intrinsics } from "../../lib/geometry/camera.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import type { Pose } from "../../lib/geometry/se3.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { anchorToLandmarks } from "../../lib/mapping/anchoring.ts";
import { type DepthMap, packDepthMap, unpackDepthMap } from "../../lib/mapping/depth-map.ts";
import { chooseNeighbours } from "../../lib/mapping/neighbours.ts";
import { fillPlainSurfaces } from "../../lib/mapping/plain-surfaces.ts";
import { type Photo, Rectifier, Reducer } from "../../lib/mapping/rectifier.ts";
import { Stereo } from "../../lib/mapping/stereo.ts";
import { Texturer } from "../../lib/mapping/texture.ts";
import { film, looking, mottled, PINHOLE, trueDepth } from "./dense-scenes.ts";
import { simpleMatch, simpleTexture } from "./simple-stereo.ts";

const from = (x: number, y: number, z = 1.6) => looking([x, y, z], [x + 1, y, z - 0.55]);
const SIDEWAYS = [from(0, 0), from(-0.1, 0.25), from(0.1, -0.2, 1.7)];
const [stereo, reducer] = [new Stereo(), new Reducer()];

/** The first pose is the reference's. */
function matched(poses: Pose[], photoOf: (pose: Pose, at: number) => Photo, intrinsics = PINHOLE, readout = [0, 0]) {
  const rectifier = new Rectifier(intrinsics, 160);
  const [reference, ...others] = poses.map((pose, at) =>
    rectifier.rectify(reducer.reduce(photoOf(pose, at), 160), readout),
  );
  const neighbours = others.map((picture, at) => ({
    picture,
    T_neighbour_reference: se3.between(poses[at + 1], poses[0]),
  }));
  return { rectifier, reference, neighbours, map: stereo.match(rectifier, reference, neighbours, 1) };
}

function scored({ camera, inverseDepths, variances }: DepthMap, pose: Pose) {
  const truth = trueDepth(camera, pose).inverseDepths;
  const known = [...truth.keys()].filter((cell) => inverseDepths[cell] > 0);
  const errors = known.map((cell) => Math.abs(inverseDepths[cell] / truth[cell] - 1));
  const sigmas = known.map((cell) => Math.sqrt(variances[cell]) / truth[cell]);
  return { coverage: known.length / truth.length, error: median(errors), errors, sigmas };
}

describe("the SIMD kernels agree with their simple versions", () => {
  test("on textures, with unknown pixels", () => {
    const random = new Random(1);
    const grey = Float32Array.from({ length: 24 * 16 }, (_, at) =>
      at === 200 ? Number.NaN : random.uniform(0, at / 2),
    );
    const [fast, simple] = [new Texturer().textureOf(grey, 24, 16), simpleTexture(grey, 24)];
    expect(simple.filter((byte) => byte > 0)).toHaveLength(20 * 12 - 25);
    expect([...fast]).toEqual(simple);
  });

  test("on depths, slopes and variances", () => {
    const intrinsics = centredPinhole(56, 40, 90);
    const { rectifier, reference, neighbours, map } = matched(
      SIDEWAYS,
      (pose) => film(pose, { intrinsics }),
      intrinsics,
    );
    const misses = simpleMatch(rectifier, reference, neighbours, 1).flatMap(({ plane, variance }, cell) => {
      const fast: Vec3 = [map.inverseDepths[cell], map.slopesAcross[cell], map.slopesDown[cell]];
      return fast[0] > 0 ? [vec3.distance(fast, plane) / plane[0] + Math.abs(map.variances[cell] / variance - 1)] : [];
    });
    expect(misses.length).toBeGreaterThan(300);
    expect(quantile(misses, 0.95)).toBeLessThan(1e-3);
  });
});

describe("stereo", () => {
  test.each<[string, Intrinsics]>([
    ["a pinhole", PINHOLE],
    ["a barrel lens at twice the size", { ...centredPinhole(320, 240, 240), cx: 150, distortion: [-0.25, 0.05] }],
    ["a fisheye", { ...centredPinhole(160, 120, 90), model: "equidistant", distortion: [0.02] }],
    ["a unified lens, upright", { ...centredPinhole(118, 158, 200), model: "unified", xi: 0.9 }],
  ])("finds the depth through %s, while the exposure changes", (_, intrinsics) => {
    const { map } = matched(SIDEWAYS, (pose, at) => film(pose, { intrinsics, gain: 1 - 0.25 * at }), intrinsics);
    const { coverage, error } = scored(map, SIDEWAYS[0]);
    expect(coverage).toBeGreaterThan(0.7);
    expect(error).toBeLessThan(0.005);
  });

  test("in forward motion, the variance ranks the errors and covers them, and the epipole gets no depth", () => {
    const poses = [0, 0.25, 0.5].map((back) => se3.compose(from(0, 0), { R: mat3.IDENTITY, t: [0, 0, -back] }));
    const { map } = matched(poses, (pose) => film(pose));
    const { errors, sigmas, coverage } = scored(map, poses[0]);
    const middle = median(sigmas);
    const [sure, unsure] = [true, false].map((isSure) =>
      median(errors.filter((_, at) => sigmas[at] < middle === isSure)),
    );
    expect(coverage).toBeGreaterThan(0.6);
    expect(unsure).toBeGreaterThan(1.5 * sure);
    expect(mean(errors.map((error, at) => Number(error < 2 * sigmas[at])))).toBeGreaterThan(0.95);
    expect(map.inverseDepths[30 * 80 + 40]).toBe(0);
  });

  test("a rolling shutter's skew is undone", () => {
    const turnRateOf = (at: number): Vec3 => [0, at === 0 ? 1.5 : -1, 0];
    const skewed = (pose: Pose, at: number): Photo => ({
      ...film((row) =>
        se3.compose(pose, { R: so3.exp(vec3.scale(turnRateOf(at), 0.02 * (row / 120 - 0.5))), t: vec3.ZERO }),
      ),
      turnRate: turnRateOf(at),
    });
    const [told, untold] = [0.02, 0].map((readoutS) =>
      scored(matched(SIDEWAYS, skewed, PINHOLE, [0, readoutS]).map, SIDEWAYS[0]),
    );
    expect(told.error).toBeLessThan(0.005);
    expect(untold.error).toBeGreaterThan(0.02);
  });

  test("a masked person and a blank image get no depth", () => {
    const mask = [{ from: [80, 40], to: [80, 80], radiusPx: 12 }] as const;
    const { inverseDepths } = matched(SIDEWAYS, (pose) => ({ ...film(pose), mask })).map;
    const column = (u: number) => [20, 25, 30, 35, 40].map((v) => inverseDepths[80 * v + u] > 0);
    expect([column(40), column(15)]).toEqual([Array(5).fill(false), Array(5).fill(true)]);
    const aside = SIDEWAYS.map(({ R, t }) => ({ R, t: vec3.add(t, [1.5, 0, 0]) }));
    const blank = matched(aside, (pose) => film(pose, { paint: () => 100 }));
    expect(scored(blank.map, aside[0]).coverage).toBeLessThan(0.01);
  });
});

describe("plain surfaces", () => {
  function filled(isPlain: (point: Vec3) => boolean, poses: Pose[]) {
    const { map, reference } = matched(poses, (pose) =>
      film(pose, { paint: (point) => (isPlain(point) ? 150 : mottled(point)) }),
    );
    const before = scored(map, poses[0]).coverage;
    fillPlainSurfaces(map, reference.coarse, mat3.applyTransposed(poses[0].R, vec3.UNIT_Z));
    return { ...scored(map, poses[0]), before };
  }
  const backwards = [0, 0.25, -0.2].map((y) => looking([1, y, 1.6], [0, y, 1.2]));

  test.each<[string, (point: Vec3) => boolean]>([
    ["a panel of a wall", ([, y, z]) => Math.abs(y) < 1 && z > 0.4 && z < 1.6],
    ["a floor that runs out of the image", ([x, , z]) => z < 1e-6 && x > -1.9],
  ])("%s is filled from its rim", (_, isPlain) => {
    const { before, coverage, errors } = filled(isPlain, backwards);
    expect(coverage - before).toBeGreaterThan(0.07);
    expect(quantile(errors, 0.97)).toBeLessThan(0.03);
  });

  test("a plain corner, whose rim is in no one plane, is not bridged", () => {
    const poses = [0, 0.25, -0.2].map((y) => looking([0, y, 1.3], [-1, y - 1, 1.3]));
    const { before, coverage } = filled(([x, y, z]) => x < -1 && y < -1 && z > 0.7 && z < 1.9, poses);
    expect([before < 0.8, coverage]).toEqual([true, before]);
  });
});

test("neighbours are chosen for parallax and cover, never from the same spot or facing away", () => {
  const at = (x: number, yawRad = 0): Pose => ({ R: so3.exp([0, yawRad, 0]), t: [x, 0, 0] });
  const candidates = [at(0, 0.1), at(0.35, 3), at(0.35, 0.6), at(0.36, 0.6), at(-0.2, -0.6), at(0.03)];
  expect(chooseNeighbours(PINHOLE, [[0, 0, 3]], candidates, 6).toSorted()).toEqual([2, 3, 4, 5]);
  const twoSides = chooseNeighbours(PINHOLE, [[0, 0, 3]], candidates.slice(2, 5), 2);
  expect(twoSides).toContain(2);
});

test("a packed depth map keeps its depths to 0.02 percent, and rescales", () => {
  const map = trueDepth(centredPinhole(40, 30, 30), SIDEWAYS[0]);
  map.inverseDepths.fill(0, 100, 300);
  map.colours.fill(77, 900);
  const packed = packDepthMap(map);
  packed.witnesses.fill(2, 600);
  const [back, confirmed] = [unpackDepthMap(packed, 2), unpackDepthMap(packed, 2, 2)];
  expect([packed.records.length, back.colours]).toEqual([8 * 1000, map.colours]);
  for (let cell = 0; cell < 1200; cell += 7) {
    const rho = map.inverseDepths[cell];
    expect(Math.abs(2 * back.inverseDepths[cell] - rho)).toBeLessThanOrEqual(2e-4 * rho);
    expect(confirmed.inverseDepths[cell]).toBe(cell < 600 ? 0 : back.inverseDepths[cell]);
    if (rho === 0) continue;
    expect(2 * back.slopesDown[cell]).toBeCloseTo(map.slopesDown[cell], 3);
    expect((4 * back.variances[cell]) / map.variances[cell]).toBeCloseTo(1, 1);
  }
});

test("depths that a wrong rotation has offset are put back on the landmarks, of which some are wrong", () => {
  const camera = centredPinhole(40, 30, 30);
  const truth = trueDepth(camera, SIDEWAYS[0]);
  const map = { ...trueDepth(camera, SIDEWAYS[0]), inverseDepths: truth.inverseDepths.map((rho) => 1.1 * rho - 0.02) };
  const landmarks = Array.from({ length: 90 }, (_, at) => {
    const ray: Vec3 = [(((13 * at) % 40) - camera.cx) / 30, (Math.floor((13 * at) / 40) - camera.cy) / 30, 1];
    return vec3.scale(ray, (at % 5 === 0 ? 0.7 : 1) / truth.inverseDepths[13 * at]);
  });
  anchorToLandmarks(map, landmarks);
  expect(Math.max(...scored(map, SIDEWAYS[0]).errors)).toBeLessThan(0.006);
});
