/** A map at the end of a run, placed in the world. */
import type { PlacedBody } from "../body/placed-body.ts";
import type { Camera } from "../geometry/camera.ts";
import * as sim3 from "../geometry/sim3.ts";
import { poseOf, type SlamMap } from "../slam/map.ts";
import type { MapQuality } from "../slam/mapping.ts";
import type { Placement, ScaleReport } from "./placement.ts";
import { type Scenery, sceneryOf } from "./scenery.ts";

export interface RefinedMap extends Scenery {
  readonly mapId: number;
  readonly camera: Camera;
  readonly bodies: readonly PlacedBody[];
  readonly scale: ScaleReport;
  readonly quality: MapQuality;
  readonly hasDepth: boolean;
  readonly keyframeCount: number;
  readonly loopStampsNs: readonly bigint[];
  readonly relocalisationStampsNs: readonly bigint[];
}

export function describeMap(
  { map, mapId, placement }: { readonly map: SlamMap; readonly mapId: number; readonly placement: Placement },
  quality: MapQuality,
  bodies: readonly PlacedBody[],
): RefinedMap {
  const { S_world_map, report } = placement;
  return {
    mapId,
    camera: map.camera,
    path: map.frames.map((frame) => ({
      stampNs: frame.stampNs,
      T_world_camera: sim3.applyToPose(S_world_map, poseOf(frame)),
    })),
    points: sceneryOf(map.keyframes, S_world_map).points,
    bodies,
    scale: report,
    quality,
    hasDepth: map.hasDepth,
    keyframeCount: map.keyframes.length,
    loopStampsNs: map.loops.map(({ stampNs }) => stampNs),
    relocalisationStampsNs: map.relocalisations,
  };
}
