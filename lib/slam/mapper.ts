/** The back end's side of SLAM: finds tracked frames their map, closes loops, adjusts and culls. It knows no people. */
import { secondsBetween } from "../base/time.ts";
import type { Camera } from "../geometry/camera.ts";
import * as se3 from "../geometry/se3.ts";
import type { Similarity } from "../geometry/sim3.ts";
import * as sim3 from "../geometry/sim3.ts";
import type { Factor } from "../solver/factor.ts";
import { stretchKeyframes } from "./correction.ts";
import { cullFeatures, cullKeyframe, cullPoints, findStandIn } from "./culling.ts";
import { frameInMap, type MapUpdate, type TrackedFrame, updateForTracker } from "./exchange.ts";
import { closeLoop, couldBeDrift, driftPx, fuseWithPlace } from "./loop.ts";
import { type Frame, type Keyframe, SlamMap } from "./map.ts";
import { adjustWindow } from "./mapping.ts";
import { REDETECTION_SIGMA_PX } from "./noise.ts";
import type { Recognition } from "./place-verification.ts";
import { alignTrack, Places } from "./places.ts";

export interface MapperOptions {
  /** How long a fresh start is looked for in the old maps before it gets a new one. */
  readonly searchS: number;
  /** Beyond this many keyframes, a map keeps only those with a view that is new to it. */
  readonly cullAboveKeyframes: number;
  /** The newest frames of a map that keep their features, about 5 kB each, to be located again at the end. */
  readonly framesWithFeatures: number;
}

/** The keyframes that each bundle adjustment moves, unless a rig says otherwise. */
export const WINDOW_KEYFRAMES = 8;

export const MAPPER_DEFAULTS: MapperOptions = { searchS: 0.25, cullAboveKeyframes: 400, framesWithFeatures: 6000 };

/** Up to this much drift, fusing the points is enough: the window's adjustment then pulls it out. */
const MAX_FUSED_DRIFT_PX = 3 * REDETECTION_SIGMA_PX;
/** A loop or a change of map needs a second keyframe to agree, within this many keyframes and pixels. */
const CONFIRMATION = { keyframes: 3, driftPx: 8 * REDETECTION_SIGMA_PX };
/** Neighbouring keyframes show much the same, so only one in this many looks for an old place, unless one is pending. */
const KEYFRAMES_PER_RECOGNITION = 3;
/** Keyframes are culled this many windows behind the newest, where no solve holds them any more. */
const RETIREMENT_WINDOWS = 2;
/** Keyframes this near to a loop's closing repeat an old view, but they are all that holds the loop together. */
const SEAM_S = 1;

/** Where the front end's present frame and unit lie in a map. */
interface Anchor {
  readonly map: SlamMap;
  readonly S_map_track: Similarity;
}

export class Mapper {
  private readonly camera: Camera;
  private readonly isCalibrated: boolean;
  private readonly windowKeyframes: number;
  private readonly options: MapperOptions;
  private readonly places: Places = new Places();
  private keyframeCount = 0;
  private anchor?: Anchor;
  /** The front end's `mapId`, for which the anchor holds. */
  private anchoredId?: number;
  private search?: {
    readonly mapId: number;
    readonly sinceNs: bigint;
    readonly stampNs: bigint;
    readonly found?: Recognition;
  };
  /** A recognition that awaits its confirmation. */
  private proposal?: Anchor & { keyframesLeft: number };

  constructor(camera: Camera, isCalibrated: boolean, windowKeyframes: number, options: Partial<MapperOptions> = {}) {
    this.camera = camera;
    this.isCalibrated = isCalibrated;
    this.windowKeyframes = windowKeyframes;
    this.options = { ...MAPPER_DEFAULTS, ...options };
  }

  /** Whether a frame has no place: the front end is lost, or has started afresh and is still being looked for. */
  isLost(tracked: TrackedFrame): boolean {
    if (tracked.state === "lost") return true;
    if (tracked.mapId === this.anchoredId) return false;
    if (!tracked.isKeyframe) return true;
    if (!this.anchor) return false;
    const { found, sinceNs } = this.searchFor(tracked);
    return !found && secondsBetween(sinceNs, tracked.stampNs) < this.options.searchS;
  }

  /** Files a frame that is not lost, perhaps in an earlier map. A keyframe may close a loop, and must go to `adjust`. */
  add(tracked: TrackedFrame): { map: SlamMap; frame: Frame } {
    const { anchor } = this;
    let frame: Frame;
    if (!anchor || tracked.mapId !== this.anchoredId) {
      const found = anchor && this.searchFor(tracked).found;
      frame = found ? this.enter(found, alignTrack(found, tracked), tracked) : this.startMap(tracked);
      this.anchoredId = tracked.mapId;
    } else frame = tracked.isKeyframe ? this.addKeyframe(anchor, tracked) : file(anchor, tracked);
    const { map } = frame.keyframe;
    if (tracked.isKeyframe) {
      this.places.add(frame.keyframe);
      this.retire(map);
    }
    cullFeatures(map, this.options.framesWithFeatures);
    return { map, frame };
  }

  /** Adjusts the newest keyframes and their points, in one solve with `others`, which may hold keyframes' poses. */
  adjust(map: SlamMap, others: readonly Factor[] = []): MapUpdate {
    if (map !== this.anchor?.map) throw new Error("only the map of the newest frame can be adjusted");
    return updateForTracker(this.anchor.S_map_track, adjustWindow(map, this.windowKeyframes, others));
  }

