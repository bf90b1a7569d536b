/**
 * Reads a run back from its output folder. `people.csv` has no rotations, so the bodies come from `run.mcap`. That holds
 * both estimates, and `summary.json` says which one the result files have. The exporter's own log then chooses.
 */
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { InputError } from "../../lib/base/errors.ts";
import { sum } from "../../lib/base/statistics.ts";
import { readTextFile } from "../../lib/base/text.ts";
import { POSTURE_SIZE } from "../../lib/body/posture.ts";
import { SHAPE_SIZE } from "../../lib/body/shape.ts";
import { BagReader } from "../../lib/formats/bag/bag-reader.ts";
import type { RecordedRun } from "../../lib/formats/export/recorded-run.ts";
import { byPerson } from "../../lib/formats/results/body-sample.ts";
import { isMesh } from "../../lib/formats/results/map-ply.ts";
import { SUMMARY_FORMAT_VERSION } from "../../lib/formats/results/summary.ts";
import type { Topic } from "../../lib/graph/topic.ts";
import { mapFields } from "../../msgs/map-fields.ts";
import { fromCameraPose } from "../messages/world.ts";
import * as topics from "../topics.ts";
import { bodySamplesOf } from "./body-samples.ts";
import { physicsSummary } from "./physics-summary.ts";
import { type Heard, RunLog, type Streams } from "./run-log.ts";
import { peopleOf } from "./summarise.ts";

type Topics = Partial<Record<keyof Heard, Topic>>;

const STREAMS: readonly string[] = ["poses", "bodies", "corrected"] satisfies (keyof Streams)[];

const PERSON = z.object({ id: z.number(), from_s: z.number(), frames: z.number(), stature_m: z.number() });

/** The keys of `summary.json` that are read here. */
const SUMMARY = z.object({
  format_version: z.literal(SUMMARY_FORMAT_VERSION),
  estimate: z.enum(["refined", "causal"]),
  scale: z.object({ metric: z.boolean() }),
  counts: z.object({ camera_poses: z.number() }),
  people: z.array(PERSON),
  dense_map: z.object({ triangles: z.number() }).optional(),
  physics: z.array(z.object({ corrected_frames: z.number() })).optional(),
});

/** What the log needs for the results that a summary describes, by their names in `Heard`. */
function topicsFor({ estimate, dense_map, physics }: z.infer<typeof SUMMARY>): Topics {
  const [own, corrected]: Topics[] =
    estimate === "refined"
      ? [{ path: topics.path }, { correctedResult: topics.correctedResult }]
      : [
          { poses: topics.cameraPose, bodies: topics.bodies, scale: topics.mapScale },
          { corrected: topics.correctedBodies },
        ];
  const map = dense_map ? { mesh: topics.mapMesh } : { points: topics.mapPoints };
  return { info: topics.cameraInfo, result: topics.result, ...map, ...own, ...(physics && corrected) };
}

function readSummary(folder: string): z.infer<typeof SUMMARY> {
  const path = join(folder, "summary.json");
  if (!existsSync(folder)) throw new InputError(`${folder}: no such folder. Check the path.`);
  if (!statSync(folder).isDirectory() || !existsSync(path))
    throw new InputError(`${folder}: expected a run's output folder, with its summary.json. Give the run's --out.`);
  const text = readTextFile(path);
  try {
    return SUMMARY.parse(JSON.parse(text));
  } catch {
    throw new InputError(`${path}: expected a summary in format ${SUMMARY_FORMAT_VERSION}. Run the recording again.`);
  }
}

/** A topic is found by the end of its name, since a launch file may put the rig in a namespace. */
async function readLog(path: string, wanted: Topics): Promise<RunLog> {
  const [bag, log] = [await BagReader.open(path), new RunLog()];
  try {
    const keys = new Map(
      Object.entries(wanted).flatMap(([key, { name, type }]) => {
        const found = bag.topics.find((topic) => topic.name.endsWith(`/${name}`) && topic.type === type.name);
        return found ? [[found.name, key]] : [];
      }),
    );
    for await (const { topic, message, logTimeNs } of bag.messages([...keys.keys()])) {
      const [key, kept] = [keys.get(topic) as string, detached(message)];
      await log.add({ [key]: STREAMS.includes(key) ? [kept] : kept }, logTimeNs);
    }
  } finally {
    await bag.close();
  }
  if (bag.damage)
    throw new InputError(`${path}: the bag is damaged (${bag.damage}). Copy it, or run the recording again.`);
  return log;
}

/** A decoded array is a view of a whole chunk of the bag, pictures and all, which the log would keep alive. */
function detached(message: unknown): unknown {
  return mapFields(message, (field) =>
    ArrayBuffer.isView(field) ? (field as Uint8Array).map((value) => value) : field,
  );
}

export async function readRun(folder: string): Promise<RecordedRun> {
  const summary = readSummary(folder);
  const path = join(folder, "run.mcap");
  const log = await readLog(path, topicsFor(summary));
  const estimate = log.estimate(summary.estimate === "causal");
  const { map, intrinsics } = log;
  const cameraPath = Array.from(estimate.poses, fromCameraPose);
  const correctedFrames = (physics: typeof summary.physics = []): number =>
    sum(physics.map(({ corrected_frames }) => corrected_frames));
  const isSameRun =
    estimate.kind === summary.estimate &&
    (isMesh(map) ? map.triangles.length / 3 : undefined) === summary.dense_map?.triangles &&
    correctedFrames(physicsSummary(estimate)) === correctedFrames(summary.physics) &&
    cameraPath.length === summary.counts.camera_poses &&
    JSON.stringify(z.array(PERSON).safeParse(peopleOf(estimate)).data) === JSON.stringify(summary.people);
  if (log.isEmpty || !isSameRun)
    throw new InputError(
      `${path}: does not hold the results that summary.json describes. Run the recording again, with every topic recorded.`,
    );
  const samples = [...estimate.people].flatMap(bodySamplesOf);
  if (samples.some(({ posture, shape }) => posture.length !== POSTURE_SIZE || shape.length !== SHAPE_SIZE))
    throw new InputError(`${path}: its bodies are of another version of kinegraph. Run the recording again.`);
  return {
    frameStampsNs: log.frameStampsNs(estimate),
    intrinsics,
    isMetric: summary.scale.metric,
    cameraPath,
    people: byPerson(samples),
    map,
  };
}
