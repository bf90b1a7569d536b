import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { InputError } from "../lib/base/errors.ts";
import { packagePath } from "../lib/base/paths.ts";
import { STATURE_RANGE_M } from "../lib/body/shape.ts";
import { wouldReplace } from "../lib/formats/bag/bag-files.ts";
import type { Summary } from "../lib/formats/results/summary.ts";
import { type LaunchOptions, launch, transportOf } from "../lib/graph/launch.ts";
import type { RunStatistics } from "../lib/graph/statistics.ts";
import { checkedRig, type Rig } from "./rigs.ts";

export interface RunOptions extends Omit<LaunchOptions, "file" | "args" | "nodeFolder"> {
  /** The folder for the results. It is created, and files in it that a run does not write are left alone. */
  readonly out: string;
  /** A video file, a folder of images, a V4L2 device or an RTSP address. Give this, `bag` or `cameraTopic`. */
  readonly video?: string;
  /** An MCAP file, a rosbag2 folder or a ROS 1 bag. */
  readonly bag?: string;
  /** Another ROS 2 driver's images. It is `/camera/image_raw`, in the graph's namespace, if ROS 2 has no other input. */
  readonly cameraTopic?: string;
  /** For `ego`: an IMU file, a folder of them, a serial port, or `udp://[HOST]:PORT`. A bag holds its own. */
  readonly imu?: string;
  /** For `follow`: correct the bodies by their dynamics and the terrain, as `ego` always does. */
  readonly physics?: boolean;
  /** A file with one stamp for each frame of the video. */
  readonly times?: string;
  readonly fps?: number;
  /** Without a calibration file, the focal length is estimated. */
  readonly calib?: string;
  /** The main person's stature in metres. */
  readonly height?: number;
  /** Write what was published while running, and skip the whole-run refinement. */
  readonly causal?: boolean;
  /** An SMPL model as `.npz`, to show in the report in place of our own mesh. It does not change the estimate. */
  readonly bodyModel?: string;
  /** Serves the running graph to Foxglove on this port. */
  readonly foxglove?: number;
}

export interface RunOutcome {
  readonly statistics: RunStatistics;
  /** As in `summary.json`. Undefined if nothing was written: there was no frame, or another part has the exporter. */
  readonly summary?: Summary;
  /** The folder that holds it, which a parameter may have changed. */
  readonly out?: string;
}

/** Where most camera drivers publish. */
const DEFAULT_CAMERA_TOPIC = "camera/image_raw";

function checkImus(rig: Rig, { imu, bag, transport }: RunOptions): void {
  if (rig !== "ego" && imu) throw new InputError(`--imu: the ${rig} rig takes no IMUs. Leave it out, or run ego.`);
  if (imu && bag) throw new InputError("--imu and --bag are both inputs of IMUs. Give one of them.");
  if (rig === "ego" && !imu && !bag && transport !== "ros2")
    throw new InputError("the ego rig needs six IMUs. Give --imu FILE or --bag FILE.");
}

function check(rig: Rig, options: RunOptions): void {
  const { out, video, bag, cameraTopic, imu, times, fps, calib, height, transport } = options;
  if (!out) throw new InputError("there is no output folder. Give --out DIR.");
  checkImus(rig, options);
  const inputs = Object.entries({ "--video": video, "--bag": bag, "--camera-topic": cameraTopic });
  const given = inputs.filter(([, value]) => value).map(([flag]) => flag);
  if (given.length === 0 && !imu) throw new InputError("there is no input. Give --video FILE or --bag FILE.");
  if (given.length === 0 && (times ?? fps ?? calib) !== undefined)
    throw new InputError("--times, --fps and --calib describe a video. Give --video FILE, or leave them out.");
  if (given.length > 1) throw new InputError(`${given[0]} and ${given[1]} are both inputs. Give one of them.`);
  if (!video && (times !== undefined || fps !== undefined))
    throw new InputError(`a ${bag ? "bag" : "topic"} carries its own stamps. Leave out --times and --fps.`);
  if (cameraTopic && transport !== "ros2") throw new InputError("--camera-topic needs ROS 2. Give --transport ros2.");
  if (bag && wouldReplace(join(out, "run.mcap"), bag))
    throw new InputError(`${bag}: the run would replace its own input. Choose another output folder.`);
  const [lowM, highM] = STATURE_RANGE_M;
  if (height !== undefined && !(height >= lowM && height <= highM))
    throw new InputError(`--height: expected metres, from ${lowM} to ${highM}, found ${height}.`);
}

/** Runs a rig and writes the result files. Bad input rejects with an `InputError`. */
export async function run(rig: Rig, options: RunOptions): Promise<RunOutcome> {
  const file = packagePath("launch", `${checkedRig(rig)}.yaml`);
  const { out, video, bag, times, fps, calib, height, causal, foxglove, ...others } = options;
  const { bodyModel, cameraTopic, imu, physics, ...rest } = others;
  const transport = cameraTopic ? (options.transport ?? "ros2") : transportOf(options);
  const topic = cameraTopic ?? (transport === "ros2" && !video && !bag && !imu ? DEFAULT_CAMERA_TOPIC : undefined);
  check(rig, { ...options, transport, cameraTopic: topic });
  const shared = { out, video, bag, times, fps, calib, height, causal, foxglove };
  const args = { ...shared, body_model: bodyModel, camera_topic: topic, ...(rig === "ego" ? { imu } : { physics }) };
  const statistics = await launch({ ...rest, transport, file, args });
  const exporter = Object.entries(statistics).find(([name]) => posix.basename(name) === "exporter")?.[1];
  const folder = String(exporter?.parameters.out);
  if (!exporter?.steps) return { statistics };
  return { statistics, out: folder, summary: JSON.parse(readFileSync(join(folder, "summary.json"), "utf8")) };
}
