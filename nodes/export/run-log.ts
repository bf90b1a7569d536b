import type { SeenKeypoints } from "../../lib/formats/report/report-data.ts";
import { ReportFrames } from "../../lib/formats/report/report-frames.ts";
import { ReportGrids } from "../../lib/formats/report/report-grids.ts";
import type { PointCloud, RunMap } from "../../lib/formats/results/map-ply.ts";
import { flatMapped, Spool } from "../../lib/formats/results/spool.ts";
import type { Intrinsics } from "../../lib/geometry/camera.ts";
import { stampOf } from "../../lib/graph/stamps.ts";
import type { PoseStamped } from "../../msgs/generated/geometry_msgs.ts";
import type { GridMap } from "../../msgs/generated/grid_map_msgs.ts";
import type {
  BodyArray,
  ContactArray,
  MapScale,
  RunResult,
  SeenBodyArray,
  SuitFrame,
  SurfaceMesh,
  WearerCalibration,
} from "../../msgs/generated/kinegraph_msgs.ts";
import type { Path } from "../../msgs/generated/nav_msgs.ts";
import type { CameraInfo, CompressedImage, PointCloud2 } from "../../msgs/generated/sensor_msgs.ts";
import type { Header } from "../../msgs/generated/std_msgs.ts";
import { fromGridMap } from "../messages/grid-map.ts";
import { fromSurfaceMesh } from "../messages/mesh.ts";
import { cameraOf } from "../messages/slam.ts";
import { fromPointCloud } from "../messages/world.ts";
import { SuitLog } from "./suit-log.ts";

/** The topics of which one message a step is enough. */
export interface Latest {
  readonly info?: CameraInfo;
  readonly picture?: CompressedImage;
  readonly seen?: SeenBodyArray;
  readonly scale?: MapScale;
  readonly calibration?: WearerCalibration;
  readonly path?: Path;
  readonly points?: PointCloud2;
  readonly surface?: PointCloud2;
  readonly mesh?: SurfaceMesh;
  readonly elevation?: GridMap;
  readonly result?: RunResult;
  readonly correctedResult?: RunResult;
}

/** An estimate that waits for the IMUs is late, and catches up in one step. So these go by their headers' stamps. */
export interface Streams {
  readonly suit?: readonly SuitFrame[];
  readonly poses?: readonly PoseStamped[];
  readonly bodies?: readonly BodyArray[];
  readonly corrected?: readonly BodyArray[];
  readonly contacts?: readonly ContactArray[];
}

/** The messages of one step. */
export type Heard = Latest & Streams;

export interface Estimate {
  readonly kind: "refined" | "causal";
  readonly poses: Iterable<PoseStamped>;
  readonly people: Iterable<BodyArray>;
  /** Those of `people` that the physics corrected, and the forces that it found. */
  readonly corrected: Iterable<BodyArray>;
  readonly contacts: Iterable<ContactArray>;
}

/** Joins two lists that are in order of time. Where both have a stamp, `preferred` wins. */
function overlaid(preferred: Iterable<BodyArray>, others: Iterable<BodyArray>): Iterable<BodyArray> {
  return {
    *[Symbol.iterator](): Iterator<BodyArray> {
      const rest = others[Symbol.iterator]();
      let other = rest.next();
      for (const message of preferred) {
        for (; !other.done && stampOf(other.value.header) <= stampOf(message.header); other = rest.next())
          if (stampOf(other.value.header) < stampOf(message.header)) yield other.value;
        yield message;
      }
      for (; !other.done; other = rest.next()) yield other.value;
    },
  };
}

/** All that the exporter has heard. It keeps the causal estimate too, which is what is left if the back end fails. */
export class RunLog {
  readonly frames: ReportFrames;
  readonly keypoints: Spool<SeenKeypoints>;
  readonly poses: Spool<PoseStamped>;
  readonly people: Spool<BodyArray>;
  /** As published, where they come from a dense surface. Those of sparse points are mostly filled holes. */
  readonly grids = new ReportGrids();
  readonly suit = new SuitLog();
  /** The last message of each topic. */
  latest: Latest = {};
  private readonly corrected: Spool<BodyArray>;
  private readonly contacts: Spool<ContactArray>;
  private readonly cameraStampsNs: Spool<bigint>;
  private readonly spools: { close(): Promise<void> }[] = [];
  private metricSinceNs?: bigint;
  private hasBodies = false;

