/** One map and the people seen in it. */
import { clamp } from "../base/statistics.ts";
import type { BodyFit } from "../body/first-fit.ts";
import type { MotionPredictor } from "../body/forecaster.ts";
import type { PlacedBody } from "../body/placed-body.ts";
import { meanShape, POPULATION_STATURE, type Shape } from "../body/shape.ts";
import type { Pose } from "../geometry/se3.ts";
import * as sim3 from "../geometry/sim3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import { type Frame, medianInverseDepth, poseOf, type SlamMap } from "../slam/map.ts";
import type { Factor } from "../solver/factor.ts";
import { type Alignment, align, floorHeightM, type KnownStature } from "./alignment.ts";
import { cueOf } from "./cues.ts";
import { bodyOf, type Glimpse, refocused } from "./glimpse.ts";
import { bridge } from "./hindsight.ts";
import { LivePeople, type WindowOptions } from "./live-people.ts";
import { type Placement, placeBlindly, placeByPeople, type Start } from "./placement.ts";
import { Refinement, type RefinementOptions } from "./refine-people.ts";
import { placesSeenFrom } from "./scenery.ts";
import { type Arrival, Sightings } from "./sightings.ts";
import type { Run } from "./stretch.ts";

/** What the refinement needs to know beyond its own map. */
export interface Hindsight {
  /** The id that someone ends with, or undefined for a false detection. */
  finalId(id: number): number | undefined;
  /** Of the people in earlier maps. The refinement adds its own. */
  readonly shapes: Map<number, Shape>;
  readonly known?: KnownStature;
  readonly model?: MotionPredictor;
}

/** The live alignment looks back this far. */
const LIVE_SIGHTINGS = 1500;
export const LIVE_KEYFRAMES = 100;
/** It is redone after this share of the map's age, within these bounds: often at first, when it changes most. */
const REALIGN_SHARE = 0.15;
const REALIGN_RANGE_S = [0.1, 2] as const;
/** The ground under the live window takes its points from this many keyframes. */
const GROUND_KEYFRAMES = 20;

export class Episode {
  readonly mapId: number;
  readonly map: SlamMap;
  placement: Placement;
  private start: Start;
  private readonly options: WindowOptions & RefinementOptions;
  private readonly sightings: Sightings;
  private live?: { readonly people: LivePeople; alignment: Alignment; hadDepth: boolean; corrections: number };
  private nextAlignmentS = 0;

  constructor(mapId: number, map: SlamMap, start: Start, options: WindowOptions & RefinementOptions) {
    this.mapId = mapId;
    this.map = map;
    this.start = start;
    this.options = options;
    this.sightings = new Sightings(map);
    this.placement = placeBlindly(start);
  }

  /** Where a map that follows this frame is supposed to begin: here, and before a scene of the same depth. */
  startAfter(frame: Frame): Start {
    const depth = this.map.hasDepth ? 1 / medianInverseDepth(frame.keyframe) : 1;
    return { T_world_camera: this.cameraAt(frame), scale: this.placement.S_world_map.scale * (depth > 0 ? depth : 1) };
  }

  cameraAt(frame: Frame): Pose {
    return sim3.applyToPose(this.placement.S_world_map, poseOf(frame));
  }

  /** Where a frame's own fit puts someone of the mean stature. */
  pelvisOf(frame: Frame, fit: BodyFit): Vec3 {
    return bodyOf(refocused(fit, this.map.zoom.value), this.cameraAt(frame), meanShape()).T_world_pelvis.t;
  }

  /** Someone as they were last seen, in the world as it now stands. */
  lastSeen(id: number): PlacedBody | undefined {
    const glimpse = this.sightings.lastOf(id);
    return glimpse && this.place(glimpse, this.live?.people.shapeOf(id) ?? meanShape());
  }

  /** Takes the newest frame and its people. On a keyframe, `adjust` must adjust the map along with the factors given. */
  observe(
    frame: Frame,
    people: readonly Arrival[],
    known: KnownStature | undefined,
    adjust?: (others: readonly Factor[]) => void,
  ): void {
    const timeS = this.sightings.timeOf(frame);
    const isJoint = this.live?.people.isJoint === true;
    if (!isJoint) adjust?.([]);
    const glimpses = people.map((person) => this.sightings.add(frame, person));
    const isRealigned = this.isAlignmentDue(timeS, people.length > 0);
    if (isRealigned) this.realign(frame, known);
    if (!this.live) return;

    const { people: live, alignment } = this.live;
    live.step(glimpses, frame, timeS, isJoint ? adjust : undefined);
    if (adjust && people.length > 0) live.survey(this.places(GROUND_KEYFRAMES) ?? []);
    if (adjust || isRealigned) this.adopt({ ...alignment, scale: live.scale }, known);
  }

