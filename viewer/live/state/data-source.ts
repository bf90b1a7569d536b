/** All that the page has heard from one server. It knows nothing of the document or the socket. */
import { messageOf } from "../../../lib/base/errors.ts";
import type { Intrinsics } from "../../../lib/geometry/camera.ts";
import { fromCameraInfo } from "../../../lib/graph/camera-messages.ts";
import { fromPoseMessage } from "../../../lib/graph/geometry-messages.ts";
import { stampOf } from "../../../lib/graph/stamps.ts";
import { typicalIntrinsics } from "../../../lib/slam/noise.ts";
import { cdrDecoder, type Decoder } from "../../../msgs/cdr.ts";
import type { DiagnosticArray } from "../../../msgs/generated/diagnostic_msgs.ts";
import type { PoseStamped } from "../../../msgs/generated/geometry_msgs.ts";
import type { GridMap } from "../../../msgs/generated/grid_map_msgs.ts";
import type {
  BodyArray,
  ContactArray,
  MapScale,
  MapUpdate,
  SeenBodyArray,
  SurfaceMesh,
  WearerCalibration,
} from "../../../msgs/generated/kinegraph_msgs.ts";
import type { Path } from "../../../msgs/generated/nav_msgs.ts";
import type { CameraInfo, PointCloud2 } from "../../../msgs/generated/sensor_msgs.ts";
import type { TFMessage } from "../../../msgs/generated/tf2_msgs.ts";
import { groundForcesOf } from "../../../nodes/messages/ground-forces.ts";
import type { ShownMap } from "../../shown.ts";
import { checkBodies } from "./bodies.ts";
import { type Channel, calibrationTopicOf, isBulky, picturesOf, type Role, roleOf } from "./channels.ts";
import { Film, type Picture } from "./film.ts";
import { Health } from "./health.ts";
import { pointsOf } from "./point-cloud.ts";
import { RateMeter } from "./rate-meter.ts";
import { RecentMap } from "./recent.ts";
import { denseMapOf, gridOf } from "./terrain-messages.ts";
import { World } from "./world.ts";

const MAX_WARNINGS = 20;

export interface Lens {
  readonly intrinsics: Intrinsics;
  readonly frame: string;
  readonly isCalibrated: boolean;
}

export class DataSource {
  channels: readonly Channel[] = [];
  world: World = new World();
  film: Film = new Film();
  readonly health: Health = new Health();
  /** One for each topic or cause. */
  readonly warnings: Map<string, string> = new RecentMap(MAX_WARNINGS);
  readonly meters: WeakMap<Channel, RateMeter> = new WeakMap();
  /** The number of messages of each topic, if the server plays a bag. */
  readonly counts: ReadonlyMap<string, number>;
  /** The image topic on show. */
  camera: Channel | undefined;
  /** Whether to subscribe to bulky topics too, only to measure them. */
  measuresAll = false;
  private chosenCamera: string | undefined;
  private readonly decoders = new WeakMap<Channel, Decoder>();
  private readonly maps = new WeakMap<PointCloud2, ShownMap>();

  constructor(counts: ReadonlyMap<string, number> = new Map()) {
    this.counts = counts;
  }

  /** Whether the topics are those of a kinegraph rig's estimate. */
  get isRig(): boolean {
    return this.channels.some((channel) => roleOf(channel) === "scale" || roleOf(channel) === "bodies");
  }

  get hasWearer(): boolean {
    return this.channels.some((channel) => roleOf(channel) === "wearer");
  }

  /** Other robots' lengths are metres, by ROS's convention. */
  get isMetric(): boolean {
    return this.world.scale?.is_metric ?? !this.isRig;
  }

  /** The image topics that have messages, the best first. */
  get cameras(): Channel[] {
    return picturesOf(this.channels.filter(({ topic }) => this.counts.get(topic) !== 0));
  }

  /** What to subscribe to. A bag's rates are known without listening. */
  get wanted(): Channel[] {
    const isShown = (channel: Channel): boolean =>
      channel === this.camera || (!!roleOf(channel) && !isBulky(channel, this.channels));
    const isMeasured = (channel: Channel): boolean =>
      this.counts.size === 0 && (this.measuresAll || !isBulky(channel, this.channels));
    return this.channels.filter((channel) => isShown(channel) || isMeasured(channel));
  }

