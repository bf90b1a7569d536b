import { join } from "node:path";
import { secondsToNs } from "../../../lib/base/time.ts";
import { meanShape } from "../../../lib/body/shape.ts";
import { BagWriter } from "../../../lib/formats/bag/bag-writer.ts";
import { readPeopleCsv } from "../../../lib/formats/results/people-csv.ts";
import { centredPinhole } from "../../../lib/geometry/camera.ts";
import type { Vec3 } from "../../../lib/geometry/vec3.ts";
import { toCameraInfo } from "../../../lib/graph/camera-messages.ts";
import { header } from "../../../lib/graph/stamps.ts";
import { arc, walk } from "../../../lib/sim/gait.ts";
import { lookAt } from "../../../lib/sim/hand-held.ts";
import type { Heard } from "../../../nodes/export/run-log.ts";
import { exporter } from "../../../nodes/exporter.ts";
import { toBodies } from "../../../nodes/messages/people.ts";
import { toCameraPose, toPath, toPointCloud } from "../../../nodes/messages/world.ts";
import * as topics from "../../../nodes/topics.ts";

export const START_NS = 1_700_000_000_250_000_000n;
export const RATE_HZ = 25;
export const STEADY_S = Array.from({ length: 75 }, (_, frame) => frame / RATE_HZ);

/** Person 0 walks a tight curve through the heading of 180°, and is only predicted from 1 s to 1.1 s. */
export const WALKERS = [
  { id: 0, walk: walk(arc([2, 1, 0], 2.5, 0.8), Float64Array.of(1.84, 1, -1, 0.5, 0, 1, 0, -1)) },
  { id: 3, walk: walk(arc([4, -2, 0], 0.3, -0.2), meanShape(1.58)) },
];

/** Person 3 comes at 0.4 s, and is away from 1.2 s until 2 s. */
const isPresent = (id: number, timeS: number) => id === 0 || (timeS > 0.39 && timeS < 1.19) || timeS > 1.99;

const TOPICS = {
  info: topics.cameraInfo,
  pose: topics.cameraPose,
  bodies: topics.bodies,
  scale: topics.mapScale,
  path: topics.path,
  points: topics.mapPoints,
  result: topics.result,
};

/**
 * The output folder of a simulated run, written by the real exporter. Its causal estimate is metric from the fifth frame
 * on, and starts with people who are 10% too small.
 */
export async function writeRun(out: string, { causal = false, timesS = STEADY_S, walkers = WALKERS } = {}) {
  const node = await exporter.create({
    params: { out, rig: "follow", causal, bodyModel: undefined },
    warn() {},
    isLive: () => false,
  } as never);
  const bag = await BagWriter.create(join(out, "run.mcap"));
  const stampOf = (timeS: number) => START_NS + secondsToNs(timeS);
  const cameraAt = (timeS: number) => ({
    stampNs: stampOf(timeS),
    T_world_camera: lookAt([-2, timeS, 1.5], [3, 0, 1]),
  });
  const bodiesAt = (timeS: number, size: number) => {
    const bodies = walkers
      .filter(({ id }) => isPresent(id, timeS))
      .map(({ id, walk }) => {
        const state = walk(timeS);
        const shape = state.shape.with(0, size * state.shape[0]);
        return { ...state, shape, id, stampNs: stampOf(timeS), isPredicted: id === 0 && timeS > 0.99 && timeS < 1.1 };
      });
    return toBodies(header(stampOf(timeS), "map"), bodies);
  };
  for (const [frame, timeS] of timesS.entries()) {
    const [stampNs, top] = [stampOf(timeS), header(stampOf(timeS), "map")];
    const info = toCameraInfo(top, centredPinhole(640, 480, 500));
    const scale = { header: top, is_metric: frame >= 4, metres_per_unit: 1, relative_sigma: 0.05, sources: [] };
    const ending = frame === timesS.length - 1 && {
      path: toPath(stampNs, timesS.map(cameraAt)),
      points: toPointCloud(stampNs, [{ position: [1, 2, 3], colour: [255, 128, 0] }] as never),
      result: {
        header: top,
        is_refined: true,
        maps: [],
        camera: info,
        people: timesS.map((at) => bodiesAt(at, 1)),
        contacts: [],
      },
    };
    const bodies = bodiesAt(timeS, Math.min(1, 0.9 + timeS / 10));
    const heard = { info, scale, bodies, pose: toCameraPose(cameraAt(timeS)), ...ending };
    for (const [key, message] of Object.entries(heard)) {
      const topic = TOPICS[key as keyof typeof TOPICS];
      await bag.write({ ...topic, name: `/${topic.name}` } as never, message, stampNs);
    }
    await node.step({ ...heard, bodies: [bodies], poses: [heard.pose] } as Heard as never, stampNs);
  }
  await node.finish?.({}, {});
  await bag.close();
  return out;
}

/** One person's rows of people.csv, with times from the run's first frame. */
export function csvTrack(folder: string, id: number, startNs = START_NS) {
  return readPeopleCsv(join(folder, "people.csv"))
    .filter((sample) => sample.id === id)
    .map(({ stampNs, joints }) => ({ timeS: Number(stampNs - startNs) / 1e9, joints: joints as Vec3[] }));
}

export function largestDistance(a: readonly Vec3[], b: readonly Vec3[]) {
  if (a.length !== b.length || a.length === 0)
    throw new Error(`${a.length} points cannot be compared with ${b.length}`);
  return a.reduce(
    (largest, at, index) => Math.max(largest, Math.hypot(...at.map((value, axis) => value - b[index][axis]))),
    0,
  );
}
