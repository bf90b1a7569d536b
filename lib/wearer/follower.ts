/** The wearer's body while running: by dead reckoning, drawn to the camera where it sees and to the terrain where it does not. */
import { solesOf } from "../body/feet.ts";
import { poseBody } from "../body/kinematics.ts";
import type { PlacedBody } from "../body/placed-body.ts";
import type { Pose } from "../geometry/se3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { Shot } from "./film.ts";
import { LegOdometer } from "./leg-odometer.ts";
import { bodyAt, cameraAt, FIRST_FIX, type Fix, followed } from "./reckoning.ts";
import type { RunRecord } from "./record.ts";

interface Placed {
  readonly body: PlacedBody;
  readonly timeS: number;
  readonly fix: Fix;
  readonly wasSeen: boolean;
}

/** A frame waits this long beyond the lag for IMUs that have stopped. */
const PATIENCE_S = 1;
/** Stamps in text files are rounded to about this. */
const SAME_TIME_S = 1e-3;
/** The physics answers within this many bodies. */
const REMEMBERED_BODIES = 32;
/** Blind, the height takes this share of each correction by the terrain that exceeds the physics's own play. */
const TERRAIN = { share: 0.1, playM: 0.01 };
/** The camera is carried this far beyond IMUs that lag. */
const MAX_EXTRAPOLATION_S = 0.5;

export class Follower {
  readonly legs: LegOdometer = new LegOdometer();
  fix: Fix = FIRST_FIX;
  private readonly record: RunRecord;
  /** The stamps that are yet to get a body, with the frame if they are a frame's. */
  private readonly waiting: { readonly stampNs: bigint; readonly shot?: Shot }[] = [];
  private readonly placed: Placed[] = [];

  constructor(record: RunRecord) {
    this.record = record;
  }

  /** Stamps that do not rise are passed over. */
  want(stampNs: bigint, shot?: Shot): void {
    const { waiting, record } = this;
    const lastNs = waiting.at(-1)?.stampNs ?? this.placed.at(-1)?.body.stampNs;
    if (lastNs === undefined || stampNs > lastNs) waiting.push({ stampNs, shot });
    const overdueS = record.secondsAt(stampNs) - Math.max(0, record.timing.lagS) - PATIENCE_S;
    while (waiting.length > 0 && record.secondsAt(waiting[0].stampNs) < overdueS) waiting.shift();
  }

  /** The body at the oldest stamp that is wanted, once the IMUs have reached it. */
  next(): PlacedBody | undefined {
    const { record, waiting, placed } = this;
    const { log, calibration, timing } = record;
    const timeOf = (stampNs: bigint): number => record.secondsAt(stampNs) + timing.lagS;
    const isReached = (): boolean => waiting.length > 0 && timeOf(waiting[0].stampNs) <= log.endS + SAME_TIME_S;
    while (isReached() && !log.covers(timeOf(waiting[0].stampNs))) waiting.shift();
    const { stampNs, shot } = (isReached() && waiting.shift()) || {};
    if (stampNs === undefined) return undefined;
    const seen = shot && record.cameraSeen(shot);
    if (seen) this.fix = followed(this.fix, seen, log.at(record.imuTimeOf(shot)), calibration);
    const body = bodyAt(this.fix, log, timeOf(stampNs), calibration, stampNs);
    if (placed.push({ body, timeS: timeOf(stampNs), fix: this.fix, wasSeen: seen !== undefined }) > REMEMBERED_BODIES)
      placed.shift();
    return body;
  }

  /** Where the IMUs put the camera at a time on their clock. Undefined if they are silent. */
  cameraAt(timeS: number): Pose | undefined {
    const { log, calibration } = this.record;
    const aheadS = Math.max(0, timeS - log.endS);
    if (aheadS > MAX_EXTRAPOLATION_S || !log.covers(timeS - aheadS)) return undefined;
    const moment = log.at(timeS);
    const walked = vec3.addScaled(moment.walked, vec3.at(log.jointVelocitiesAt(timeS), 0), aheadS);
    return cameraAt(this.fix, { ...moment, walked }, calibration);
  }

  /** Takes what the physics made of an earlier body. `loadsN` has the ground's force on each of `SOLE_SITES`. */
  correct(corrected: PlacedBody, loadsN: readonly number[]): void {
    const given = this.placed.find(({ body }) => body.stampNs === corrected.stampNs);
    if (!given) return;
    this.legs.add(given.timeS, corrected, loadsN, given.fix.headingRad);
    const site = loadsN.indexOf(Math.max(...loadsN));
    if (given.wasSeen || loadsN[site] === 0) return;
    const [before, after] = [given.body, corrected].map((body) => solesOf(poseBody(body))[site][2]);
    const { walked, pelvis } = this.fix;
    // What earlier corrections have already made up for since that body was placed.
    const madeUpM = walked === given.fix.walked ? pelvis[2] - given.fix.pelvis[2] : 0;
    const riseM = after - before - madeUpM;
    if (Math.abs(riseM) > TERRAIN.playM)
      this.fix = { ...this.fix, pelvis: vec3.addScaled(pelvis, vec3.UNIT_Z, TERRAIN.share * riseM) };
  }
}