  /** Given a folder, whatever grows with the run goes to disk there. */
  constructor(folder?: string) {
    const spool = <Item>(): Spool<Item> => {
      const made = new Spool<Item>(folder);
      this.spools.push(made);
      return made;
    };
    this.keypoints = spool();
    this.cameraStampsNs = spool();
    this.poses = spool();
    this.people = spool();
    this.corrected = spool();
    this.contacts = spool();
    this.frames = new ReportFrames(undefined, spool());
  }

  async add(heard: Heard, stampNs: bigint): Promise<void> {
    const { suit = [], poses = [], bodies = [], corrected = [], contacts = [], ...latest } = heard;
    const { info, picture, seen, scale, elevation } = latest;
    const hasSomeone = (message: BodyArray): boolean => message.bodies.length > 0;
    this.latest = { ...this.latest, ...Object.fromEntries(Object.entries(latest).filter(([, message]) => message)) };
    this.hasBodies ||= bodies.some(hasSomeone);
    if (info) await this.cameraStampsNs.add(stampNs);
    if (scale?.is_metric) this.metricSinceNs ??= stampOf(scale.header);
    if (elevation && this.latest.surface) this.grids.add(stampOf(elevation.header), () => fromGridMap(elevation));
    for (const frame of suit) this.suit.add(frame);
    for (const pose of poses) await this.poses.add(pose);
    for (const message of bodies.filter(hasSomeone)) await this.people.add(message);
    for (const message of corrected.filter(hasSomeone)) await this.corrected.add(message);
    for (const message of contacts) await this.contacts.add(message);
    for (const { id, keypoints: pixels, confidences } of seen?.bodies ?? [])
      await this.keypoints.add({ stampNs, id, pixels, confidences });
    if (picture && info) await this.frames.add(stampNs, picture.data, info);
  }

  /** Whether neither a camera nor the IMUs gave a frame to write results for. */
  get isEmpty(): boolean {
    return !this.latest.info && !this.suit.span && !this.hasBodies && !this.latest.result?.people.length;
  }

  /** Undefined without a camera. */
  get intrinsics(): Intrinsics | undefined {
    const { info, result } = this.latest;
    return info && cameraOf(result?.camera.width ? result.camera : info)[0].intrinsics;
  }

  get points(): PointCloud {
    return fromPointCloud(this.latest.points ?? { data: new Uint8Array() });
  }

  get map(): RunMap {
    const { mesh } = this.latest;
    return mesh?.triangles.length ? fromSurfaceMesh(mesh) : this.points;
  }

  /** The stamps that results are due at: the camera's, or with no camera those that the IMUs gave the bodies. */
  frameStampsNs({ people }: Estimate): bigint[] {
    return this.latest.info ? [...this.cameraStampsNs] : Array.from(people, ({ header }) => stampOf(header));
  }

  /** The causal one begins when the map became metric, if it ever did. */
  estimate(wantsCausal: boolean): Estimate {
    const { info, result, correctedResult, path } = this.latest;
    if (result?.is_refined && (path || !info) && !wantsCausal) {
      const { people: corrected = [], contacts = [] } = correctedResult?.is_refined ? correctedResult : {};
      const poses = (info && path?.poses) ?? [];
      return { kind: "refined", poses, people: overlaid(corrected, result.people), corrected, contacts };
    }
    const whileMetric = <Message extends { readonly header: Header }>(all: Iterable<Message>): Iterable<Message> =>
      flatMapped(all, (message) =>
        this.metricSinceNs === undefined || stampOf(message.header) >= this.metricSinceNs ? [message] : [],
      );
    return {
      kind: "causal",
      poses: whileMetric(this.poses),
      people: whileMetric(overlaid(this.corrected, this.people)),
      corrected: whileMetric(this.corrected),
      contacts: whileMetric(this.contacts),
    };
  }

  async close(): Promise<void> {
    await Promise.all(this.spools.map((spool) => spool.close()));
  }
}
