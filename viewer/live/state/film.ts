/** The last few frames. A picture waits here for its estimate, since an overlay from another frame looks like an error. */
import { secondsBetween } from "../../../lib/base/time.ts";
import type { GroundForce } from "../../../lib/formats/ground-force.ts";
import type { Pose } from "../../../lib/geometry/se3.ts";
import type { Body, SeenBody } from "../../../msgs/generated/kinegraph_msgs.ts";
import type { CompressedImage, Image } from "../../../msgs/generated/sensor_msgs.ts";
import { RecentMap } from "./recent.ts";

/** A picture waits no longer than this. The limits below hold that long at 60 Hz, and for raw images of 640×480. */
const MAX_WAIT_S = 1;
const MAX_FRAMES = 90;
const MAX_PICTURE_BYTES = 64e6;

export type Picture = Image | CompressedImage;

export interface Frame {
  readonly stampNs: bigint;
  picture?: Picture;
  seen?: readonly SeenBody[];
  /** The back end answers every frame with its bodies, and then with a pose unless tracking is lost. */
  bodies?: readonly Body[];
  T_world_camera?: Pose;
  /** The physics answers later, if it runs. */
  corrected?: readonly Body[];
  forces?: readonly GroundForce[];
}

export function bodiesOf(frame: Frame | undefined): readonly Body[] {
  return frame?.corrected ?? frame?.bodies ?? [];
}

export class Film {
  /** In the order of arrival, which other people's stamps need not follow. */
  private readonly frames = new RecentMap<bigint, Frame>(MAX_FRAMES);
  /** Outlasts the other frames, since a camera may be much slower than the poses. */
  private lastPictured: Frame | undefined;

  add(stampNs: bigint, parts: Omit<Frame, "stampNs">): void {
    const frame = Object.assign(this.frames.get(stampNs) ?? { stampNs }, parts);
    this.frames.set(stampNs, frame);
    if (!parts.picture) return;
    this.lastPictured = frame;
    let bytes = 0;
    for (const other of [...this.frames.values()].reverse()) {
      bytes += other.picture?.data.length ?? 0;
      if (bytes > MAX_PICTURE_BYTES && other !== frame) other.picture = undefined;
    }
  }

  dropPictures(): void {
    for (const frame of this.frames.values()) frame.picture = undefined;
    this.lastPictured = undefined;
  }

  /** `isSettled` says that no more is on its way. */
  estimated(isSettled: boolean): Frame | undefined {
    return this.answered(isSettled).at(-1) ?? [...this.frames.values()].findLast((frame) => frame.T_world_camera);
  }

  pictured(isSettled: boolean): Frame | undefined {
    const [newest, answered] = [this.lastPictured, this.answered(isSettled).findLast(({ picture }) => picture)];
    const isRecent = newest && answered && Math.abs(secondsBetween(answered.stampNs, newest.stampNs)) <= MAX_WAIT_S;
    return isRecent ? answered : newest;
  }

  private answered(isSettled: boolean): Frame[] {
    const frames = [...this.frames.values()].filter(({ bodies }) => bodies);
    const [newest, corrected] = [frames.at(-1), frames.findLastIndex((frame) => frame.corrected && frame.forces)];
    // The views wait for the physics too, or they would flicker between its body and the back end's.
    if (newest && corrected >= 0 && Math.abs(secondsBetween(frames[corrected].stampNs, newest.stampNs)) <= MAX_WAIT_S)
      return frames.slice(0, corrected + 1);
    return isSettled || newest?.T_world_camera ? frames : frames.slice(0, -1);
  }
}
