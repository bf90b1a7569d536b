/** Turns a run's results into the page's JSON, thinned out so that its size does not grow with the run. */
import { formatStamp, secondsBetween } from "../../base/time.ts";
import * as so3 from "../../geometry/so3.ts";
import type { Vec3 } from "../../geometry/vec3.ts";
import * as vec3 from "../../geometry/vec3.ts";
import { coarsened } from "../../mapping/coarsen.ts";
import type { Mesh } from "../../mapping/mesh.ts";
import type { GroundForce } from "../ground-force.ts";
import type { PointCloud } from "../results/map-ply.ts";
import type { Span } from "../results/span.ts";
import type { WearerSummary } from "../results/wearer-summary.ts";
import { base64 } from "./base64.ts";
import { packSurfaces } from "./pack-surfaces.ts";
import type { Instant, Replay, ReplayWearer, Stretch } from "./replay.ts";
import type { ReportData, SeenKeypoints } from "./report-data.ts";
import { rounded } from "./rounded.ts";

/** A body and its keypoints take 1.1 kB of JSON, so these take about 4 MB. */
const MAX_BODIES = 3600;
const MAX_INSTANTS = 6000;
/** A point takes 30 bytes. */
const MAX_POINTS = 50_000;
/** These take about 5 MB, and still turn smoothly on a laptop's own graphics. */
const MAX_TRIANGLES = 200_000;

/** At most `limit` items, evenly spaced from the first. */
function thinOut<Item>(items: readonly Item[], limit: number): Item[] {
  const stride = Math.ceil(items.length / limit);
  return items.filter((_, index) => index % stride === 0);
}

interface Stamped {
  readonly stampNs: bigint;
}

function stampsOf(items: Iterable<Stamped>): bigint[] {
  return Array.from(items, ({ stampNs }) => stampNs);
}

/** Only the chosen stamps' items are held, so a long run need not fit in memory. */
function byStamp<Item extends Stamped>(items: Iterable<Item>, chosen: ReadonlySet<unknown>): Map<bigint, Item[]> {
  const groups = new Map<bigint, Item[]>();
  for (const item of items)
    if (chosen.has(item.stampNs)) groups.set(item.stampNs, [...(groups.get(item.stampNs) ?? []), item]);
  return groups;
}

function packKeypoints({ pixels, confidences }: SeenKeypoints): Vec3[] {
  return Array.from(confidences, (confidence, index) =>
    rounded<Vec3>([pixels[2 * index], pixels[2 * index + 1], confidence], 1),
  );
}

function packMap({ positions, colours }: PointCloud): Replay["map"] {
  const indices = thinOut([...new Array(positions.length / 3).keys()], MAX_POINTS);
  return {
    points: indices.map((index) => rounded(vec3.at(positions, index), 3)),
    colours: indices.map((index) => vec3.dot(vec3.at(colours, index), [0x10000, 0x100, 1])),
  };
}

function packDenseMap(mesh: Mesh): Replay["denseMap"] {
  const { positions, colours, triangles } = coarsened(mesh, MAX_TRIANGLES);
  return { positions: base64(positions), colours: base64(colours), triangles: base64(triangles) };
}

function packForce({ position, force, ...names }: GroundForce): GroundForce {
  return { ...names, position: rounded(position, 3), force: rounded(force, 3) };
}

function packWearer({ blind, bridged, imu_lag_s }: WearerSummary, startS: number): ReplayWearer {
  const since = (spans: readonly Span[], zeroS: number): Stretch[] =>
    thinOut(spans, MAX_INSTANTS).map(({ from_s, to_s }) => ({ fromS: from_s - zeroS, toS: to_s - zeroS }));
  const imuStartS = startS + (imu_lag_s?.value ?? 0);
  return {
    blind: since(blind, startS),
    bridged: bridged.map(({ sensor, spans }) => ({ sensor, stretches: since(spans, imuStartS) })),
  };
}

