import { describe, expect, test } from "vitest";
import { mean, median } from "../../lib/base/statistics.ts";
import { centredPinhole } from "../../lib/geometry/camera.ts";
import type { Pose } from "../../lib/geometry/se3.ts";
import * as sim3 from "../../lib/geometry/sim3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { DenseMapper, type DenseOptions } from "../../lib/mapping/dense-mapper.ts";
import { DepthViews } from "../../lib/mapping/depth-views.ts";
import { KeyframePoses } from "../../lib/mapping/keyframe-poses.ts";
import type { Surface } from "../../lib/mapping/mesh.ts";
import {
  distanceToSceneM,
  film,
  looking,
  mottled,
  PERIOD_NS,
  placing,
  trueDepth,
  verticesOf,
  walk,
} from "./dense-scenes.ts";

const POSES = walk(12);
const PHOTOS = POSES.map((pose) => film(pose));
const DRIFT: sim3.Similarity = { scale: 1.2, R: so3.exp([0, 0, 0.3]), t: [0.5, -0.3, 0.2] };

/** The first poses come with the fifth keyframe. */
function mapped(poses: readonly Pose[], photos = PHOTOS, options: Partial<DenseOptions> = {}): DenseMapper {
  const mapper = new DenseMapper({ voxelM: 0.06, ...options });
  for (const at of poses.keys()) {
    const [stampNs, first] = [BigInt(at) * PERIOD_NS, Math.max(0, at - 4)];
    mapper.addPhoto(stampNs, photos[at]);
    if (at >= 4) mapper.update(placing(poses.slice(first, at + 1), first));
    mapper.advance(stampNs);
  }
  return mapper;
}

function errorM(surface?: Surface): number {
  return mean(surface ? verticesOf(surface).map(distanceToSceneM) : []);
}

describe("the dense mapper", () => {
  test("maps a room and a red step while running, and the same again at the end", () => {
    const mapper = mapped(POSES);
    const [near, whole] = [mapper.surfaceAround(2), mapper.finish()];
    const distancesM = verticesOf(near ?? whole).map((vertex) => vec3.distance(vertex, POSES[11].t));
    expect(Math.max(...distancesM)).toBeLessThan(2.5);
    expect(errorM(near)).toBeLessThan(0.015);
    expect(errorM(whole)).toBeLessThan(0.01);
    const vertices = verticesOf(whole);
    const top = [...vertices.keys()].filter(
      (at) => Math.abs(vertices[at][0] - 1.7) < 0.2 && Math.abs(vertices[at][1]) < 0.3,
    );
    expect([vertices.length > 2500, top.length > 50]).toEqual([true, true]);
    expect(median(top.map((at) => vertices[at][2]))).toBeCloseTo(0.3, 2);
    expect(median(top.map((at) => whole.colours[3 * at] - whole.colours[3 * at + 2]))).toBeGreaterThan(30);
  });

  test("follows a correction of pose and scale over a few steps, also for keyframes that were culled", () => {
    const mapper = mapped(POSES.map((pose) => sim3.applyToPose(DRIFT, pose)));
    expect(errorM(mapper.surface())).toBeGreaterThan(0.1);
    const correction = placing(POSES, 0, true);
    mapper.update({ ...correction, keyframes: correction.keyframes.filter((_, at) => at % 3 !== 1) });
    mapper.advance(correction.stampNs);
    expect([mapper.surfaceAround(3), mapper.surface()]).toEqual([undefined, undefined]);
    mapper.advance(correction.stampNs);
    expect(errorM(mapper.surface())).toBeLessThan(0.01);
    mapper.update(correction);
    mapper.advance(100n * PERIOD_NS);
    expect(errorM(mapper.surface())).toBeLessThan(0.01);
  });

  test("leaves out a limb that moves with the camera", () => {
    const photos = POSES.slice(0, 8).map((pose, at) => {
      const swingPx = 14 * Math.sin(at);
      const paint = (point: vec3.Vec3, u: number, v: number) =>
        mottled(v > 70 && Math.abs(u - 50 - swingPx) < 18 ? [(u - swingPx) / 50, v / 50, 0] : point);
      return film(pose, { paint });
    });
    const errorsM = verticesOf(mapped(POSES.slice(0, 8), photos).finish()).map(distanceToSceneM);
    expect([errorsM.length > 1500, Math.max(...errorsM) < 0.2]).toEqual([true, true]);
  });

  test("matches nothing in a turn on the spot, or across chains", () => {
    const turning = mapped(POSES.map((_, at) => looking([0, 0, 1.6], [1, 0.15 * at, 1])));
    const broken = new DenseMapper();
    const update = placing(POSES);
    for (const [at, photo] of PHOTOS.entries()) broken.addPhoto(BigInt(at) * PERIOD_NS, photo);
    broken.update({ ...update, keyframes: update.keyframes.map((keyframe, chain) => ({ ...keyframe, chain })) });
    for (const mapper of [turning, broken])
      expect([mapper.finish().positions.length, mapper.size.views]).toEqual([0, 0]);
  });

  test("stays within its limits, with coarser voxels at the end", () => {
    const mapper = mapped(POSES, PHOTOS, { maxViews: 6, maxBlocks: 60 });
    expect(errorM(mapper.finish())).toBeLessThan(0.02);
    const { views, blocks, voxelM } = mapper.size;
    expect([views, blocks <= 60, voxelM > 0.08]).toEqual([6, true, true]);
  });
});

describe("depth views", () => {
  /** True depth maps from `poses`, each multiplied by its factor. */
  function filed(poses: readonly Pose[], factorOf: (at: number) => number = () => 1): DepthViews {
    const known = new KeyframePoses();
    known.update(placing(poses));
    const views = new DepthViews(known);
    for (const [at, pose] of poses.entries()) {
      const map = trueDepth(centredPinhole(24, 18, 20), pose);
      const inverseDepths = map.inverseDepths.map((rho) => rho * factorOf(at));
      views.add(BigInt(at) * PERIOD_NS, { ...map, inverseDepths }, [BigInt((at + 1) % poses.length) * PERIOD_NS]);
    }
    return views;
  }

  test("only what another view confirms is kept", () => {
    const views = filed(POSES.slice(0, 3), (at) => (at === 1 ? 1.1 : 1));
    const shares = views.all.map((view) => mean(Array.from(views.confirmedDepth(view).inverseDepths, Math.sign)));
    expect([shares[0] > 0.6, shares[1] < 0.02, shares[2] > 0.6]).toEqual([true, true, true]);
  });

  test("variances grow where views disagree, and shrink where they agree", () => {
    expect(filed(POSES).sigmaFactor).toBeLessThan(0.5);
    expect(filed(POSES, (at) => 1 + 0.012 * Math.sin(2 * at)).sigmaFactor).toBeGreaterThan(1.5);
  });

  test("thinning takes one of each pair of twins", () => {
    const ys = [-1.5, -1.49, -0.5, 0.5, 0.52, 1, 1.3, 1.6];
    const views = filed(ys.map((y) => looking([0, y, 1.6], [1, y, 1])));
    views.thin(2);
    expect(views.all.map(({ stampNs }) => Number(stampNs / PERIOD_NS))).toEqual([1, 2, 4, 5, 6, 7]);
  });
});