  /** Takes out a drift of scale that another sensor has measured, by a factor for each of the newest keyframes. */
  stretch(factors: readonly number[]): void {
    if (!this.anchor) return;
    const { map, S_map_track } = this.anchor;
    stretchKeyframes(map, factors);
    this.anchor = { map, S_map_track: sim3.compose(map.lastCorrection, S_map_track) };
  }

  /** Searches once for each keyframe, however often it is asked. */
  private searchFor(tracked: TrackedFrame): { sinceNs: bigint; found?: Recognition } {
    const { mapId, stampNs } = tracked;
    const ongoing = this.search?.mapId === mapId ? this.search : undefined;
    if (ongoing?.stampNs === stampNs) return ongoing;
    const found = this.places.recognise(tracked, ({ map }) => canHold(map, tracked));
    this.search = { mapId, sinceNs: ongoing?.sinceNs ?? stampNs, stampNs, found };
    return this.search;
  }

  private startMap(tracked: TrackedFrame): Frame {
    const map = new SlamMap(this.camera, this.isCalibrated, this.anchor?.map.zoom.value);
    this.anchor = { map, S_map_track: sim3.matching(se3.IDENTITY, tracked.T_map_camera, 1) };
    this.proposal = undefined;
    return file(this.anchor, tracked);
  }

  /** Goes on in the map of a recognised place. */
  private enter(found: Recognition, S_map_track: Similarity, tracked: TrackedFrame): Frame {
    const { map } = found.place;
    this.anchor = { map, S_map_track };
    this.proposal = undefined;
    map.resume(tracked.stampNs);
    const frame = file(this.anchor, tracked);
    fuseWithPlace(found);
    return frame;
  }

  private addKeyframe(anchor: Anchor, tracked: TrackedFrame): Frame {
    const { map, S_map_track } = anchor;
    const count = map.keyframes.length;
    // Of two maps the larger is kept up, so that the camera never goes to and fro between them.
    const isEligible = ({ map: other, index }: Keyframe): boolean =>
      canHold(other, tracked) &&
      (other === map ? index < count - this.windowKeyframes : other.keyframes.length >= count);
    if (this.proposal && this.proposal.keyframesLeft-- === 0) this.proposal = undefined;
    const isDue = ++this.keyframeCount % KEYFRAMES_PER_RECOGNITION === 0 || this.proposal !== undefined;
    const found = isDue && this.places.recognise(tracked, isEligible, map);
    if (!found) return file(anchor, tracked);

    const S_recognised_track = alignTrack(found, tracked, map);
    if (found.place.map !== map)
      return this.confirms(found, S_recognised_track, tracked)
        ? this.enter(found, S_recognised_track, tracked)
        : file(anchor, tracked);

    const frame = file(anchor, tracked);
    const drifted = frame.keyframe.T_map_camera.value;
    if (driftPx(found, drifted) > MAX_FUSED_DRIFT_PX) {
      if (!couldBeDrift(found, drifted) || !this.confirms(found, S_recognised_track, tracked)) return frame;
      closeLoop(found.place, sim3.compose(S_recognised_track, sim3.inverse(S_map_track)), this.windowKeyframes);
      this.anchor = { map, S_map_track: sim3.compose(map.lastCorrection, S_map_track) };
      this.proposal = undefined;
    }
    fuseWithPlace(found);
    return frame;
  }

  /** Whether an earlier keyframe proposed the same anchor. If not, this one does so now. */
  private confirms(found: Recognition, S_map_track: Similarity, { T_map_camera }: TrackedFrame): boolean {
    const { proposal } = this;
    const { map } = found.place;
    this.proposal = { map, S_map_track, keyframesLeft: CONFIRMATION.keyframes };
    return (
      proposal?.map === map &&
      driftPx(found, sim3.applyToPose(proposal.S_map_track, T_map_camera)) < CONFIRMATION.driftPx
    );
  }

  private retire(map: SlamMap): void {
    const keyframe = map.keyframes.at(-1 - RETIREMENT_WINDOWS * this.windowKeyframes);
    if (!keyframe) return;
    cullPoints(keyframe);
    if (map.keyframes.length <= this.options.cullAboveKeyframes) return;
    const isOnSeam = map.loops.some(({ stampNs }) => Math.abs(secondsBetween(stampNs, keyframe.stampNs)) < SEAM_S);
    const standIn = !isOnSeam && findStandIn(keyframe, this.windowKeyframes);
    if (standIn) cullKeyframe(keyframe, standIn);
  }
}

/** A map without depth cannot say where a camera is that has moved. */
function canHold(map: SlamMap, { state }: TrackedFrame): boolean {
  return map.hasDepth || state === "turning";
}

/** A front end that is turning in a map with depth has yet to hear of it. Its landmarks lie about one unit away. */
function file({ map, S_map_track }: Anchor, tracked: TrackedFrame): Frame {
  const frame: TrackedFrame =
    map.hasDepth && tracked.state === "turning"
      ? { ...tracked, state: "moving", inverseDepths: tracked.inverseDepths.map(() => 1) }
      : tracked;
  return map.add(frameInMap(S_map_track, frame));
}