function findGaps(stampsNs: readonly bigint[], isTracked: (stampNs: bigint) => boolean): Stretch[] {
  const gaps: { fromS: number; toS: number }[] = [];
  stampsNs.forEach((stampNs, index) => {
    if (isTracked(stampNs)) return;
    const [fromS, toS] = [stampNs, stampsNs[index + 1] ?? stampNs].map((end) => secondsBetween(stampsNs[0], end));
    const last = gaps.at(-1);
    if (last?.toS === fromS) last.toS = toS;
    else gaps.push({ fromS, toS });
  });
  return thinOut(gaps, MAX_INSTANTS);
}

export function packReplay(data: ReportData): Replay {
  const [tracked, bodyStampsNs] = [new Set(stampsOf(data.cameraPath)), stampsOf(data.people)];
  const stampsNs = [...new Set([...data.frames.stampsNs, ...tracked, ...bodyStampsNs])];
  stampsNs.sort((a, b) => Number(a - b));
  const bodiesPerStamp =
    Math.max(bodyStampsNs.length, stampsOf(data.keypoints).length, 1) / Math.max(stampsNs.length, 1);
  const limit = Math.min(MAX_INSTANTS, Math.ceil(MAX_BODIES / bodiesPerStamp));
  const pictures = new Map(thinOut(data.frames.pictures, limit).map(({ stampNs, jpeg }) => [stampNs, jpeg]));
  // Every picture keeps its own instant, since an overlay from a neighbouring frame would look like an error.
  const others = stampsNs.filter((stampNs) => !pictures.has(stampNs));
  const chosen = new Set([...pictures.keys(), ...thinOut(others, limit - pictures.size), stampsNs.at(-1)]);
  const [poses, people, keypoints, forces] = [
    byStamp(data.cameraPath, chosen),
    byStamp(data.people, chosen),
    byStamp(data.keypoints, chosen),
    byStamp(data.forces ?? [], chosen),
  ];
  const { surfaces, skinPoseOf } = packSurfaces([...people.values()].flat(), data.bodyModel);

  const instantAt = (stampNs: bigint): Instant => {
    const [T, jpeg] = [poses.get(stampNs)?.[0].T_world_camera, pictures.get(stampNs)];
    return {
      timeS: secondsBetween(stampsNs[0], stampNs),
      camera: T && { position: rounded(T.t, 4), rotation: rounded(so3.toQuaternion(T.R), 5) },
      bodies: (people.get(stampNs) ?? []).map((body) => ({
        id: body.id,
        joints: body.joints.map((position) => rounded(position, 3)),
        isPredicted: body.isPredicted,
        contacts: body.contacts && rounded(body.contacts, 2),
        surface: skinPoseOf(body),
      })),
      forces: forces.get(stampNs)?.[0].forces.map(packForce),
      keypoints: (keypoints.get(stampNs) ?? []).flatMap(packKeypoints),
      picture: jpeg && base64(jpeg),
    };
  };
  const { title, isMetric, facts, secondsByNode, warnings, intrinsics, denseMap, grids = [], wearer } = data;
  const [startNs = 0n] = stampsNs;
  return {
    title,
    isMetric,
    facts,
    secondsByNode,
    warnings,
    intrinsics,
    start: formatStamp(startNs),
    instants: stampsNs.filter((stampNs) => chosen.has(stampNs)).map(instantAt),
    gaps: intrinsics ? findGaps(stampsNs, (stampNs) => tracked.has(stampNs)) : [],
    surfaces,
    map: packMap(data.map),
    denseMap: denseMap && packDenseMap(denseMap),
    grids: grids.map(({ stampNs, layout, cells }) => ({
      timeS: secondsBetween(startNs, stampNs),
      layout,
      cells: base64(cells),
    })),
    wearer: wearer && packWearer(wearer, Number(formatStamp(startNs))),
  };
}