  /** Of the camera on show. For a rig without a calibration, it is the one that the back end has estimated. */
  get lens(): Lens | undefined {
    const { calibrations, zoom } = this.world;
    const info = this.camera ? calibrations.get(calibrationTopicOf(this.camera)) : [...calibrations.values()][0];
    if (!info || (info.k[0] === 0 && !this.isRig)) return undefined;
    const calibration = fromCameraInfo(info);
    const nominal = calibration ?? typicalIntrinsics(info.width, info.height);
    const intrinsics = { ...nominal, fx: zoom * nominal.fx, fy: zoom * nominal.fy };
    return { intrinsics, frame: info.header.frame_id, isCalibrated: calibration !== undefined };
  }

  setChannels(channels: readonly Channel[]): void {
    this.channels = channels;
    this.chooseCamera(this.chosenCamera);
  }

  chooseCamera(topic: string | undefined): void {
    const { cameras } = this;
    const camera = cameras.find((channel) => channel.topic === topic) ?? cameras[0];
    if (camera !== this.camera) this.film.dropPictures();
    [this.camera, this.chosenCamera] = [camera, topic];
  }

  /** The server has gone to another time. */
  rewind(timeS: number): void {
    [this.world, this.film] = [new World(), new Film()];
    this.health.forgetAfter(timeS);
  }

  /** A message that cannot be read leaves a warning, and the rest carries on. */
  hear(channel: Channel, timeS: number, data: Uint8Array): void {
    const meter = this.meters.get(channel) ?? new RateMeter();
    this.meters.set(channel, meter);
    meter.add(timeS, data.length);
    const role = roleOf(channel);
    if (!role || (role === "picture" && channel !== this.camera)) return;
    this.attempt(channel.topic, () => {
      const decode = this.decoders.get(channel) ?? cdrDecoder(channel.schema);
      this.decoders.set(channel, decode);
      this.take(role, channel.topic, decode(data), timeS);
    });
  }

  /** Clouds are unpacked only when they are drawn, and once. */
  mapOf(topic: string, cloud: PointCloud2): ShownMap {
    const map = this.maps.get(cloud) ?? this.attempt(topic, () => pointsOf(cloud)) ?? { points: [], colours: [] };
    this.maps.set(cloud, map);
    return map;
  }

  private attempt<Result>(topic: string, action: () => Result): Result | undefined {
    try {
      return action();
    } catch (error) {
      this.warnings.set(topic, `${topic} cannot be shown: ${messageOf(error).split("\n")[0]}`);
      return undefined;
    }
  }

  private take(role: Role, topic: string, message: unknown, timeS: number): void {
    const { world, film } = this;
    const takers: Record<Role, (message: never) => unknown> = {
      picture: (picture: Picture) => film.add(stampOf(picture.header), { picture }),
      keypoints: ({ header, bodies }: SeenBodyArray) => film.add(stampOf(header), { seen: bodies }),
      bodies: (array: BodyArray) => {
        checkBodies(array.bodies);
        film.add(stampOf(array.header), { bodies: array.bodies });
        world.addBodies(array);
        if (this.hasWearer) world.wearer.addBodies(array, false);
      },
      corrected: (array: BodyArray) => {
        checkBodies(array.bodies);
        film.add(stampOf(array.header), { corrected: array.bodies });
        if (this.hasWearer) world.wearer.addBodies(array, true);
      },
      forces: (array: ContactArray) => {
        const forces = groundForcesOf(array);
        film.add(stampOf(array.header), { forces });
        if (this.hasWearer) world.wearer.addForces(stampOf(array.header), forces);
      },
      wearer: (calibration: WearerCalibration) => Object.assign(world.wearer, { calibration }),
      denseMap: (mesh: SurfaceMesh) =>
        Object.assign(world, { denseMap: denseMapOf(mesh), mapFrame: mesh.header.frame_id }),
      grid: (grid: GridMap) => Object.assign(world, { grid: gridOf(grid), mapFrame: grid.header.frame_id }),
      cameraPose: (pose: PoseStamped) => {
        film.add(stampOf(pose.header), { T_world_camera: fromPoseMessage(pose.pose) });
        world.addCameraPose(pose);
      },
      calibration: (info: CameraInfo) => {
        // It throws for a lens model that is not known.
        fromCameraInfo(info);
        world.calibrations.set(topic, info);
      },
      pose: (pose: PoseStamped) => world.addPose(topic, pose),
      path: (path: Path) => world.paths.set(topic, path),
      cloud: (cloud: PointCloud2) => world.clouds.set(topic, cloud),
      transforms: (transforms: TFMessage) => world.addTransforms(transforms, topic.endsWith("tf_static"), timeS),
      scale: (scale: MapScale) => world.setScale(scale),
      zoom: ({ zoom }: MapUpdate) => Object.assign(world, { zoom }),
      diagnostics: (array: DiagnosticArray) => this.health.add(array, timeS),
    };
    takers[role](message as never);
  }
}
