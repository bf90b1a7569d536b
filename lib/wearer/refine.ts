/** The whole run, with hindsight: the maps with the body's factors, the calibration, and one path through them all. */
import { bracket } from "../base/series.ts";
import type { PlacedBody } from "../body/placed-body.ts";
import type { PlacedCamera } from "../fusion/scenery.ts";
import type { Pose } from "../geometry/se3.ts";
import * as se3 from "../geometry/se3.ts";
import type { SlamMap } from "../slam/map.ts";
import { type MapQuality, medianErrorPx, refineMap } from "../slam/mapping.ts";
import type { Factor } from "../solver/factor.ts";
import { directionVariable } from "../solver/variable.ts";
import type { Alignment } from "./alignment.ts";
import { assumedCalibration } from "./calibration.ts";
import type { Shot } from "./film.ts";
import { flatFloorFactors } from "./flat-floor.ts";
import { levelFactors } from "./levels.ts";
import { mocapFactors } from "./mocap-factors.ts";
import { bodyAt, cameraAt, FIRST_FIX, type Fix, followed } from "./reckoning.ts";
import type { RunRecord } from "./record.ts";
import { type Sighting, smoothPath } from "./trajectory.ts";

export interface RefinedRun {
  readonly path: readonly PlacedCamera[];
  readonly bodies: readonly PlacedBody[];
  readonly qualities: ReadonlyMap<SlamMap, MapQuality>;
}

/** At a recording's ends, the body is held for this long beyond the IMUs, and marked as predicted. */
const HOLD_S = 0.3;
/** A lens that fits this well causes no drift of scale that the body does not hold, and solving for it takes a second. */
const TRUE_LENS_PX = 0.3;

function refineWithBody(record: RunRecord, map: SlamMap, alignment?: Alignment): MapQuality {
  if (!alignment || !record.options.mocapFactors) return refineMap(map);
  const up = directionVariable(alignment.up);
  const othersFor = (first: number, end: number): Factor[] => {
    const views = record.keyframeViews(map, first, end);
    // Later stretches hang on the first, so they must keep its gravity.
    up.fix(first > 0);
    const { metresPerUnit, calibration } = alignment;
    return [
      ...mocapFactors(views, alignment, up),
      ...levelFactors(views, up, metresPerUnit, calibration),
      ...flatFloorFactors(views.slice(1), { ...alignment, up: up.value }),
    ];
  };
  return refineMap(map, { othersFor, adjustsLens: medianErrorPx(map) > TRUE_LENS_PX });
}

/** The longest map calibrates the wearer, and the others start from that. */
function alignMaps(record: RunRecord): Map<SlamMap, Alignment> {
  const { shots } = record.film;
  const alignments = new Map<SlamMap, Alignment>();
  record.synchronise(shots);
  record.calibration = assumedCalibration(record.options.statureM);
  for (const map of [...record.episodes.keys()].sort((a, b) => b.frames.length - a.frames.length)) {
    const alignment = record.align(map, record.viewsOf(map, shots), record.calibration);
    if (!alignment) continue;
    if (alignments.size === 0) record.calibration = alignment.calibration;
    alignments.set(map, { ...alignment, calibration: record.calibration });
  }
  return alignments;
}

/** Goes through the run once more, and places each map where the IMUs carried the camera from the one before. */
function tieMaps(record: RunRecord, alignments: ReadonlyMap<SlamMap, Alignment>): Sighting[] {
  const { film, log, episodes } = record;
  for (const episode of episodes.values()) episode.tie = undefined;
  const sightings: Sighting[] = [];
  let fix = FIRST_FIX;
  for (const shot of film.shots) {
    const episode = shot.frame && episodes.get(shot.frame.keyframe.map);
    const alignment = episode && alignments.get(episode.map);
    if (alignment) episode.tie ??= record.tie(record.viewsOf(episode.map, film.shots), alignment, fix);
    const [T_world_camera, timeS] = [record.cameraSeen(shot), record.imuTimeOf(shot)];
    if (!T_world_camera || !log.covers(timeS)) continue;
    const moment = log.at(timeS);
    sightings.push({ T_world_camera, moment });
    fix = followed(fix, T_world_camera, moment, record.calibration);
  }
  return sightings;
}

/** A blind camera rides on the body. What the two differed by before and after is spread between, so that it never jumps. */
function cameraPath(record: RunRecord, sightings: readonly Sighting[], fixAt: (timeS: number) => Fix): PlacedCamera[] {
  const { log, calibration, film } = record;
  const ridingAt = (timeS: number): Pose => cameraAt(fixAt(timeS), log.at(timeS), calibration);
  const blind = (shot: Shot): Pose | undefined => {
    const timeS = record.imuTimeOf(shot);
    if (!log.covers(timeS)) return undefined;
    if (sightings.length === 0) return ridingAt(timeS);
    const [before, after, share] = bracket(sightings, ({ moment }) => moment.timeS, timeS);
    const [from, to] = [before, after].map((seen) => se3.between(ridingAt(seen.moment.timeS), seen.T_world_camera));
    return se3.compose(ridingAt(timeS), se3.interpolate(from, to, share));
  };
  return film.shots.flatMap((shot) => {
    const T_world_camera = record.cameraSeen(shot) ?? blind(shot);
    return T_world_camera ? [{ stampNs: shot.stampNs, T_world_camera }] : [];
  });
}

/** The bodies are at the frames' stamps, or at `imuStampsNs` if there were no frames. The record is left as refined. */
export function refineRun(record: RunRecord, imuStampsNs: readonly bigint[]): RefinedRun {
  const { log, film } = record;
  const rough = alignMaps(record);
  const qualities = new Map(
    [...record.episodes.keys()].map((map) => [map, refineWithBody(record, map, rough.get(map))]),
  );
  if (log.isEmpty) return { path: [], bodies: [], qualities };
  const sightings = tieMaps(record, alignMaps(record));
  const { calibration, timing } = record;
  const fixAt = smoothPath(log, sightings, calibration);
  const stampsNs = film.shots.length > 0 ? film.shots.map(({ stampNs }) => stampNs) : imuStampsNs;
  const bodies = stampsNs.flatMap((stampNs) => {
    const timeS = record.secondsAt(stampNs) + timing.lagS;
    const isKnown = [-HOLD_S, 0, HOLD_S].some((offsetS) => log.covers(timeS + offsetS));
    return isKnown ? [bodyAt(fixAt(timeS), log, timeS, calibration, stampNs)] : [];
  });
  return { path: cameraPath(record, sightings, fixAt), bodies, qualities };
}
