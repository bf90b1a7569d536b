/** What the back end reports of a run. */
import type { PlacedBody } from "../body/placed-body.ts";
import type { ScaleReport } from "../fusion/placement.ts";
import { describeMap, type RefinedMap } from "../fusion/refined-map.ts";
import { joinedScenery, type Scenery } from "../fusion/scenery.ts";
import type { KeyframeUpdate } from "../mapping/keyframe.ts";
import type { SlamMap } from "../slam/map.ts";
import { measureMap } from "../slam/mapping.ts";
import { type Calibration, STRIDE_SIGMA, type Timing } from "./calibration.ts";
import { scaleReport } from "./episode.ts";
import type { RunRecord } from "./record.ts";
import type { RefinedRun } from "./refine.ts";

export interface Span {
  readonly fromNs: bigint;
  toNs: bigint;
}

export interface WearerReport {
  readonly hasCamera: boolean;
  readonly timing: Timing;
  readonly calibration: Calibration;
  /** When each map was tied to the body, while running. */
  readonly initialisationsNs: readonly bigint[];
  /** The frames whose pose came from the IMUs alone. */
  readonly blindSpans: readonly Readonly<Span>[];
  /** Whether the last of them is still going on. */
  readonly isBlind: boolean;
}

export interface RunOutcome {
  readonly scenery: Scenery;
  readonly bodies: readonly PlacedBody[];
  /** Those that were tied to the body. */
  readonly maps: readonly RefinedMap[];
  readonly keyframes?: KeyframeUpdate;
  readonly scale: ScaleReport;
  readonly report: WearerReport;
}

export class BlindSpans {
  readonly spans: Span[] = [];
  private open?: Span;

  get isOpen(): boolean {
    return this.open !== undefined;
  }

  add(stampNs: bigint, isBlind: boolean): void {
    if (!isBlind) this.open = undefined;
    else if (this.open) this.open.toNs = stampNs;
    else {
      this.open = { fromNs: stampNs, toNs: stampNs };
      this.spans.push(this.open);
    }
  }
}

/** Of a path that comes from the strides alone. */
export function reckonedScale({ calibration: { statureM, statureSigmaM }, options }: RunRecord): ScaleReport {
  return scaleReport(1, Math.hypot(statureSigmaM / statureM, STRIDE_SIGMA), ["stride"], options.statureM !== undefined);
}

/** Every keyframe of every map that is tied in. */
export function keyframesOf({ episodes }: RunRecord, stampNs: bigint, { camera, readout }: SlamMap): KeyframeUpdate {
  const keyframes = [...episodes.values()].flatMap((episode) => episode.placedKeyframes());
  return {
    stampNs,
    intrinsics: camera.intrinsics,
    readout: readout.value,
    keyframes: keyframes.sort((a, b) => Number(a.stampNs - b.stampNs)),
    isCorrection: true,
  };
}

function mapsOf({ episodes }: RunRecord, refined?: RefinedRun): RefinedMap[] {
  return [...episodes.values()].flatMap(({ map, mapId, tie }) =>
    tie ? [describeMap({ map, mapId, placement: tie }, refined?.qualities.get(map) ?? measureMap(map), [])] : [],
  );
}

/** `live` is the report as it stood before the refinement, if there was one. */
export function summarise(record: RunRecord, stampNs: bigint, live: WearerReport, refined?: RefinedRun): RunOutcome {
  const maps = mapsOf(record, refined);
  const longest = maps.toSorted((a, b) => b.path.length - a.path.length).at(0);
  const main = [...record.episodes.values()].find(({ mapId }) => mapId === longest?.mapId);
  const scenery = joinedScenery(maps);
  const blind = new BlindSpans();
  for (const shot of record.film.shots) blind.add(shot.stampNs, record.cameraSeen(shot) === undefined);
  const { timing, calibration } = record;
  return {
    scenery: { ...scenery, path: refined?.path ?? scenery.path },
    bodies: refined?.bodies ?? [],
    maps,
    keyframes: main && keyframesOf(record, stampNs, main.map),
    scale: longest?.scale ?? reckonedScale(record),
    report: { ...live, timing, calibration, isBlind: false, blindSpans: refined ? blind.spans : live.blindSpans },
  };
}
