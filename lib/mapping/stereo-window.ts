/** The latest keyframes' images. Each waits here for its pose, has one turn as a reference, and serves as a neighbour. */
import { isDeepStrictEqual } from "node:util";

import { secondsBetween } from "../base/time.ts";
import * as mat3 from "../geometry/mat3.ts";
import * as se3 from "../geometry/se3.ts";

import * as vec3 from "../geometry/vec3.ts";
import { GLOBAL_SHUTTER, type Readout } from "../slam/shutter.ts";
import type { DepthMap } from "./depth-map.ts";
import type { KeyframeUpdate, PlacedKeyframe } from "./keyframe.ts";
import type { KeyframePoses } from "./keyframe-poses.ts";
import { chooseNeighbours, nearestDepthM } from "./neighbours.ts";
import { fillPlainSurfaces } from "./plain-surfaces.ts";
import { type Photo, type Picture, Rectifier, Reducer, type Snapshot } from "./rectifier.ts";
import { Stereo } from "./stereo.ts";

interface Entry {
  readonly stampNs: bigint;
  readonly snapshot: Snapshot;
  picture?: Picture;
  placed?: Pick<PlacedKeyframe, "chain">;
  hasHadTurn: boolean;
}

/** Enough for the seconds before vision is tied to the body. */
const MAX_IMAGES = 64;
/** A keyframe that follows another sooner is too close to it to add a baseline. */
const MIN_IMAGE_PERIOD_S = 0.09;
/** A reference waits for this many later keyframes, which settle its pose and see round a turn, but only this long. */
const WAIT = { keyframes: 3, atMostS: 1 };
/** Keyframes further apart in the sequence were never adjusted together. */
const REACH_KEYFRAMES = 8;
const NEIGHBOURS = 4;
/** With one neighbour, a repeated pattern matches anywhere. */
const MIN_NEIGHBOURS = 2;

export class StereoWindow {
  private readonly poses: KeyframePoses;
  private readonly sidePx: number;
  private readonly entries: Entry[] = [];
  private readonly reducer = new Reducer();
  private readonly stereo = new Stereo();
  private rectifier?: Rectifier;
  private readout: Readout = GLOBAL_SHUTTER;

  constructor(poses: KeyframePoses, sidePx: number) {
    this.poses = poses;
    this.sidePx = sidePx;
  }

  get stampsNs(): bigint[] {
    return this.entries.map(({ stampNs }) => stampNs);
  }

  add(stampNs: bigint, photo: Photo): void {
    const last = this.entries.at(-1);
    if (last && secondsBetween(last.stampNs, stampNs) < MIN_IMAGE_PERIOD_S) return;
    this.entries.push({ stampNs, snapshot: this.reducer.reduce(photo, this.sidePx), hasHadTurn: false });
    if (this.entries.length > MAX_IMAGES) this.entries.shift();
  }

  update({ intrinsics, readout = GLOBAL_SHUTTER, keyframes }: KeyframeUpdate): void {
    this.readout = readout;
    if (!isDeepStrictEqual(intrinsics, this.rectifier?.camera.intrinsics)) {
      this.rectifier = new Rectifier(intrinsics, this.sidePx);
      for (const entry of this.entries) entry.picture = undefined;
    }
    const byStamp = new Map(keyframes.map((keyframe) => [keyframe.stampNs, keyframe]));
    for (const entry of this.entries) entry.placed = byStamp.get(entry.stampNs) ?? entry.placed;
  }

  /** The stamp of the next keyframe whose turn has come by `nowNs`. With no time, the recording has ended. */
  nextTurn(nowNs?: bigint): bigint | undefined {
    const [next, ...later] = this.entries.filter(({ placed, hasHadTurn }) => placed && !hasHadTurn);
    if (!next) return undefined;
    if (nowNs !== undefined && later.length < WAIT.keyframes && secondsBetween(next.stampNs, nowNs) < WAIT.atMostS)
      return undefined;
    next.hasHadTurn = true;
    return next.stampNs;
  }

  /** Undefined if too few keyframes see the same from elsewhere, as in a turn on the spot. */
  match(stampNs: bigint): { map: DepthMap; neighboursNs: bigint[] } | undefined {
    const { entries, poses, rectifier } = this;
    const index = entries.findIndex((entry) => entry.stampNs === stampNs);
    const { placed } = entries[index];
    if (!placed || !rectifier) return undefined;
    const candidates = entries.filter(
      (entry, at) => at !== index && Math.abs(at - index) <= REACH_KEYFRAMES && entry.placed?.chain === placed.chain,
    );
    const relative = candidates.map((entry) => se3.between(poses.at(stampNs), poses.at(entry.stampNs)));
    const landmarks = poses.landmarksAt(stampNs);
    const chosen = chooseNeighbours(rectifier.fine, landmarks, relative, NEIGHBOURS);
    if (chosen.length < MIN_NEIGHBOURS) return undefined;
    const pictureOf = (entry: Entry): Picture => {
      entry.picture ??= rectifier.rectify(entry.snapshot, this.readout);
      return entry.picture;
    };
    const neighbours = chosen.map((at) => ({
      picture: pictureOf(candidates[at]),
      T_neighbour_reference: se3.inverse(relative[at]),
    }));
    const picture = pictureOf(entries[index]);
    const map = this.stereo.match(rectifier, picture, neighbours, nearestDepthM(landmarks));
    fillPlainSurfaces(map, picture.coarse, mat3.applyTransposed(poses.at(stampNs).R, vec3.UNIT_Z));
    return { map, neighboursNs: chosen.map((at) => candidates[at].stampNs) };
  }
}
