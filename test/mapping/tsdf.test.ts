import { describe, expect, test } from "vitest";
import { Random } from "../../lib/base/random.ts";
import { mean, median, rms, sum } from "../../lib/base/statistics.ts";
import { centredPinhole } from "../../lib/geometry/camera.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { createTsdfModule } from "../../lib/kernels/tsdf.ts";
import { CUBE_CASES } from "../../lib/mapping/cube-cases.ts";
import { emptyDepthMap } from "../../lib/mapping/depth-map.ts";
import { extractSurface } from "../../lib/mapping/marching-cubes.ts";
import { Tsdf } from "../../lib/mapping/tsdf.ts";
import { distanceToSceneM, looking, trueDepth, verticesOf } from "./dense-scenes.ts";

const CAMERA = centredPinhole(80, 60, 60);
const surfaceOf = (volume: Tsdf, maxSigmaM = 0.04) => extractSurface(volume, volume.blocks, maxSigmaM);
const placeIn = (side: number, at: number): Vec3 => [
  at % side,
  Math.floor(at / side) % side,
  Math.floor(at / side ** 2),
];

/** A wall square to the camera's axis. */
function wall(depthM: number, sigmaM: number, grey = 0) {
  const map = emptyDepthMap(centredPinhole(40, 30, 80));
  map.inverseDepths.fill(1 / depthM);
  map.variances.fill((sigmaM / depthM ** 2) ** 2);
  map.colours.fill(grey);
  return map;
}

/** Each side of each triangle, with its direction. */
function sidesOf<T>(corners: ArrayLike<T>): [T, T][] {
  return Array.from(corners, (corner, at) => [corner, corners[at % 3 === 2 ? at - 2 : at + 1]]);
}

test("the derived cases close any field's surface: each side has one twin, and the volume inside is positive", () => {
  const [random, side, seen] = [new Random(1), 16, new Set<number>()];
  const isSolid = Array.from(
    { length: side ** 3 },
    (_, at) => placeIn(side, at).every((i) => i > 0 && i < side - 1) && random.uniform() < 0.5,
  );
  const offsetOf = (corner: number) => vec3.dot(placeIn(2, corner), [1, side, side * side]);
  const edges = isSolid.flatMap((_, cube) => {
    if (placeIn(side, cube).includes(side - 1)) return [];
    const solid = sum([0, 1, 2, 3, 4, 5, 6, 7].map((corner) => Number(isSolid[cube + offsetOf(corner)]) << corner));
    seen.add(solid);
    return Array.from(CUBE_CASES[solid], (edge) => 3 * (cube + offsetOf(Math.floor(edge / 3))) + (edge % 3));
  });
  const sides = new Set(sidesOf(edges).map(([a, b]) => a * 1e5 + b));
  expect([seen.size, sides.size]).toEqual([256, edges.length]);
  expect(sidesOf(edges).every(([a, b]) => sides.has(b * 1e5 + a))).toBe(true);
  const points = edges.map((edge) =>
    vec3.addScaled(placeIn(side, Math.floor(edge / 3)), placeIn(2, 1 << (edge % 3)), 0.5),
  );
  const volume = sum(points.map((a, at) => (at % 3 ? 0 : vec3.dot(a, vec3.cross(points[at + 1], points[at + 2])) / 6)));
  expect(volume / isSolid.filter(Boolean).length).toBeGreaterThan(0.6);
});

