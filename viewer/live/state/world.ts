/** What the page knows of the scene, each thing in its own frame. Its size does not grow with time. */
import { secondsBetween } from "../../../lib/base/time.ts";
import type { Pose } from "../../../lib/geometry/se3.ts";
import type { Vec3 } from "../../../lib/geometry/vec3.ts";
import { fromPoint, fromPoseMessage } from "../../../lib/graph/geometry-messages.ts";
import { stampOf } from "../../../lib/graph/stamps.ts";
import type { ElevationGrid } from "../../../lib/mapping/elevation/grid.ts";
import type { Mesh } from "../../../lib/mapping/mesh.ts";
import type { PoseStamped } from "../../../msgs/generated/geometry_msgs.ts";
import type { BodyArray, MapScale } from "../../../msgs/generated/kinegraph_msgs.ts";
import type { Odometry, Path } from "../../../msgs/generated/nav_msgs.ts";
import type { CameraInfo, PointCloud2 } from "../../../msgs/generated/sensor_msgs.ts";
import type { TFMessage } from "../../../msgs/generated/tf2_msgs.ts";
import { FrameTree, frameName } from "./frame-tree.ts";
import { RecentMap } from "./recent.ts";
import { Trace } from "./trace.ts";
import { WearerLog } from "./wearer-log.ts";

/** Of each kind. More could not be told apart. */
const MAX_TOPICS = 16;
const MAX_PEOPLE = 64;
/** The map's frame keeps being corrected, so older positions no longer lie where they were published. */
const TRAIL_S = 10;
const MAX_TRAIL_POSITIONS = 600;

export interface Stamped<Value> {
  readonly stampNs: bigint;
  readonly value: Value;
}

function extended<Value>(trail: readonly Stamped<Value>[], stampNs: bigint, value: Value): Stamped<Value>[] {
  const recent = trail.filter((old) => old.stampNs < stampNs && secondsBetween(old.stampNs, stampNs) <= TRAIL_S);
  return [...recent, { stampNs, value }].slice(-MAX_TRAIL_POSITIONS);
}

export class World {
  readonly tree: FrameTree = new FrameTree();
  /** These four are by topic. */
  readonly traces: Map<string, Trace> = new RecentMap(MAX_TOPICS);
  readonly paths: Map<string, Path> = new RecentMap(MAX_TOPICS);
  readonly clouds: Map<string, PointCloud2> = new RecentMap(MAX_TOPICS);
  readonly calibrations: Map<string, CameraInfo> = new RecentMap(MAX_TOPICS);
  /** Of the first few frames that /tf moves, in their roots. */
  readonly frameTraces: Map<string, Trace> = new Map();
  /** The pelvis of each person, by id. */
  readonly footsteps: Map<number, readonly Stamped<Vec3>[]> = new RecentMap(MAX_PEOPLE);
  cameraTrail: readonly Stamped<Pose>[] = [];
  /** The frame of the camera's poses and the bodies. */
  estimateFrame: string | undefined;
  readonly wearer: WearerLog = new WearerLog();
  denseMap: Mesh | undefined;
  grid: ElevationGrid | undefined;
  /** The frame of those two. */
  mapFrame: string | undefined;
  scale: MapScale | undefined;
  /** The back end's factor on the focal length. */
  zoom = 1;

  addTransforms(message: TFMessage, isStatic: boolean, timeS: number): void {
    this.tree.add(message, isStatic, timeS);
    for (const name of this.frameTraces.keys()) if (!this.tree.links.has(name)) this.frameTraces.delete(name);
    for (const { header, child_frame_id } of isStatic ? [] : message.transforms) {
      const name = frameName(child_frame_id);
      if (!this.frameTraces.has(name) && this.frameTraces.size < MAX_TOPICS) this.frameTraces.set(name, new Trace());
      const { root, T_root_frame } = this.tree.place(name);
      this.frameTraces.get(name)?.add(root, stampOf(header), T_root_frame);
    }
  }

  addPose(topic: string, { header, pose }: PoseStamped | Pick<Odometry, "header" | "pose">): void {
    const trace = this.traces.get(topic) ?? new Trace();
    trace.add(frameName(header.frame_id), stampOf(header), fromPoseMessage("pose" in pose ? pose.pose : pose));
    this.traces.set(topic, trace);
  }

  addCameraPose({ header, pose }: PoseStamped): void {
    this.estimateFrame = header.frame_id;
    this.cameraTrail = extended(this.cameraTrail, stampOf(header), fromPoseMessage(pose));
  }

  addBodies({ header, bodies }: BodyArray): void {
    const stampNs = stampOf(header);
    this.estimateFrame = header.frame_id;
    for (const { id, pelvis } of bodies)
      this.footsteps.set(id, extended(this.footsteps.get(id) ?? [], stampNs, fromPoint(pelvis.position)));
    for (const [id, trail] of this.footsteps)
      if (Math.abs(secondsBetween(trail[trail.length - 1].stampNs, stampNs)) > TRAIL_S) this.footsteps.delete(id);
  }

  /** A new map, or one that has just become metric, has other axes and another unit than what came before. A wearer's IMUs
   * carry one frame through all maps. */
  setScale(scale: MapScale): void {
    const before = this.scale;
    this.scale = scale;
    if (!before || this.wearer.calibration || (before.map_id === scale.map_id && before.is_metric === scale.is_metric))
      return;
    const stampNs = stampOf(scale.header);
    this.cameraTrail = this.cameraTrail.filter((pose) => pose.stampNs >= stampNs);
    this.footsteps.clear();
    this.grid = undefined;
    for (const latest of [this.paths, this.clouds])
      for (const [topic, { header }] of latest)
        if (header.frame_id === scale.header.frame_id && stampOf(header) < stampNs) latest.delete(topic);
  }
}