  /** Lets go of what only the refinement needs, so that memory grows with the map and not with time. */
  forget(): void {
    const needed = this.sightings.keepEnds(LIVE_SIGHTINGS);
    this.map.forgetFrames((frame) => needed.has(frame));
  }

  /** Refines the people in a map that has itself been refined, and places all anew. */
  async refine(start: Start, { finalId, shapes, known, model }: Hindsight): Promise<PlacedBody[]> {
    this.start = start;
    this.placement = placeBlindly(start);
    const sightings = this.sightings.renamed(finalId);
    if (sightings.count === 0) return [];
    const alignment = align(sightings.cues(), this.places(Number.POSITIVE_INFINITY), known);
    const refinement = new Refinement(this.map, sightings.glimpses(), alignment, shapes, this.options);
    await refinement.solve(model);

    const { runs, scale } = refinement;
    for (const run of runs) shapes.set(run.glimpses[0].id, run.person.shape.value);
    const staturesM = new Map(runs.map((run) => [run.glimpses[0].id, run.person.shape.value[0]]));
    const cues = runs
      .flatMap((run) => run.glimpses.map((one) => cueOf(one, run.person.shape.value.with(0, POPULATION_STATURE.meanM))))
      .sort((a, b) => a.timeS - b.timeS);
    const refined = { ...alignment, scale, staturesM };
    this.adopt({ ...refined, floorM: floorHeightM(cues, refined) }, known);
    const bodies: PlacedBody[] = [];
    for (const run of runs) for (const body of await this.bodiesOf(run, model)) bodies.push(body);
    return bodies.sort((a, b) => Number(a.stampNs - b.stampNs) || a.id - b.id);
  }

  /** The run's bodies in the world, with those of the frames in which the person was hidden. */
  private async bodiesOf({ person, glimpses }: Run, model?: MotionPredictor): Promise<PlacedBody[]> {
    const { frames } = this.map;
    const seen = glimpses.map((glimpse) => ({ ...this.place(glimpse, person.shape.value), timeS: glimpse.timeS }));
    const bodies: PlacedBody[] = [...seen];
    for (let at = 1, before = frames.indexOf(glimpses[0].frame); at < glimpses.length; at++) {
      const after = frames.indexOf(glimpses[at].frame, before);
      const hidden = frames.slice(before + 1, after);
      before = after;
      if (hidden.length === 0) continue;
      const timesS = hidden.map((frame) => this.sightings.timeOf(frame));
      for (const [index, body] of (await bridge(model, seen, at - 1, timesS)).entries())
        bodies.push({ ...body, id: seen[at].id, stampNs: hidden[index].stampNs, isPredicted: true });
    }
    return bodies;
  }

  private isAlignmentDue(timeS: number, isAnyoneSeen: boolean): boolean {
    const { live, map } = this;
    if (live && (live.hadDepth !== map.hasDepth || live.corrections !== map.corrections)) return true;
    return isAnyoneSeen && timeS >= this.nextAlignmentS;
  }

  private realign(frame: Frame, known?: KnownStature): void {
    const { map, sightings } = this;
    const timeS = this.sightings.timeOf(frame);
    this.nextAlignmentS = timeS + clamp(REALIGN_SHARE * timeS, ...REALIGN_RANGE_S);
    const fresh = align(sightings.cues(-LIVE_SIGHTINGS), this.places(LIVE_KEYFRAMES), known);
    // The floor stays the one that people stood on first.
    const floorM =
      sightings.count > LIVE_SIGHTINGS ? floorHeightM(sightings.cues(0, LIVE_SIGHTINGS), fresh) : fresh.floorM;
    const alignment = { ...fresh, floorM };
    const people = this.live?.people ?? new LivePeople(map, this.options, alignment, frame, timeS);
    const hasMapMoved = this.live !== undefined && this.live.corrections !== map.corrections;
    people.realign(alignment, this.places(GROUND_KEYFRAMES) ?? [], frame, timeS, hasMapMoved);
    this.live = { people, alignment, hadDepth: map.hasDepth, corrections: map.corrections };
  }

  private adopt(alignment: Alignment, known?: KnownStature): void {
    this.placement = placeByPeople(this.start, alignment, known !== undefined && alignment.staturesM.has(known.id));
  }

  private places(keyframeCount: number): Vec3[] | undefined {
    return this.map.hasDepth ? placesSeenFrom(this.map.keyframes.slice(-keyframeCount)) : undefined;
  }

  private place(glimpse: Glimpse, shape: Shape): PlacedBody {
    const { id, frame } = glimpse;
    return { ...bodyOf(glimpse, this.cameraAt(frame), shape), id, stampNs: frame.stampNs, isPredicted: false };
  }
}
