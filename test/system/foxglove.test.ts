import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { parse } from "yaml";
import { RIGS } from "../../cli/rigs.ts";
import { packagePath } from "../../lib/base/paths.ts";
import { servedGraph } from "../../lib/foxglove/served-graph.ts";
import type { Topic } from "../../lib/graph/topic.ts";
import type { SceneUpdate } from "../../msgs/generated/foxglove_msgs.ts";
import type { TFMessage } from "../../msgs/generated/tf2_msgs.ts";
import * as topics from "../../nodes/topics.ts";
import { clip, openResults, start } from "../cli/command-line.ts";
import { connect, NEW_NAME, plain, serve, until } from "../foxglove/client.ts";

const PYTHON = process.env.KINEGRAPH_PYTHON ?? "python3";
const PEER = packagePath("test/system/foxglove-peer.py");
const STAMP_NS = 1_700_000_000_123_456_789n;
const FRAMES = 12;

/** All that a server sends to a new client that asks for everything, by kind: JSON, or else bytes as hex. */
async function transcript(url: string) {
  const socket = new WebSocket(url, NEW_NAME);
  const heard: Record<string, Record<string, unknown>> = {};
  socket.on("message", (frame: Buffer, isBinary) => {
    const message = isBinary ? { op: `binary ${frame[0]}`, hex: frame.toString("hex") } : JSON.parse(String(frame));
    heard[message.op] = message;
  });
  await until(() => heard.advertise);
  socket.send('{"op":"subscribe","subscriptions":[{"id":5,"channelId":1}]}');
  socket.send('{"op":"getParameters","parameterNames":[],"id":"all"}');
  socket.send('{"op":"subscribeConnectionGraph"}');
  await until(() => Object.keys(heard).length === 7);
  socket.close();
  heard.serverInfo = { ...heard.serverInfo, metadata: undefined, sessionId: typeof heard.serverInfo.sessionId };
  return heard;
}

test("under the new subprotocol name, the server says what Foxglove's SDK says (field case 19)", async () => {
  const peer = spawn(PYTHON, [PEER, "serve"], { stdio: ["pipe", "pipe", "inherit"] });
  onTestFinished(() => void peer.stdin.end());
  const [port] = await Promise.race([once(createInterface(peer.stdout), "line"), once(peer, "exit")]);
  expect(String(port), "the SDK's port").toMatch(/^\d{4,5}$/);

  const parameters = [
    { name: "gain", value: 1, type: "double" },
    { name: "names", value: ["a"], type: "string_array" },
  ];
  const node = { name: "node", publishes: [{ name: "/a" }], subscribes: [{ name: "/a" }], parameters };
  const { server } = await serve({
    graph: servedGraph({ describe: async () => [node] } as never, undefined),
    playback: { startNs: 1n, endNs: STAMP_NS, onRequest() {} },
    onSubscribe(channel) {
      server.setTime(STAMP_NS);
      channel.publish(STAMP_NS, Uint8Array.of(0, 1, 0, 0, 7));
      server.status("warning", "dark", "light");
    },
  });
  server.advertise(plain("/a"));
  expect(await transcript(server.url)).toEqual(await transcript(`ws://127.0.0.1:${Number(port)}`));
});

type Viewer = Awaited<ReturnType<typeof connect>>;

const typeIn = (viewer: Viewer, topic: string) => viewer.channels.get(topic)?.schemaName.replace("/msg/", "/");

/** Starts a run that waits for the first subscription, and connects to it. */
async function served(args: string[]) {
  const { child, ended } = start([...args, "--foxglove", "0", "-p", "foxglove_bridge.wait_for_client=true"]);
  onTestFinished(() => void child.kill("SIGKILL"));
  let printed = "";
  child.stderr.on("data", (chunk) => (printed += chunk));
  return { child, ended, viewer: await connect((await until(() => /ws:\S+\d(?=,)/.exec(printed)))[0]) };
}

/** The SDK's classes write its panels back unchanged, and the rig serves every topic and field that it names. */
function expectLayout(rig: string, viewer: Viewer) {
  const file = packagePath(`layouts/${rig}.json`);
  const { configById, layout } = JSON.parse(readFileSync(file, "utf8"));
  expect(JSON.parse(execFileSync(PYTHON, [PEER, "layout", file], { encoding: "utf8" }))).toMatchObject(configById);
  expect(
    JSON.stringify(layout)
      .match(/\w+!\w+/g)
      ?.sort(),
  ).toEqual(Object.keys(configById).sort());

  const named = [
    ...JSON.stringify(configById)
      .replaceAll(/\{site==.*?\}|\[[:\d]\]/g, "")
      .matchAll(/"(\/[\w/]+)([\w.]*)"/g),
  ];
  expect(named.length).toBeGreaterThan(8);
  for (const [, topic, fields] of named)
    for (const field of fields.split(".")) expect(viewer.channels.get(topic)?.schema, topic).toContain(` ${field}`);
  expect(typeIn(viewer, configById["Image!camera"].imageMode.imageTopic)).toBe("sensor_msgs/CompressedImage");
  return configById;
}

