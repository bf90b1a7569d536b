/** What each rig is measured on, unless the user gives a recording. */
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { packagePath } from "../../lib/base/paths.ts";
import { BagReader } from "../../lib/formats/bag/bag-reader.ts";
import { bundledFfmpegPath } from "../../lib/formats/video/ffmpeg.ts";
import { namedScene } from "../../lib/sim/scripts.ts";
import { simulate } from "../../lib/sim/simulate.ts";
import { stageWearer } from "../../lib/sim/wearer.ts";
import { wearerScript } from "../../lib/sim/wearer-scripts.ts";
import type { CompressedImage } from "../../msgs/generated/sensor_msgs.ts";
import { ensureRecording } from "../experiments/recording.ts";

export interface Input {
  /** Of `kinegraph run`. */
  readonly args: readonly string[];
  readonly description: string;
}

/** A scene plays forwards and backwards in turn, so that there is no cut. Five times make start-up a small share. */
const PASSES = 5;
const RATE_HZ = 20;

function showProgress(done: number, total: number): void {
  process.stderr.write(`\rRendering frame ${done} of ${total}${done === total ? "\n" : ""}`);
}

/** The bag of a simulated scene with this many people. */
async function bagWith(people: "1" | "3", folder: string): Promise<string> {
  if (people === "1") return packagePath("bags", "follow", "recording.mcap");
  await simulate({ out: folder, seed: 1, scene: namedScene("three", 1, { rateHz: RATE_HZ }), onFrame: showProgress });
  return join(folder, "recording.mcap");
}

async function writeVideo(bagPath: string, path: string): Promise<void> {
  const bag = await BagReader.open(bagPath);
  const jpegs: Uint8Array[] = [];
  for await (const { message } of bag.messages(["/camera/image_raw/compressed"]))
    jpegs.push((message as CompressedImage).data.slice());
  await bag.close();
  const passes = Array.from({ length: PASSES }, (_, pass) => (pass % 2 ? jpegs.toReversed() : jpegs));
  const args = `-v fatal -f image2pipe -c:v mjpeg -r ${RATE_HZ} -i - -pix_fmt yuv420p -preset veryfast -crf 18`;
  execFileSync(bundledFfmpegPath() ?? "ffmpeg", [...args.split(" "), path], { input: Buffer.concat(passes.flat()) });
}

/** The demo, or a scene with three people in view, as a video in the folder. */
export async function followInput(people: "1" | "3", folder: string): Promise<Input> {
  const video = join(folder, "scene.mp4");
  await writeVideo(await bagWith(people, join(folder, "scene")), video);
  const scene = people === "1" ? "the simulated demo" : "three simulated people";
  return {
    args: ["--video", video],
    description: `${scene}, ${PASSES} times to and fro, as H.264 without a calibration`,
  };
}

/** The scene `loop`, which has a loop closure and a large map to pay for. It is kept, since it takes minutes to render. */
export async function egoInput(): Promise<Input> {
  const folder = packagePath("out", "bench", "loop");
  await ensureRecording(folder, stageWearer(wearerScript("loop", 1)), 1, showProgress);
  return {
    args: ["--bag", join(folder, "recording.mcap")],
    description: "the simulated loop, at 30 Hz with IMUs at 60 Hz",
  };
}
