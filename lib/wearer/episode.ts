/** One map, and how it is tied to the body and the world. */
import type { Placement, ScaleReport } from "../fusion/placement.ts";
import type { Pose } from "../geometry/se3.ts";
import * as sim3 from "../geometry/sim3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { PlacedKeyframe } from "../mapping/keyframe.ts";
import { type Frame, type Keyframe, placeOf, poseOf, type SlamMap } from "../slam/map.ts";
import type { Alignment } from "./alignment.ts";

export interface Tie extends Placement {
  readonly alignment: Alignment;
}

export function scaleReport(
  metresPerUnit: number,
  sigma: number,
  cues: readonly string[],
  isStatureGiven: boolean,
): ScaleReport {
  const sources = [isStatureGiven ? "given_stature" : "population_stature", ...cues];
  return { isMetric: true, metresPerUnit, sigma, sources, upSource: "imu" };
}

export class Episode {
  readonly map: SlamMap;
  readonly mapId: number;
  /** Undefined while the map has no scale. Its frames then count for no more than lost ones. */
  tie?: Tie;
  /** The frames that were taken as keyframes. Those that the map has culled since still have a pose. */
  readonly keyframes: Set<Frame> = new Set();

  constructor(map: SlamMap, mapId: number) {
    this.map = map;
    this.mapId = mapId;
  }

  cameraAt(frame: Frame): Pose | undefined {
    return this.tie && sim3.applyToPose(this.tie.S_world_map, poseOf(frame));
  }

  /** Those from this stamp on. */
  placedKeyframes(sinceNs?: bigint): PlacedKeyframe[] {
    const { tie, mapId: chain } = this;
    if (!tie) return [];
    const frames =
      sinceNs === undefined
        ? [...this.keyframes]
        : this.map.frames
            .slice(this.map.frames.findLastIndex(({ stampNs }) => stampNs < sinceNs) + 1)
            .filter((frame) => this.keyframes.has(frame));
    return frames.map((frame) => {
      const { stampNs, keyframe } = frame;
      const landmarks =
        stampNs === keyframe.stampNs ? landmarksOf(keyframe, tie.S_world_map.scale) : new Float32Array();
      return { stampNs, T_world_camera: sim3.applyToPose(tie.S_world_map, poseOf(frame)), chain, landmarks };
    });
  }
}

function landmarksOf(keyframe: Keyframe, metresPerUnit: number): Float32Array {
  const values: number[] = [];
  for (const point of keyframe.points) {
    const place = placeOf(point);
    const seen = place && point.observations.findLast((observation) => observation.keyframe === keyframe);
    if (place && seen) values.push(...seen.pixel, metresPerUnit * vec3.distance(place, keyframe.T_map_camera.value.t));
  }
  return Float32Array.from(values);
}