/** Its displays match the rig's topics in type and quality of service. */
function expectDisplays(rig: string, viewer: Viewer) {
  const manager = parse(readFileSync(packagePath(`layouts/${rig}.rviz`), "utf8"))["Visualization Manager"];
  expect(manager["Global Options"]["Fixed Frame"]).toBe(topics.FRAMES.map);
  const displays = manager.Displays.filter((display: object) => "Topic" in display);
  for (const { Class, Topic } of displays) {
    expect(typeIn(viewer, Topic.Value)?.split("/")[1], Topic.Value).toBe(Class.split("/")[1]);
    const declared = (Object.values(topics) as Topic[]).find(({ name }) => `/${name}` === Topic.Value);
    const policy = (name: string) => Topic[`${name} Policy`].toLowerCase().replace(" ", "_");
    expect(declared?.qos).toMatchObject({ reliability: policy("Reliability"), durability: policy("Durability") });
  }
  return displays;
}

describe("the follow rig with --foxglove", () => {
  let viewer: Viewer;
  let results: Awaited<ReturnType<typeof openResults>>;
  const typeOf = (topic: string) => typeIn(viewer, topic);

  beforeAll(() => clip("walk.mp4", FRAMES));

  test("serves what it records, people's own topics too, and the refined result last", async () => {
    const run = await served("run follow --video walk.mp4 --out out".split(" "));
    viewer = run.viewer;
    const known = [...viewer.channels.keys()].filter((topic) => topic !== "/camera/image_raw");
    viewer.subscribe(...known);
    const { code, stderr } = await run.ended;
    expect(code, stderr).toBe(0);
    await viewer.closed;

    results = await openResults("out");
    const recorded = (name: string) =>
      results.messages.filter(({ topic }) => topic === name).map(({ message }) => message);
    for (const topic of known.filter((name) => !/^\/(slam|diagnostics)/.test(name)))
      expect(viewer.decoded(topic), topic).toEqual(recorded(topic));
    for (const topic of ["/scene/bodies", "/scene/camera", "/camera/annotations", "/markers", "/humans/bodies/tracked"])
      expect(recorded(topic), topic).toHaveLength(FRAMES);
    expect(recorded("/humans/bodies/b0/skeleton2d").length).toBeGreaterThan(FRAMES / 2);
    expect(typeOf("/humans/bodies/b0/cropped")).toBe("sensor_msgs/Image");
    const path = viewer.decoded<SceneUpdate>("/scene/path").at(-1);
    expect(path?.entities[0].lines[0].points).toHaveLength(results.path.length);
  });

  test("has a layout and an RViz configuration that match its topics", () => {
    const { imageMode } = expectLayout("follow", viewer)["Image!camera"];
    expect(Object.keys(imageMode.annotations).map(typeOf)).toEqual(["foxglove_msgs/ImageAnnotations"]);
    expect(expectDisplays("follow", viewer)).toHaveLength(4);
  });
});

test("the ego rig serves what its layout and its RViz configuration name, down to the frame that they follow", async () => {
  // The launch file says what is served, so the run may end at its first body.
  const args = ["--bag", packagePath("bags/ego/recording.mcap"), "--out", "ego", "--causal"];
  const { viewer, child, ended } = await served(["run", "ego", ...args]);
  const { followTf } = expectLayout("ego", viewer)["3D!world"];
  expect(expectDisplays("ego", viewer)).toHaveLength(6);
  viewer.subscribe("/tf");
  const transforms = () => viewer.decoded<TFMessage>("/tf").flatMap((message) => message.transforms);
  const followed = await until(() => transforms().find(({ child_frame_id }) => child_frame_id === followTf));
  expect(followed.header.frame_id).toBe(topics.FRAMES.map);
  child.kill("SIGKILL");
  await ended;
});

test("every rig has a layout and an RViz configuration, and the package holds them", () => {
  expect(JSON.parse(readFileSync(packagePath("package.json"), "utf8")).files).toContain("layouts");
  expect(readdirSync(packagePath("layouts")).sort()).toEqual(
    RIGS.flatMap((rig) => [`${rig}.json`, `${rig}.rviz`]).sort(),
  );
});
