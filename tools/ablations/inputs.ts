/** Turns a recording's folder into arguments of `kinegraph run ego`. */
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { InputError } from "../../lib/base/errors.ts";
import { BagReader } from "../../lib/formats/bag/bag-reader.ts";
import { BagWriter } from "../../lib/formats/bag/bag-writer.ts";
import { topic } from "../../lib/graph/topic.ts";
import { Imu } from "../../msgs/generated/sensor_msgs.ts";

export interface Recording {
  readonly folder: string;
  /** The wearer's, from the truth. */
  readonly statureM: number;
}

const FILES = { bag: "recording.mcap", video: "video.mp4", imu: "imu.csv", calib: "camera.yaml", times: "times.txt" };
const SCENE = z.object({ statures: z.tuple([z.number()]) });

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function openRecording(folder: string): Recording {
  const [sceneFile, has] = [join(folder, "truth", "scene.json"), (name: string) => existsSync(join(folder, name))];
  if (!has(FILES.bag) && !(has(FILES.video) && has(FILES.imu)))
    throw new InputError(
      `${folder}: expected ${FILES.bag}, or ${FILES.video} and ${FILES.imu}. Give a recording's folder.`,
    );
  if (!existsSync(sceneFile)) throw new InputError(`${sceneFile}: no such file. Give a recording that has a truth.`);
  const scene = SCENE.safeParse(parseJson(readFileSync(sceneFile, "utf8")));
  if (!scene.success) throw new InputError(`${sceneFile}: expected JSON with one stature, as in {"statures": [1.72]}.`);
  return { folder, statureM: scene.data.statures[0] };
}

async function copyImus(fromPath: string, toPath: string): Promise<void> {
  const [from, to] = [await BagReader.open(fromPath), await BagWriter.create(toPath, { metadata: false })];
  try {
    const names = from.topics.filter(({ type }) => type === Imu.name).map(({ name }) => name);
    for await (const { topic: name, message, logTimeNs } of from.messages(names))
      await to.write(topic(name, Imu, "sensor"), message as Imu, logTimeNs);
    await to.close();
  } finally {
    await Promise.all([from.close(), to.discard()]);
  }
}

/** Without its video, a bag is first copied into the folder `out`. */
export async function inputArguments(
  { folder, statureM }: Recording,
  hasVideo: boolean,
  out: string,
): Promise<string[]> {
  const given = (...flags: (keyof typeof FILES)[]): string[] => [
    `--height=${statureM}`,
    ...flags
      .filter((flag) => existsSync(join(folder, FILES[flag])))
      .map((flag) => `--${flag}=${join(folder, FILES[flag])}`),
  ];
  if (!existsSync(join(folder, FILES.bag))) return hasVideo ? given("video", "imu", "calib", "times") : given("imu");
  if (hasVideo) return given("bag", "calib");
  mkdirSync(out, { recursive: true });
  await copyImus(join(folder, FILES.bag), join(out, "imus.mcap"));
  return [...given(), `--bag=${join(out, "imus.mcap")}`];
}
