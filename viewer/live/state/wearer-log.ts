/** The last few seconds of a wearer, for the plots. Its size does not grow with time. */
import { secondsBetween } from "../../../lib/base/time.ts";
import { JOINT, JOINT_NAMES } from "../../../lib/body/skeleton.ts";
import type { GroundForce } from "../../../lib/formats/ground-force.ts";
import type { Stretch } from "../../../lib/formats/report/replay.ts";
import * as mat3 from "../../../lib/geometry/mat3.ts";
import * as vec3 from "../../../lib/geometry/vec3.ts";
import { nanosecondsOf, stampOf } from "../../../lib/graph/stamps.ts";
import type { Time } from "../../../msgs/generated/builtin_interfaces.ts";
import type { Body, BodyArray, WearerCalibration } from "../../../msgs/generated/kinegraph_msgs.ts";
import { type WearerRecord, wearerSample } from "../../wearer/record.ts";
import { RecentMap } from "./recent.ts";
import { Trace } from "./trace.ts";

const WINDOW_S = 10;
/** That long at the IMUs' rate. */
const MAX_FRAMES = 600;

interface Entry {
  body?: Pick<Body, "id" | "joints" | "contacts">;
  forces?: readonly GroundForce[];
}

export class WearerLog {
  calibration: WearerCalibration | undefined;
  private readonly entries = new RecentMap<bigint, Entry>(MAX_FRAMES);
  private readonly trace = new Trace();

  /** The physics answers after the back end, so its body replaces the back end's. */
  addBodies({ header, bodies: [body] }: BodyArray, isCorrected: boolean): void {
    if (!body) return;
    const { id, joints, contacts } = body;
    const entry = this.entryAt(stampOf(header));
    if (isCorrected || !entry.body) entry.body = { id, joints, contacts };
    if (!isCorrected)
      this.trace.add(header.frame_id, stampOf(header), { R: mat3.IDENTITY, t: vec3.at(joints, JOINT.pelvis) });
  }

  addForces(stampNs: bigint, forces: readonly GroundForce[]): void {
    this.entryAt(stampNs).forces = forces;
  }

  /** In seconds since `stampNs`. A span without an end goes on, as does the first until vision is tied in. */
  blindAt(stampNs: bigint): Stretch[] {
    if (!this.calibration?.has_camera) return [];
    const { initialisations, blind_starts, blind_ends } = this.calibration;
    const since = (stamp: Time | undefined): number =>
      stamp ? secondsBetween(stampNs, nanosecondsOf(stamp)) : Infinity;
    if (initialisations.length === 0) return [{ fromS: -Infinity, toS: Infinity }];
    return blind_starts.map((start, at) => ({ fromS: since(start), toS: since(blind_ends[at]) }));
  }

  /** Up to a stamp, which is time 0. */
  recordUntil(endNs: bigint): WearerRecord {
    const samples = [...this.entries].flatMap(([stampNs, { body, forces }]) => {
      const timeS = secondsBetween(endNs, stampNs);
      if (!body || timeS > 0 || timeS < -WINDOW_S) return [];
      return wearerSample(
        timeS,
        { ...body, joints: JOINT_NAMES.map((_, joint) => vec3.at(body.joints, joint)) },
        forces,
      );
    });
    samples.sort((a, b) => a.timeS - b.timeS);
    return { samples, earlier: this.trace.positions, blind: this.blindAt(endNs), bridged: [] };
  }

  private entryAt(stampNs: bigint): Entry {
    const entry = this.entries.get(stampNs) ?? {};
    this.entries.set(stampNs, entry);
    return entry;
  }
}
