/** Tells what a run did, and what its results can be trusted for. */
import { packageVersion } from "../../lib/base/paths.ts";
import { isMesh, type RunMap } from "../../lib/formats/results/map-ply.ts";
import type { Span } from "../../lib/formats/results/span.ts";
import {
  type DenseMapSummary,
  type MapEntry,
  type ScaleSummary,
  SUMMARY_FORMAT_VERSION,
  type Summary,
} from "../../lib/formats/results/summary.ts";
import type { GraphNode } from "../../lib/graph/running-graph.ts";
import { stampOf } from "../../lib/graph/stamps.ts";
import type { RunStatistics } from "../../lib/graph/statistics.ts";
import { areaM2 } from "../../lib/mapping/coarsen.ts";
import type { MapScale, MapSummary } from "../../msgs/generated/kinegraph_msgs.ts";
import { cameraOf } from "../messages/slam.ts";
import { caveatsOf } from "./caveats.ts";
import { liveSummary, otherDrops } from "./live-summary.ts";
import { physicsSummary } from "./physics-summary.ts";
import type { Estimate, RunLog } from "./run-log.ts";
import { rounded, secondsAt, secondsOf } from "./summary-numbers.ts";
import { wearerSummary } from "./wearer-summary.ts";

/** The parameters that name a recording or its calibration. */
const INPUT_PARAMETERS = ["video", "bag", "imu", "times", "calib"];

function scaleSummary(scale: MapScale | undefined): ScaleSummary {
  if (!scale?.is_metric) return { metric: false, sources: [], relative_sigma: null };
  return { metric: true, sources: scale.sources, relative_sigma: rounded(scale.relative_sigma) };
}

function mapEntry(map: MapSummary): MapEntry {
  return {
    from_s: secondsAt(map.start),
    to_s: secondsAt(map.end),
    scale: scaleSummary(map.scale),
    gravity_source: map.scale.up_source,
    camera_only_turned: !map.has_depth,
    keyframes: map.keyframes,
    loops_s: map.loops.map(secondsAt),
    relocalisations_s: map.relocalisations.map(secondsAt),
    reprojection_error_px: rounded(map.reprojection_error),
  };
}

/** The causal estimate leaves out frames that were tracked, and the refined one may place frames that were not. */
function lostSpans(frameStampsNs: readonly bigint[], log: RunLog, estimate: Estimate): Span[] {
  const tracked = new Set<bigint>();
  for (const poses of [log.poses, estimate.poses]) for (const { header } of poses) tracked.add(stampOf(header));
  const spans: { from_s: number; to_s: number }[] = [];
  for (const [at, stampNs] of frameStampsNs.entries()) {
    if (tracked.has(stampNs)) continue;
    if (at === 0 || tracked.has(frameStampsNs[at - 1])) spans.push({ from_s: secondsOf(stampNs), to_s: 0 });
    spans[spans.length - 1].to_s = secondsOf(stampNs);
  }
  return spans;
}

export function peopleOf({ people }: Estimate): Summary["people"] {
  const tracks = new Map<number, Summary["people"][number]>();
  for (const { header, bodies } of people) {
    const to_s = secondsAt(header.stamp);
    for (const { id, shape, predicted } of bodies) {
      const { from_s, frames, predicted_frames } = tracks.get(id) ?? { from_s: to_s, frames: 0, predicted_frames: 0 };
      tracks.set(id, {
        id,
        from_s,
        to_s,
        frames: frames + 1,
        predicted_frames: predicted_frames + Number(predicted),
        stature_m: rounded(shape[0]),
      });
    }
  }
  return [...tracks.values()];
}

function denseMapSummary(map: RunMap): DenseMapSummary | undefined {
  if (!isMesh(map)) return undefined;
  return { vertices: map.positions.length / 3, triangles: map.triangles.length / 3, area_m2: rounded(areaM2(map)) };
}

function outcomeOf(statistics: RunStatistics): Summary["outcome"] {
  const nodes = Object.values(statistics);
  if (nodes.some(({ outcome, runHasFailed }) => outcome === "failed" || runHasFailed)) return "failed";
  return nodes.some(({ outcome }) => outcome === "stopped") ? "stopped" : "finished";
}

function cameraSummary({ latest: { info } }: RunLog, main: MapSummary | undefined): Summary["camera"] {
  if (!info) return null;
  const [camera, calibrated] = cameraOf(info);
  return {
    width: info.width,
    height: info.height,
    calibrated,
    focal_length_px: rounded(main?.focal_length ?? camera.focalPx),
    focal_relative_sigma: main && !calibrated ? rounded(main.focal_sigma) : null,
  };
}

/**
 * `caveats` are the warnings that arise here, and `summary.warnings` holds every node's as well. `liveGraph` is given
 * for a live run.
 */
export function summarise(
  rig: string,
  log: RunLog,
  estimate: Estimate,
  statistics: RunStatistics,
  liveGraph?: readonly GraphNode[],
): { summary: Summary; caveats: string[] } {
  const { info, result, points } = log.latest;
  const duration = ({ start, end }: MapSummary): number => secondsAt(end) - secondsAt(start);
  const main = result?.maps.toSorted((a, b) => duration(b) - duration(a)).at(0);
  const frameStampsNs = log.frameStampsNs(estimate);
  const scale = scaleSummary(main?.scale ?? log.latest.scale);
  const [camera, wearer] = [cameraSummary(log, main), wearerSummary(log, scale.sources)];
  const [maps, lost] = [result?.maps.map(mapEntry) ?? [], info ? lostSpans(frameStampsNs, log, estimate) : []];
  const [people, physics, denseMap] = [peopleOf(estimate), physicsSummary(estimate), denseMapSummary(log.map)];
  const nodes = Object.entries(statistics);
  const own = caveatsOf({ camera, maps, lost, wearer, physics });
  const summary: Summary = {
    format_version: SUMMARY_FORMAT_VERSION,
    kinegraph_version: packageVersion(),
    rig,
    outcome: outcomeOf(statistics),
    estimate: estimate.kind,
    inputs: Object.fromEntries(
      nodes.flatMap(([, { parameters }]) =>
        INPUT_PARAMETERS.flatMap((name) => (typeof parameters[name] === "string" ? [[name, parameters[name]]] : [])),
      ),
    ),
    scale,
    camera,
    counts: {
      frames: frameStampsNs.length,
      camera_poses: Array.from(estimate.poses, () => 0).length,
      map_points: points?.width ?? 0,
      people: people.length,
      vehicles: 0,
    },
    people,
    maps,
    lost,
    ...(wearer && { wearer }),
    ...(denseMap && { dense_map: denseMap }),
    ...(physics.length > 0 && { physics }),
    warnings: [
      ...nodes.flatMap(([, { failure, warnings }]) => [...(failure ? [failure] : []), ...warnings]),
      ...otherDrops(statistics, liveGraph ?? []),
      ...own,
    ],
    ...(liveGraph && { live: liveSummary(statistics, liveGraph) }),
    seconds_by_node: Object.fromEntries(
      nodes.map(([name, { createMs, stepMs, finishMs }]) => [name, Math.round(createMs + stepMs + finishMs) / 1000]),
    ),
    status_by_node: Object.fromEntries(
      nodes.flatMap(([name, { status }]) => (Object.keys(status).length > 0 ? [[name, status]] : [])),
    ),
    parameters: Object.fromEntries(nodes.map(([name, { parameters }]) => [name, parameters])),
  };
  return { summary, caveats: own };
}
