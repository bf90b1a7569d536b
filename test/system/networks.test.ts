import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { assetPath, packagePath } from "../../lib/base/paths.ts";
import { quantile } from "../../lib/base/statistics.ts";
import { KEYPOINT } from "../../lib/body/keypoints.ts";
import { openFrameSource } from "../../lib/formats/video/frame-source.ts";
import { CropSampler } from "../../lib/networks/crop.ts";
import { Detector } from "../../lib/networks/detector.ts";
import { KeypointNetwork } from "../../lib/networks/keypoint-network.ts";
import { PersonDetector } from "../../lib/networks/person-detector.ts";
import { type FollowedPerson, PersonFollower } from "../../lib/networks/person-follower.ts";
import { Session } from "../../lib/networks/session.ts";
import { PRETRAINED_NETWORKS, readOriginal } from "../../tools/build/networks.ts";
import { scratchFolder } from "../graph/graph-rig.ts";

const data = (path: string) => resolve(packagePath("..", "shared", "data"), path);

async function* framesOf(video: string) {
  const source = await openFrameSource(data(video), { warn: expect.unreachable });
  const image = { ...source.size, data: new Uint8Array(3 * source.size.width * source.size.height) };
  try {
    for (let stampNs = await source.read(image.data); stampNs !== undefined; stampNs = await source.read(image.data)) {
      yield { image, stampNs };
    }
  } finally {
    await source.close();
  }
}

test.for(PRETRAINED_NETWORKS)("$name agrees with its original under LiteRT", async (network, { annotate }) => {
  const [sidePx, black] = network.name === "detector" ? [300, -1] : [256, 0];
  const session = await Session.open(assetPath(`${network.name}.onnx`), sidePx);
  for await (const { image } of framesOf("follow/hike/video.mp4")) {
    new CropSampler(session.input, sidePx, black, 1).sample(image, { centre: [365, 180], sidePx: 290, rollRad: 0 });
    break;
  }
  const folder = scratchFolder();
  writeFileSync(join(folder, "model.tflite"), readOriginal(network));
  writeFileSync(join(folder, "input.bin"), session.input);
  const args = [packagePath("test/system/run-tflite.py"), folder, ...Object.values(network.outputs)];
  execFileSync(process.env.KINEGRAPH_PYTHON ?? "python3", args, { stdio: "pipe" });

  const outputs = await session.run();
  const shares = Object.keys(network.outputs).map((name, index) => {
    const original = new Float32Array(new Uint8Array(readFileSync(join(folder, `${index}.bin`))).buffer);
    expect(outputs[name].length).toBe(original.length);
    const largest = original.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    return original.reduce((most, value, at) => Math.max(most, Math.abs(value - outputs[name][at])), 0) / largest;
  });
  await annotate(`largest difference: ${Math.max(...shares).toExponential(1)} of an output's largest value`);
  expect(Math.max(...shares)).toBeLessThan(1e-4);
});

async function follow(video: string) {
  const detector = new PersonDetector(await Detector.create());
  const follower = new PersonFollower(await KeypointNetwork.create("full"));
  const frames: FollowedPerson[][] = [];
  for await (const { image, stampNs } of framesOf(video)) {
    frames.push(await follower.step(image, stampNs, await detector.step(image, stampNs, frames.at(-1) ?? [])));
  }
  return frames;
}

/** Real footage, edited by an FFmpeg filter graph. Input 0 is the forest, and 1 the hike. */
function edited(filter: string): string {
  const path = join(scratchFolder(), "edited.mp4");
  const inputs = ["forest", "hike"].flatMap((name) => ["-i", data(`follow/${name}/video.mp4`)]);
  execFileSync("ffmpeg", ["-v", "error", ...inputs, "-filter_complex", filter, "-an", "-r", "24", "-crf", "18", path]);
  return path;
}

test("no track survives a cut or black frames, and following resumes by the next look", async () => {
  const shot = (input: number, first: number, more = "") =>
    `[${input}]trim=start_frame=${first}:end_frame=${first + 10},scale=-2:480,crop=640:480,setsar=1${more}`;
  // The second shot is a jump within the first, with the walker in nearly the same place.
  const shots = [shot(0, 0), shot(0, 120), shot(1, 0), shot(1, 10, ",drawbox=c=black:t=fill"), shot(1, 20)];
  const graph = `${shots.map((one, at) => `${one}[s${at}];`).join("")}[s0][s1][s2][s3][s4]concat=5,setpts=N/24/TB`;
  const ids = (await follow(edited(graph))).map((people) => people.map(({ id }) => id).join());
  ["0", "1", "2", "", "3"].forEach((id, at) => {
    expect(["", id]).toEqual(expect.arrayContaining(ids.slice(10 * at, 10 * at + 3)));
    expect(ids.slice(10 * at + 3, 10 * at + 10)).toEqual(Array(7).fill(id));
  });
});

test.each(["[0]crop=960:242:0:298", "[1]crop=400:150:150:166"])("the headless half in %s is nobody", async (crop) => {
  expect((await follow(edited(`${crop},trim=end_frame=40`))).flat()).toEqual([]);
});

test.each(["[0]crop=640:380:160:0", "[1]crop=400:180:150:0"])(
  "the upper half in %s is followed, and given no feet",
  async (crop) => {
    const people = (await follow(edited(`${crop},trim=end_frame=20`))).flat();
    const feet = people.flatMap(({ keypoints }) => [...keypoints.confidences.subarray(KEYPOINT.left_ankle)]);
    expect(people.map(({ id }) => id)).toEqual(Array(20).fill(0));
    expect(quantile(feet, 0.9)).toBeLessThan(0.1);
  },
);
