/** Films a scene into a bag, and writes its truth in the formats of a run's results. */
import { rmSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { CameraInfo, CompressedImage, Imu } from "../../msgs/generated/sensor_msgs.ts";
import { Random } from "../base/random.ts";
import { poseBody } from "../body/kinematics.ts";
import { BagWriter } from "../formats/bag/bag-writer.ts";
import type { ImuSample } from "../formats/imu/sample.ts";
import { writeCameraTum } from "../formats/results/camera-tum.ts";
import { prepareOutputFolder, writeAtomically } from "../formats/results/output-folder.ts";
import { writePeopleCsv } from "../formats/results/people-csv.ts";
import { formatDecimal } from "../formats/results/table.ts";
import type { Pose } from "../geometry/se3.ts";
import * as so3 from "../geometry/so3.ts";
import { at, ZERO } from "../geometry/vec3.ts";
import { toCameraInfo } from "../graph/camera-messages.ts";
import { toPoint } from "../graph/geometry-messages.ts";
import { header } from "../graph/stamps.ts";
import { topic } from "../graph/topic.ts";
import { followScene } from "./follow-scene.ts";
import { Renderer } from "./renderer.ts";
import type { Scene } from "./scene.ts";
import { seenSurface } from "./seen-surface.ts";
import { capture } from "./sensor.ts";

export interface SimulationOptions {
  /** The folder that gets `recording.mcap` and `truth/`. */
  readonly out: string;
  /** Of the sensor's noise, and of the default scene. */
  readonly seed: number;
  /** `followScene(seed)` unless given. */
  readonly scene?: Scene;
  /** From 1 to 100. */
  readonly jpegQuality?: number;
  /** Spends ten times as long on encoding, for a smaller bag. */
  readonly isCompact?: boolean;
  readonly onFrame?: (done: number, total: number) => void;
}

const DEFAULT_JPEG_QUALITY = 90;
const IMAGES = topic("/camera/image_raw/compressed", CompressedImage, "sensor");
const CALIBRATION = topic("/camera/camera_info", CameraInfo, "sensor");
const OPTICAL_FRAME = "camera_optical";
const IMU_RESOLUTION = 2 ** -14;

/** `scene.json` lists statures in order of id, and each box as its low and high corner, then its pose if it has one. */
function writeTruth(folder: string, scene: Scene, seed: number): void {
  const { room, shots, worn } = scene;
  const people = shots.flatMap(({ stampNs, people }) => people.map((person) => ({ stampNs, ...person })));
  const statures = [...new Map(people.map(({ id, state }) => [id, state.shape[0]]))].sort((a, b) => a[0] - b[0]);
  const rounded = (values: readonly number[]): number[] => values.map((value) => Number(value.toFixed(6)));
  const flat = ({ R, t }: Pose): number[] => rounded([...t, ...so3.toQuaternion(R)]);
  const boxes = [room.shell, ...room.furniture].flatMap(({ low, high, T_world_box }) =>
    T_world_box ? [] : [rounded([...low, ...high])],
  );
  const posed = room.furniture.flatMap(({ low, high, T_world_box }) =>
    T_world_box ? [[...rounded([...low, ...high]), ...flat(T_world_box)]] : [],
  );
  writeCameraTum(join(folder, "camera.tum"), shots);
  writePeopleCsv(
    join(folder, "people.csv"),
    people.map(({ stampNs, id, state }) => ({ stampNs, id, joints: poseBody(state).positions })),
  );
  const description = {
    seed,
    statures: statures.map(([, statureM]) => statureM),
    boxes,
    ...(posed.length > 0 && { posed_boxes: posed }),
    ...(worn && { mount: flat(worn.T_head_camera), imu_lag: worn.imuLagS, imu_heading: worn.imuHeadingRad }),
  };
  writeAtomically(join(folder, "scene.json"), `${JSON.stringify(description)}\n`);
  const surfaceFile = join(folder, "surface.xyz");
  if (!worn) rmSync(surfaceFile, { force: true });
  else
    writeAtomically(
      surfaceFile,
      seenSurface(scene, seed).map((point) => `${point.map((value) => formatDecimal(value, 3)).join(" ")}\n`),
    );
}

/** Like a real sensor's, the numbers have a limited resolution, which also lets the bag compress. */
function toMessage({ sensor, stampNs, orientation, angularVelocity = ZERO, acceleration = ZERO }: ImuSample): Imu {
  const rounded = (values: readonly number[]): number[] =>
    values.map((value) => Math.round(value / IMU_RESOLUTION) * IMU_RESOLUTION);
  const [x, y, z, w] = rounded(orientation ?? [0, 0, 0, 1]);
  const unknown = new Float64Array(9);
  return {
    header: header(stampNs, `imu_${sensor}`),
    orientation: { x, y, z, w },
    orientation_covariance: orientation ? unknown : unknown.with(0, -1),
    angular_velocity: toPoint(at(rounded(angularVelocity), 0)),
    angular_velocity_covariance: unknown,
    linear_acceleration: toPoint(at(rounded(acceleration), 0)),
    linear_acceleration_covariance: unknown,
  };
}

/** The same options give the same bytes. A simulation that fails leaves an earlier recording and its truth in place. */
export async function simulate(options: SimulationOptions): Promise<void> {
  const {
    out,
    seed,
    scene = followScene(seed),
    jpegQuality = DEFAULT_JPEG_QUALITY,
    isCompact = false,
    onFrame,
  } = options;
  prepareOutputFolder(join(out, "truth"));
  const [renderer, random] = [new Renderer(scene.room, scene.intrinsics), new Random(seed)];
  const bag = await BagWriter.create(join(out, "recording.mcap"));
  const unwritten = scene.worn?.samples.toReversed() ?? [];
  const writeImus = async (untilNs?: bigint): Promise<void> => {
    for (let next = unwritten.at(-1); next && next.stampNs <= (untilNs ?? next.stampNs); next = unwritten.at(-1)) {
      await bag.write(topic(`/imu/${next.sensor}/data`, Imu, "sensor"), toMessage(next), next.stampNs);
      unwritten.pop();
    }
  };
  try {
    for (const [frame, shot] of scene.shots.entries()) {
      const { width, height, data } = capture(renderer.render(shot), random);
      const jpeg = await sharp(data, { raw: { width, height, channels: 3 } })
        .jpeg({ quality: jpegQuality, mozjpeg: isCompact })
        .toBuffer();
      await writeImus(shot.stampNs);
      const stamped = header(shot.stampNs, OPTICAL_FRAME);
      await bag.write(CALIBRATION, toCameraInfo(stamped, scene.intrinsics), shot.stampNs);
      await bag.write(IMAGES, { header: stamped, format: "rgb8; jpeg compressed bgr8", data: jpeg }, shot.stampNs);
      onFrame?.(frame + 1, scene.shots.length);
    }
    await writeImus();
    await bag.close();
  } finally {
    await bag.discard();
  }
  writeTruth(join(out, "truth"), scene, seed);
}