describe("the SIMD kernels agree with their simple versions", () => {
  test("on fusing a block", () => {
    const [random, module] = [new Random(2), createTsdfModule()];
    const [block, grid, surfels] = [8192, 48, 24 * 64].map((bytes) => module.allocate(bytes) / 4);
    const { floats, words } = module;
    const voxels = Array.from({ length: 512 }, () => ({ distance: 0, weight: 0, red: 0, hits: 0, misses: 0 }));
    for (let view = 0; view < 4; view++) {
      const { R, t } = se3.exp([random.normal(0.2), random.normal(0.2), 0, -0.15, -0.15, 0.8]);
      floats.set(
        [0, 1, 2].flatMap((row) => [...R.slice(3 * row, 3 * row + 3).map((value) => 0.04 * value), t[row]]),
        grid,
      );
      const pixels = Array.from({ length: 64 }, (_, at) => {
        const normal = vec3.normalize([random.normal(0.8), random.normal(0.8), -1]);
        const pixel = {
          normal,
          offset: -normal[2] * random.uniform(0.85, 1.05),
          weight: 300 * random.index(4),
          red: random.index(256),
        };
        floats.set([...normal, pixel.offset, pixel.weight], surfels + 6 * at);
        words[surfels + 6 * at + 5] = pixel.red;
        return pixel;
      });
      module.functions.fuseBlock(4 * block, 4 * grid, 4 * surfels, 8, 8, 25, 25, 3.5, 3.5, 0.1, 0.15, 2000);
      for (const [at, voxel] of voxels.entries()) {
        const point = se3.apply({ R, t }, vec3.scale(placeIn(8, at), 0.04));
        const [u, v] = [0, 1].map((axis) => Math.round((25 * point[axis]) / point[2] + 3.5));
        if (u < 0 || v < 0 || u > 7 || v > 7 || pixels[8 * v + u].weight === 0) continue;
        const { normal, offset, weight, red } = pixels[8 * v + u];
        const distance = vec3.dot(normal, point) + offset;
        const depthGap = (-offset * point[2]) / vec3.dot(normal, point) - point[2];
        if (Math.abs(distance) > 0.1 || Math.abs(depthGap) > 0.15) {
          voxel.misses += Number(distance > 0);
          continue;
        }
        const trusted = weight * Math.min(1, 1.55 + 15 * distance);
        const share = trusted / (voxel.weight + trusted);
        voxel.distance += share * (distance - voxel.distance);
        voxel.red = Math.round(voxel.red + share * (red - voxel.red));
        voxel.weight = Math.min(2000, voxel.weight + trusted);
        voxel.hits++;
      }
    }
    expect(voxels.filter(({ hits, misses }) => hits > 0 && misses > 0).length).toBeGreaterThan(20);
    const misses = voxels.map(({ distance, weight, red, hits, misses }, at) =>
      Math.max(
        1e4 * Math.abs(floats[block + at] - distance),
        Math.abs(floats[block + 512 + at] - weight),
        Math.abs(words[block + 1024 + at] - red) / 3,
        Math.abs(words[block + 1536 + at] - hits - 65536 * misses),
      ),
    );
    expect(Math.max(...misses)).toBeLessThan(0.5);
  });

  test("on smoothing and finding cubes, across the borders of blocks", () => {
    const [random, module] = [new Random(3), createTsdfModule()];
    const [blocks, around, span, corners, cubes] = [27 * 8192, 108, 24000, 12000, 2048].map((bytes) =>
      module.allocate(bytes),
    );
    const { floats, words, functions } = module;
    const field = Array.from({ length: 24 ** 3 }, (_, at) => {
      const place = placeIn(24, at);
      const block = vec3.dot([place[0] >> 3, place[1] >> 3, place[2] >> 3], [1, 3, 9]);
      const first = blocks / 4 + 2048 * block + vec3.dot([place[0] & 7, place[1] & 7, place[2] & 7], [1, 8, 64]);
      const [distance, weight, misses] = [random.normal(0.05), 500 * random.index(3), random.index(4)];
      words[around / 4 + block] = block === 14 ? 0 : blocks + 8192 * block;
      [floats[first], floats[first + 512], words[first + 1536]] = [distance, weight, 2 + 65536 * misses];
      return {
        distance,
        variance: block === 14 || (distance < 0 && misses > 2) ? Number.POSITIVE_INFINITY : 1 / weight,
      };
    });
    const steps = Array.from({ length: 13 }, (_, at) => vec3.dot(vec3.sub(placeIn(3, at), [1, 1, 1]), [1, 24, 576]));
    const smoothed = (place: Vec3) => {
      const at = vec3.dot(vec3.add(place, [8, 8, 8]), [1, 24, 576]);
      const pairs = steps.map((step) => ({
        distance: (field[at + step].distance + field[at - step].distance) / 2,
        variance: 0.003 + 2 * (field[at + step].variance + field[at - step].variance),
      }));
      const weight = sum([field[at], ...pairs].map(({ variance }) => 1 / variance));
      return {
        weight,
        distance: sum([field[at], ...pairs].map(({ distance, variance }) => distance / variance)) / weight,
      };
    };
    const expected = Array.from({ length: 512 }, (_, at) => placeIn(8, at)).flatMap((place) => {
      const own = [0, 1, 2, 3, 4, 5, 6, 7].map((corner) => smoothed(vec3.add(place, placeIn(2, corner))));
      const solid = sum(own.map(({ distance }, corner) => Number(distance < 0) << corner));
      const isCut = solid % 255 !== 0 && own.every(({ weight }) => weight >= 321);
      return isCut ? [256 * vec3.dot(place, [1, 12, 108]) + solid] : [];
    });
    expect(functions.gatherSpan(around, span)).toBe(1);
    functions.smoothSpan(span, 0.003, 2, corners);
    expect([...words.subarray(cubes / 4, cubes / 4 + functions.findCubes(corners, 1 / 321, cubes))]).toEqual(expected);
    expect(expected.length).toBeGreaterThan(50);
    expect(floats[corners / 4 + 108 * 8 + 1]).toBeCloseTo(smoothed([1, 0, 8]).distance, 6);
  });
});

