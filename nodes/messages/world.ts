/** Between the back end's messages and the algorithms' own types. */

import type { PlacedBody } from "../../lib/body/placed-body.ts";
import type { CameraSample } from "../../lib/formats/results/camera-tum.ts";
import type { PointCloud } from "../../lib/formats/results/map-ply.ts";
import type { ScaleReport } from "../../lib/fusion/placement.ts";
import type { RefinedMap } from "../../lib/fusion/refined-map.ts";
import type { PlacedCamera, PlacedPoint } from "../../lib/fusion/scenery.ts";
import { toCameraInfo } from "../../lib/graph/camera-messages.ts";
import { fromPoseMessage, toPoseMessage } from "../../lib/graph/geometry-messages.ts";
import { header, stampOf, timeOf } from "../../lib/graph/stamps.ts";
import type { PoseStamped } from "../../msgs/generated/geometry_msgs.ts";
import type { MapScale, MapSummary, RunResult } from "../../msgs/generated/kinegraph_msgs.ts";
import type { Path } from "../../msgs/generated/nav_msgs.ts";
import { type CameraInfo, type PointCloud2, PointField } from "../../msgs/generated/sensor_msgs.ts";
import { FRAMES } from "../topics.ts";
import { toBodies } from "./people.ts";

export function toCameraPose({ stampNs, T_world_camera }: PlacedCamera): PoseStamped {
  return { header: header(stampNs, FRAMES.map), pose: toPoseMessage(T_world_camera) };
}

export function fromCameraPose(message: PoseStamped): CameraSample {
  return { stampNs: stampOf(message.header), T_world_camera: fromPoseMessage(message.pose) };
}

export function toPath(stampNs: bigint, path: readonly PlacedCamera[]): Path {
  return { header: header(stampNs, FRAMES.map), poses: path.map(toCameraPose) };
}

/** PCL's layout, which RViz and Foxglove colour: x, y, z, then the bytes blue, green, red and alpha as one float. */
const POINT_BYTES = 16;
const POINT_FIELDS = ["x", "y", "z", "rgb"].map((name, at) => ({
  name,
  offset: 4 * at,
  datatype: PointField.FLOAT32,
  count: 1,
}));

export function toPointCloud(stampNs: bigint, points: readonly PlacedPoint[]): PointCloud2 {
  const data = new Uint8Array(POINT_BYTES * points.length);
  const floats = new Float32Array(data.buffer);
  for (const [at, { position, colour }] of points.entries()) {
    floats.set(position, 4 * at);
    data.set([colour[2], colour[1], colour[0], 255], POINT_BYTES * at + 12);
  }
  return {
    header: header(stampNs, FRAMES.map),
    height: 1,
    width: points.length,
    fields: POINT_FIELDS,
    is_bigendian: false,
    point_step: POINT_BYTES,
    row_step: data.length,
    data,
    is_dense: true,
  };
}

/** Reads the layout that `toPointCloud` writes. */
export function fromPointCloud({ data }: Pick<PointCloud2, "data">): PointCloud {
  const view = new DataView(data.buffer, data.byteOffset, data.byteLength);
  const length = (3 * data.length) / POINT_BYTES;
  const startOf = (at: number): number => POINT_BYTES * Math.floor(at / 3);
  return {
    positions: Float32Array.from({ length }, (_, at) => view.getFloat32(startOf(at) + 4 * (at % 3), true)),
    colours: Uint8Array.from({ length }, (_, at) => data[startOf(at) + 14 - (at % 3)]),
  };
}

export function toMapScale(stampNs: bigint, mapId: number, scale: ScaleReport): MapScale {
  return {
    header: header(stampNs, FRAMES.map),
    map_id: mapId,
    is_metric: scale.isMetric,
    metres_per_unit: scale.metresPerUnit,
    relative_sigma: scale.sigma,
    sources: scale.sources,
    up_source: scale.upSource,
  };
}

function toMapSummary(map: RefinedMap): MapSummary {
  const { mapId, path, scale, hasDepth, keyframeCount, quality, camera } = map;
  const endNs = path[path.length - 1].stampNs;
  return {
    start: timeOf(path[0].stampNs),
    end: timeOf(endNs),
    scale: toMapScale(endNs, mapId, scale),
    has_depth: hasDepth,
    keyframes: keyframeCount,
    loops: map.loopStampsNs.map(timeOf),
    relocalisations: map.relocalisationStampsNs.map(timeOf),
    reprojection_error: quality.errorPx,
    focal_length: camera.focalPx,
    focal_sigma: quality.focalSigma,
  };
}

/** `info` is the last that the camera sent. The longest map knows the focal length best. */
export function toRunResult(
  info: CameraInfo,
  maps: readonly RefinedMap[],
  isRefined: boolean,
  bodies: readonly PlacedBody[] = maps.flatMap((map) => map.bodies),
): RunResult {
  const [longest] = maps.toSorted((a, b) => b.path.length - a.path.length);
  const byStamp = new Map<bigint, PlacedBody[]>();
  for (const body of bodies.toSorted((a, b) => Number(a.stampNs - b.stampNs)))
    byStamp.set(body.stampNs, [...(byStamp.get(body.stampNs) ?? []), body]);
  return {
    header: { ...info.header, frame_id: FRAMES.map },
    is_refined: isRefined,
    maps: maps.map(toMapSummary),
    camera: longest ? toCameraInfo(info.header, longest.camera.intrinsics) : info,
    people: [...byStamp].map(([stampNs, people]) => toBodies(header(stampNs, FRAMES.map), people)),
    contacts: [],
  };
}
