import { expect, test } from "vitest";
import { InputError } from "../../lib/base/errors.ts";
import { mean } from "../../lib/base/statistics.ts";
import type { Pose } from "../../lib/geometry/se3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { toImage } from "../../lib/graph/camera-messages.ts";
import { toPoint } from "../../lib/graph/geometry-messages.ts";
import { header } from "../../lib/graph/stamps.ts";
import type { SurfaceMesh } from "../../msgs/generated/kinegraph_msgs.ts";
import type { PointCloud2 } from "../../msgs/generated/sensor_msgs.ts";
import { denseMapper } from "../../nodes/dense-mapper.ts";
import { fromKeyframes, toKeyframes } from "../../nodes/messages/keyframes.ts";
import { readCloud } from "../../nodes/messages/point-cloud.ts";
import { distanceToSceneM, film, PERIOD_NS, PINHOLE, placing, verticesOf, walk } from "../mapping/dense-scenes.ts";
import { byHand } from "./staged-people.ts";

type Published = { surface?: PointCloud2; mesh?: SurfaceMesh };
const POSES = walk(8);
const IMAGES = POSES.map((pose) => film(pose).image);

/** Every image comes in the same memory, as a loan does. */
function play(node: ReturnType<typeof byHand>, poses: readonly Pose[]): Published[] {
  const loan = { ...PINHOLE, data: new Uint8Array(IMAGES[0].data.length) };
  return poses.map((pose, at) => {
    const stampNs = BigInt(at) * PERIOD_NS;
    loan.data.set(IMAGES[at].data);
    const features = { is_keyframe: true, turn_rate: toPoint(vec3.ZERO) };
    const keyframes = [toKeyframes(placing([pose], at), "optical")];
    return node.step({ image: toImage(header(stampNs, "optical"), loan), features, keyframes }, stampNs);
  });
}

test("dense_mapper publishes at its periods, and everything at the closing poses at the end", () => {
  const node = byHand(denseMapper, { voxelM: 0.06, meshPeriodS: 1.5 });
  const published = play(
    node,
    POSES.map(({ R, t }) => ({ R, t: vec3.add(t, [0, 0, 0.5]) })),
  );
  const stepsWith = (output: keyof Published) => [...published.keys()].filter((at) => published[at][output]);
  expect([stepsWith("surface"), stepsWith("mesh")]).toEqual([[2, 4, 6], [6]]);

  const { surface, mesh } = node.finish<Required<Published>>({
    keyframes: [toKeyframes(placing(POSES, 0, true), "optical")],
  });
  const { positions, variances = [] } = readCloud(surface);
  expect([surface.header, mesh.header]).toEqual(Array(2).fill(header(7n * PERIOD_NS, "map")));
  expect([...positions]).toEqual([...mesh.positions]);
  expect([...surface.data.subarray(12, 15)].reverse()).toEqual([...mesh.colours.subarray(0, 3)]);
  expect(mean(verticesOf(mesh).map(distanceToSceneM))).toBeLessThan(0.015);
  expect([Math.min(...variances) > 0, Math.max(...variances) <= 0.04 ** 2, node.warnings]).toEqual([true, true, []]);
});

test("after a jump back in time it starts afresh, and it says when the map is empty", () => {
  const node = byHand(denseMapper, { voxelM: 0.06 });
  expect(play(node, POSES)[6].surface?.width).toBeGreaterThan(0);
  play(node, POSES.slice(0, 1));
  expect(node.finish<Published>().mesh?.triangles).toHaveLength(0);
  expect(node.warnings).toEqual([expect.stringContaining("The dense map is empty")]);
});

test("keyframes keep their shutter and landmarks, and a pose that is not finite is refused", () => {
  const update = { ...placing(POSES, 3, true), readout: Float64Array.of(0, 0.01) };
  const message = toKeyframes(update, "optical");
  expect(fromKeyframes(message)).toMatchObject({
    readout: update.readout,
    isCorrection: true,
    keyframes: update.keyframes.map(({ T_world_camera: { t }, ...rest }) => ({ ...rest, T_world_camera: { t } })),
  });
  Object.assign(message.keyframes[1].pose.position, { x: Number.POSITIVE_INFINITY });
  expect(() => fromKeyframes(message)).toThrow(InputError);
  expect(() => fromKeyframes(message)).toThrow("slam/keyframes: the keyframe at 1.000000000 s");
});