test("true depths give the true surface, in one sheet across blocks, facing free space", () => {
  const volume = new Tsdf(0.04, 5000);
  const pose = looking([0, 0.1, 1.6], [1, 0, 1]);
  volume.fuse(trueDepth(CAMERA, pose), pose, 6);
  const surface = surfaceOf(volume);
  const vertices = verticesOf(surface);
  expect(vertices.length).toBeGreaterThan(4000);
  expect(mean(vertices.map(distanceToSceneM))).toBeLessThan(0.002);
  const floor = [...vertices.keys()].filter(
    (at) => vertices[at][0] > 1.15 && vertices[at][0] < 1.3 && Math.abs(vertices[at][1]) < 0.6,
  );
  expect(Math.min(...floor.map((at) => surface.normals[3 * at + 2]))).toBeGreaterThan(0.99);
  const sides = new Set(sidesOf(surface.triangles).map(([a, b]) => a * 1e6 + b));
  const rim = new Set(sidesOf(surface.triangles).flatMap(([a, b]) => (sides.has(b * 1e6 + a) ? [] : [a])));
  expect([floor.length > 100, floor.filter((at) => rim.has(at))]).toEqual([true, []]);
});

test("depths and colours are weighed by their variances, which add up as information", () => {
  const [both, one] = [new Tsdf(0.04, 5000), new Tsdf(0.04, 5000)];
  for (const volume of [both, one]) volume.fuse(wall(2.01, 0.01, 200), se3.IDENTITY, 6);
  both.fuse(wall(2.03, 0.02, 50), se3.IDENTITY, 6);
  const { positions, colours, variances } = surfaceOf(both);
  const [near, far] = [0.01, 0.02].map((sigmaM) => 1 / (sigmaM ** 2 + 0.005 ** 2));
  expect(median(verticesOf({ positions }).map(([, , z]) => z))).toBeCloseTo(
    (2.01 * near + 2.03 * far) / (near + far),
    3,
  );
  expect(median([...colours]) / 10).toBeCloseTo((200 * near + 50 * far) / (near + far) / 10, 0);
  expect(rms([...variances])).toBeLessThan(0.9 * rms([...surfaceOf(one).variances]));
});

test("a surface goes when it is too unsure, out of range, or seen through more often than seen", () => {
  const depthsOf = (...maps: ReturnType<typeof wall>[]) => {
    const volume = new Tsdf(0.04, 5000);
    for (const map of maps) volume.fuse(map, se3.IDENTITY, 4);
    return [...new Set(verticesOf(surfaceOf(volume, 0.02)).map(([, , z]) => z.toFixed(1)))].sort();
  };
  const [ghost, behind] = [wall(1.5, 0.01), wall(2.5, 0.01)];
  expect([depthsOf(wall(2.1, 0.08)), depthsOf(wall(4.5, 0.01))]).toEqual([[], []]);
  expect([depthsOf(ghost, behind), depthsOf(ghost, behind, behind)]).toEqual([["1.5", "2.5"], ["2.5"]]);
});

test("a full volume forgets what it has not seen for longest", () => {
  const volume = new Tsdf(0.04, 100);
  for (let x = 0; x < 40; x += 2) volume.fuse(wall(2.1, 0.01), { ...se3.IDENTITY, t: [x, 0, 0] }, 6);
  const xs = verticesOf(surfaceOf(volume)).map(([x]) => x);
  expect([volume.blocks.length <= 100, Math.min(...xs) > 15, Math.max(...xs) > 38]).toEqual([true, true, true]);
});
