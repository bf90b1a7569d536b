/** The parts of a long live run, by `role`. Those of one container share this module's state. */
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { POSTURE_SIZE } from "../../lib/body/posture.ts";
import { meanShape } from "../../lib/body/shape.ts";
import { toCameraInfo, toImage } from "../../lib/graph/camera-messages.ts";
import { tap } from "../../lib/graph/inputs.ts";
import { defineNode, type NodeDefinition } from "../../lib/graph/node.ts";
import { choice, count, REQUIRED, text } from "../../lib/graph/parameters.ts";
import { header } from "../../lib/graph/stamps.ts";
import * as topics from "../../nodes/topics.ts";

const SIZE = { width: 3840, height: 2160 };
const HOUR_NS = 3_600_000_000_000n;
const POSE = { position: { x: 0, y: 0, z: 1 }, orientation: { x: 0, y: 0, z: 0, w: 1 } };

const PORTS = {
  camera: { inputs: {}, outputs: { image: topics.image, info: topics.cameraInfo } },
  estimator: {
    inputs: { image: topics.image },
    outputs: { pose: topics.cameraPose, bodies: topics.bodies, path: topics.path, tfStatic: topics.tfStatic },
  },
  slow_disk: { inputs: { messages: tap() }, outputs: {} },
  frozen_viewer: { inputs: { messages: tap() }, outputs: {} },
};

let onEstimate = () => {};

/** Without the pool of images, which a slow moment may grow by one at any time, and whose size is checked by itself. */
function memoryMb(pooledImages: number) {
  setFlagsFromString("--expose-gc");
  runInNewContext("gc")();
  const { rss, heapUsed, arrayBuffers } = process.memoryUsage();
  return {
    process: rss / 2 ** 20,
    thread: (heapUsed + arrayBuffers - pooledImages * 3 * SIZE.width * SIZE.height) / 2 ** 20,
  };
}

export const longRunNode = defineNode({
  name: "long_run_node",
  params: {
    role: choice(Object.keys(PORTS), REQUIRED, "What it plays"),
    frames: count(REQUIRED, "In the hour"),
    folder: text(REQUIRED, "Where the camera marks its end"),
  },
  inputs: ({ role }) => PORTS[role].inputs,
  outputs: ({ role }) => PORTS[role].outputs,
  create({ params: { role, frames, folder }, publish, loan, status }) {
    const endMark = join(folder, "ended");
    const buffers = new Set();
    const latched: string[] = [];
    let frame = 0;
    let estimated = Promise.resolve();
    return {
      isLive: true,
      // The next frame comes when the last has its estimate, so the hour would never end if that were held up.
      async next() {
        await estimated;
        if (frame === frames / 2 || frame === frames)
          status(frame < frames ? "half" : "end", JSON.stringify(memoryMb(buffers.size)));
        if (frame === frames) return void writeFileSync(endMark, "");
        estimated = new Promise((resolve) => (onEstimate = resolve));
        const stampNs = (HOUR_NS * BigInt(frame++)) / BigInt(frames);
        const data = loan(3 * SIZE.width * SIZE.height);
        status("buffers", buffers.add(data.buffer).size);
        publish.image(toImage(header(stampNs, "camera"), { ...SIZE, data }));
        publish.info(toCameraInfo(header(stampNs, "camera"), SIZE));
        return stampNs;
      },
      async step({ messages = [] }, stampNs) {
        if (role === "estimator") {
          const stamped = { header: header(stampNs, "map") };
          const body = {
            id: 0,
            pelvis: POSE,
            posture: new Float32Array(POSTURE_SIZE),
            shape: Float32Array.from(meanShape(1.7)),
            joints: new Float32Array(72),
            predicted: false,
            contacts: new Float32Array(),
            joint_velocities: new Float32Array(),
          };
          publish.pose({ ...stamped, pose: POSE });
          publish.bodies({ ...stamped, bodies: [body] });
          if (++frame === frames / 2) publish.tfStatic({ transforms: [] });
          return onEstimate();
        }
        for (const { topic } of messages) if (topic.name === "/tf_static") latched.push(topic.name);
        status("latched", latched.length);
        if (role === "slow_disk" && !existsSync(endMark)) await sleep(100);
        while (role === "frozen_viewer" && !existsSync(endMark))
          Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
      },
      finish(_statistics, { messages = [] }) {
        publish.path?.({ header: header(HOUR_NS, "map"), poses: [] });
        status(
          "closing",
          messages.some(({ topic }) => topic.name === "/path"),
        );
      },
    };
  },
} as NodeDefinition);
