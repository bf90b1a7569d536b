/** Holds each cloud until the poses on both sides of its stamp have come. */
import { secondsBetween } from "../../lib/base/time.ts";
import type { Pose } from "../../lib/geometry/se3.ts";
import { plainFrame, type SensorLocator } from "../../lib/graph/sensor-locator.ts";
import { stampOf } from "../../lib/graph/stamps.ts";
import type { Scan } from "../../lib/mapping/elevation/accumulator.ts";
import type { PointCloud2 } from "../../msgs/generated/sensor_msgs.ts";
import { readCloud } from "../messages/point-cloud.ts";

/** A pose that is this late will not come. A stamp that goes back by more is a new start, as when a bag loops. */
const PATIENCE_S = 1;
/** Bounds the memory when the stamps stand still. */
const MAX_WAITING = 40;

export interface PlacedScan extends Scan {
  readonly stampNs: bigint;
  readonly T_world_base: Pose;
}

export interface ScanListener {
  /** A cloud has waited in vain. */
  onUnplaced(reason: string): void;
  onRewind(): void;
}

export class ScanQueue {
  placed = 0;
  dropped = 0;
  private readonly locator: SensorLocator;
  private readonly sensorFrame: string | undefined;
  private readonly listener: ScanListener;
  private waiting: PointCloud2[] = [];
  private lastNs: bigint | undefined;

  /** Rays begin at the origin of `sensorFrame`, or else of each cloud's own frame, unless that is the world. */
  constructor(locator: SensorLocator, sensorFrame: string | undefined, listener: ScanListener) {
    this.locator = locator;
    this.sensorFrame = sensorFrame;
    this.listener = listener;
  }

  /** Why the clouds still wait, with the way out. */
  get obstacle(): string | undefined {
    if (this.waiting.length === 0) return undefined;
    const { locator, sensorFrame } = this;
    const { worldFrame, baseFrame } = locator;
    const { header } = this.waiting.find((cloud) => locator.locate(baseFrame, stampOf(cloud.header))) ?? {};
    if (!header)
      return `neither tf nor odometry gives "${baseFrame}" in "${worldFrame}" at a cloud's stamp. Check that they share a clock, or set world_frame and base_frame.`;
    const frame = locator.locate(header.frame_id, stampOf(header)) ? sensorFrame : header.frame_id;
    return `tf does not join "${frame}" to "${baseFrame}". Publish that transform, or set mount to x,y,z,roll,pitch,yaw.`;
  }

  add(cloud: PointCloud2): void {
    const stampNs = stampOf(cloud.header);
    if (this.lastNs !== undefined && secondsBetween(stampNs, this.lastNs) > PATIENCE_S) {
      this.drop(this.waiting.length);
      this.locator.forgetMotion();
      this.listener.onRewind();
    }
    this.lastNs = stampNs;
    this.waiting.push(cloud);
  }

  /** The clouds that can now be placed. Those before them, as from before the odometry began, never will be. */
  take(): PlacedScan[] {
    const scans = this.waiting.map((cloud) => this.place(cloud));
    const ready = scans.filter((scan) => scan !== undefined);
    const passed = scans.findLastIndex((scan) => scan !== undefined) + 1;
    this.waiting.splice(0, passed);
    this.placed += ready.length;
    this.dropped += passed - ready.length;
    while (this.isOverdue) {
      this.listener.onUnplaced(this.obstacle ?? "");
      this.drop(1);
    }
    return ready;
  }

  private get isOverdue(): boolean {
    const { waiting, lastNs = 0n } = this;
    return (
      waiting.length > MAX_WAITING ||
      (waiting.length > 0 && secondsBetween(stampOf(waiting[0].header), lastNs) > PATIENCE_S)
    );
  }

  private drop(count: number): void {
    this.dropped += this.waiting.splice(0, count).length;
  }

  private place(cloud: PointCloud2): PlacedScan | undefined {
    const { locator } = this;
    const { header } = cloud;
    const stampNs = stampOf(header);
    const sensorFrame = plainFrame(this.sensorFrame ?? header.frame_id);
    const [T_world_base, T_world_cloud, T_world_sensor] = [locator.baseFrame, header.frame_id, sensorFrame].map(
      (frame) => locator.locate(frame, stampNs),
    );
    if (!T_world_base || !T_world_cloud || !T_world_sensor) return undefined;
    const sensor = sensorFrame === locator.worldFrame ? undefined : T_world_sensor.t;
    const timeS = secondsBetween(0n, stampNs);
    return { stampNs, timeS, cloud: readCloud(cloud), T_world_cloud, T_world_base, robot: T_world_base.t, sensor };
  }
}
