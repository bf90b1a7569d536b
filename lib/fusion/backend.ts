/** The back end: keeps the maps and the people in them as one estimate, live, and refines all at the end. */
import type { SeenPerson } from "../body/first-fit.ts";
import type { Forecast, MotionPredictor } from "../body/forecaster.ts";
import type { PlacedBody } from "../body/placed-body.ts";
import type { Camera } from "../geometry/camera.ts";
import type { Pose } from "../geometry/se3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { MapUpdate, TrackedFrame } from "../slam/exchange.ts";
import type { Frame, SlamMap } from "../slam/map.ts";
import { Mapper, type MapperOptions, WINDOW_KEYFRAMES } from "../slam/mapper.ts";
import { measureMap, refineMap } from "../slam/mapping.ts";
import { Renumbering } from "../slam/renumbering.ts";
import type { Factor } from "../solver/factor.ts";
import type { KnownStature } from "./alignment.ts";
import { Episode, type Hindsight, LIVE_KEYFRAMES } from "./episode.ts";
import type { WindowOptions } from "./live-people.ts";
import { FIRST_START, type ScaleReport, type Start } from "./placement.ts";
import type { RefinementOptions } from "./refine-people.ts";
import { describeMap, type RefinedMap } from "./refined-map.ts";
import { Roster } from "./roster.ts";
import { type Scenery, sceneryOf } from "./scenery.ts";

export interface BackendOptions extends WindowOptions, RefinementOptions {
  readonly windowKeyframes: number;
  /** The main person's, if it is known. The main person is the one who fills the image most over the run. */
  readonly statureM?: number;
  /** Someone seen in fewer frames is taken for a false detection, and left out of the refined result. */
  readonly minTrackFrames: number;
}

export const BACKEND_DEFAULTS: BackendOptions = {
  windowKeyframes: WINDOW_KEYFRAMES,
  windowFrames: 3,
  minTrackFrames: 8,
  motionFactors: true,
  groundFactors: true,
};

/** If a new placement of the map moves the camera farther than this, people's remembered places are void. */
const MAX_WORLD_SHIFT_M = 0.3;
/** Without a history, the past is cleared out once in this many frames. */
const FORGETTING_FRAMES = 256;

/** The causal estimate of one frame. */
export interface LiveEstimate {
  readonly T_world_camera: Pose;
  readonly bodies: readonly PlacedBody[];
  /** The lasting id of each person seen, in their order. */
  readonly personIds: readonly number[];
  readonly scale: ScaleReport;
  /** For a keyframe. */
  readonly update?: MapUpdate;
}

interface Moment {
  readonly episode: Episode;
  readonly frame: Frame;
}

function startAfter(moment?: Moment): Start {
  return moment?.episode.startAfter(moment.frame) ?? FIRST_START;
}

export class Backend {
  private readonly mapper: Mapper;
  private readonly options: BackendOptions;
  private readonly numbers: Renumbering = new Renumbering();
  private readonly roster: Roster = new Roster();
  /** In the order in which they began, each with the moment before that. */
  private readonly episodes: Map<Episode, Moment | undefined> = new Map();
  private now?: Moment;
  private frameCount = 0;
  private keepsHistory = true;

  constructor(camera: Camera, isCalibrated: boolean, options: Partial<BackendOptions & MapperOptions> = {}) {
    this.options = { ...BACKEND_DEFAULTS, ...options };
    this.mapper = new Mapper(camera, isCalibrated, this.options.windowKeyframes, options);
  }

  /**
   * `forecasts` are the motion model's, from the bodies of earlier steps. Undefined for a lost frame: with no camera pose,
   * nobody can be placed.
   */
  step(
    given: TrackedFrame,
    people: readonly SeenPerson[],
    forecasts: readonly Forecast[] = [],
  ): LiveEstimate | undefined {
    const tracked = this.numbers.toBackEnd(given);
    if (this.mapper.isLost(tracked)) return undefined;
    this.frameCount++;
    const { roster } = this;
    const { map, frame } = this.mapper.add(tracked);
    const episode = this.enter(tracked.mapId, map);
    this.now = { episode, frame };
    const expected = roster.expect(episode, frame, forecasts);
    const arrivals = roster.identify(episode, frame, people, expected);

    let update: MapUpdate | undefined;
    const adjust = (others: readonly Factor[]): void => {
      update = this.numbers.toFrontEnd(this.mapper.adjust(map, others));
    };
    const before = episode.cameraAt(frame);
    episode.observe(frame, arrivals, this.knownStature(), tracked.isKeyframe ? adjust : undefined);
    const T_world_camera = episode.cameraAt(frame);
    if (vec3.distance(before.t, T_world_camera.t) > MAX_WORLD_SHIFT_M) roster.identities.forgetPlaces();
    if (!this.keepsHistory && this.frameCount % FORGETTING_FRAMES === 0) episode.forget();
    const bodies = roster.bodies(episode, frame, arrivals, expected);
    return { T_world_camera, bodies, personIds: arrivals.map(({ id }) => id), scale: episode.placement.report, update };
  }

  get canRefine(): boolean {
    return this.keepsHistory;
  }

  /** Gives up the refinement. From now on memory grows with the maps alone, and the live estimate stays the same. */
  dropHistory(): void {
    this.keepsHistory = false;
  }

  /** The latest keyframes and their points, as they now stand. */
  recentScenery(): Scenery {
    if (!this.now) return { path: [], points: [] };
    const { map, placement } = this.now.episode;
    return sceneryOf(map.keyframes.slice(-LIVE_KEYFRAMES), placement.S_world_map);
  }

  async refine(model?: MotionPredictor): Promise<RefinedMap[]> {
    if (!this.keepsHistory) throw new Error("the refinement needs the history, which has been dropped");
    const minFrames = Math.min(this.options.minTrackFrames, this.frameCount / 2);
    const totals = this.roster.totals();
    const finalId = (given: number): number | undefined => {
      const id = this.roster.identities.finalId(given);
      return (totals.get(id)?.frames ?? 0) >= minFrames ? id : undefined;
    };
    const hindsight: Hindsight = { finalId, shapes: new Map(), known: this.knownStature(), model };
    const maps: RefinedMap[] = [];
    for (const [episode, before] of this.episodes) {
      const quality = refineMap(episode.map);
      const bodies = await episode.refine(startAfter(before), hindsight);
      maps.push(describeMap(episode, quality, bodies));
    }
    return maps;
  }

  /** The maps without the refinement, and so without bodies. */
  asItStands(): RefinedMap[] {
    return [...this.episodes.keys()].map((episode) => describeMap(episode, measureMap(episode.map), []));
  }

  private enter(mapId: number, map: SlamMap): Episode {
    const { now, episodes } = this;
    if (now?.episode.map === map) return now.episode;
    this.roster.identities.forgetPlaces();
    const earlier = [...episodes.keys()].find((episode) => episode.map === map);
    const episode = earlier ?? new Episode(mapId, map, startAfter(now), this.options);
    if (!earlier) episodes.set(episode, now);
    return episode;
  }

  private knownStature(): KnownStature | undefined {
    const { statureM } = this.options;
    const totals = [...this.roster.totals()];
    if (statureM === undefined || totals.length === 0) return undefined;
    const [id] = totals.reduce((main, other) => (other[1].lengthPx > main[1].lengthPx ? other : main));
    return { id, statureM };
  }
}
