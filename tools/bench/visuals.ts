/**
 * What `visualizer` and `hri_publisher` add to a frame: the processor time to draw and to record, and the bag's bytes.
 * It steps both on the topics of a run's bag, over and over.
 *
 *     npx tsx tools/bench/visuals.ts out/demo/run.mcap
 */
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { BagReader } from "../../lib/formats/bag/bag-reader.ts";
import { BagWriter } from "../../lib/formats/bag/bag-writer.ts";
import { toImage } from "../../lib/graph/camera-messages.ts";
import type { TappedMessage } from "../../lib/graph/inputs.ts";
import type { NodeContext, NodeDefinition, Processor } from "../../lib/graph/node.ts";
import { memberOf, type Topic } from "../../lib/graph/topic.ts";
import { type CameraInfo, Image } from "../../msgs/generated/sensor_msgs.ts";
import { hriPublisher } from "../../nodes/hri-publisher.ts";
import * as topics from "../../nodes/topics.ts";
import { visualizer } from "../../nodes/visualizer.ts";

/** The first stretch includes the compiler's work on new code. */
const STRETCH_FRAMES = 1200;
const STRETCHES = 3;
const INPUTS: Record<string, Topic> = {
  info: topics.cameraInfo,
  seen: topics.seenBodies,
  identified: topics.identifiedBodies,
  pose: topics.cameraPose,
  bodies: topics.bodies,
  corrected: topics.correctedBodies,
  contacts: topics.contacts,
  mesh: topics.mapMesh,
  grid: topics.elevationMap,
  path: topics.path,
  points: topics.mapPoints,
};

type Frame = Record<string, unknown>;
type AnyProcessor = Processor<Record<string, Topic>>;

async function readFrames(path: string): Promise<[bigint, Frame][]> {
  const keys = new Map(Object.entries(INPUTS).map(([key, { name }]) => [`/${name}`, key]));
  const [bag, frames] = [await BagReader.open(path), new Map<bigint, Frame>()];
  let frameNs: bigint | undefined;
  for await (const { topic, logTimeNs, message } of bag.messages([...keys.keys()])) {
    // What waits for the IMUs comes between two frames, and joins the earlier.
    if (keys.get(topic) === "info") frameNs = logTimeNs;
    if (frameNs !== undefined) frames.set(frameNs, { ...frames.get(frameNs), [keys.get(topic) ?? topic]: message });
  }
  await bag.close();
  return [...frames].filter(([, { bodies }]) => bodies);
}

function createNode({ params = {}, outputs = {}, create }: NodeDefinition, published: TappedMessage[]): AnyProcessor {
  const publishers = Object.entries<Topic>(outputs as Record<string, Topic>).map(([key, topic]) => [
    key,
    (...args: unknown[]) =>
      published.push({ topic: memberOf(topic, args.at(-2) as string | undefined), message: args.at(-1) }),
  ]);
  const defaults = Object.entries(params).map(([key, parameter]) => [key, parameter.default]);
  const context = { params: Object.fromEntries(defaults), publish: Object.fromEntries(publishers) };
  return create(context as NodeContext) as AnyProcessor;
}

function processorMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

const frames = await readFrames(process.argv[2]);
const { header, width, height } = frames[0][1].info as CameraInfo;
const image = toImage(header, { width, height, data: new Uint8Array(3 * width * height) });
const periodNs = frames[1][0] - frames[0][0];
const published: TappedMessage[] = [];
const nodes = [visualizer, hriPublisher].map((node) => createNode(node as unknown as NodeDefinition, published));
const folder = mkdtempSync(join(tmpdir(), "kinegraph-bench-"));
const bag = await BagWriter.create(join(folder, "visuals.mcap"));

for (let start = 0; start < STRETCHES * STRETCH_FRAMES; start += STRETCH_FRAMES) {
  const startMs = processorMs();
  for (let frame = start; frame < start + STRETCH_FRAMES; frame++) {
    const stampNs = BigInt(frame) * periodNs;
    for (const node of nodes) await node.step({ ...frames[frame % frames.length][1], image }, stampNs);
    for (const { topic, message } of published.splice(0))
      if (topic.type.name !== Image.name) await bag.write(topic, message, stampNs);
  }
  console.log(`from frame ${start}: ${((processorMs() - startMs) / STRETCH_FRAMES).toFixed(2)} ms a frame`);
}
await bag.close();
console.log(`${Math.round(statSync(join(folder, "visuals.mcap")).size / (STRETCHES * STRETCH_FRAMES))} bytes a frame`);
rmSync(folder, { recursive: true });
