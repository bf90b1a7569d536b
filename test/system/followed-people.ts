/** Whom the networks followed through a whole recording, read from a run's output folder. */
import { join } from "node:path";
import { expect } from "vitest";
import { packagePath } from "../../lib/base/paths.ts";
import { median } from "../../lib/base/statistics.ts";
import { secondsBetween } from "../../lib/base/time.ts";
import { KEYPOINT, KEYPOINT_TWINS } from "../../lib/body/keypoints.ts";
import { JOINT } from "../../lib/body/skeleton.ts";
import { readCalibration } from "../../lib/formats/calibration/calibration-file.ts";
import { readCameraTum } from "../../lib/formats/results/camera-tum.ts";
import { readPeopleCsv } from "../../lib/formats/results/people-csv.ts";
import { Identities } from "../../lib/fusion/identities.ts";
import { Camera } from "../../lib/geometry/camera.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import type { SeenBodyArray } from "../../msgs/generated/kinegraph_msgs.ts";
import { fromSeenBodies } from "../../nodes/messages/people.ts";
import { readBag } from "../formats/bag/sample-bag.ts";

const data = (path: string) => packagePath("..", "shared", "data", path);

async function seenIn(out: string, frameCount: number) {
  const { messages } = await readBag(join(out, "run.mcap"), ["/camera/bodies"]);
  expect(messages.length).toBe(frameCount);
  return messages.map(({ message }) => fromSeenBodies(message as SeenBodyArray));
}

export async function expectIdsInEveryFrame(out: string, frameCount: number, ids: string) {
  const frames = await seenIn(out, frameCount);
  expect(new Set(frames.map((people) => people.map(({ id }) => id).join()))).toEqual(new Set([ids]));
}

/** In tum-fr1-rpy, the one man behind a desk is never two people, and the desk is nobody. */
export async function expectOneManAtDesk(out: string) {
  const frames = await seenIn(out, 723);
  expect(Math.max(...frames.map((people) => people.length))).toBe(1);
  expect(frames.slice(500, 550).flat()).toEqual([]);
}

const LIMB_JOINTS = (["shoulder", "elbow", "wrist", "hip", "knee", "ankle"] as const).flatMap(
  (joint) => [`left_${joint}`, `right_${joint}`] as const,
);

/** Each id stays on one true person. `trueIds` are the truth's, in the order in which they are first seen. */
export async function expectTruePeople(out: string, name: string, trueIds: readonly number[], minShare: number) {
  const camera = new Camera(readCalibration(data(`follow/${name}/camera.yaml`)));
  const path = readCameraTum(data(`follow/${name}/truth/camera.tum`));
  const frames = await seenIn(out, path.length);
  const truth = readPeopleCsv(data(`follow/${name}/truth/people.csv`));
  const identities = new Identities();
  const ids = frames.map((people, frame) => {
    const { stampNs, T_world_camera } = path[frame];
    const seen = people.map((person) => ({
      ...person,
      trackId: person.id,
      pelvis: se3.apply(T_world_camera, person.T_camera_pelvis.t),
    }));
    return identities.assign(secondsBetween(0n, stampNs), seen, T_world_camera.t, new Map());
  });
  expect(new Set(ids.flat().map((id) => identities.finalId(id))).size).toBe(trueIds.length);
  const errorsPx = frames.flatMap((people, frame) =>
    people.map(({ keypoints: { pixels } }, at) => {
      const { joints } = truth.filter((body) => body.id === trueIds[identities.finalId(ids[frame][at])])[frame];
      return LIMB_JOINTS.map((joint) => {
        const [u, v] = camera.project(se3.applyInverse(path[frame].T_world_camera, joints[JOINT[joint]] as Vec3)) ?? [];
        const sides = [KEYPOINT[joint], KEYPOINT_TWINS[KEYPOINT[joint]]];
        return Math.min(...sides.map((side) => Math.hypot(pixels[2 * side] - u, pixels[2 * side + 1] - v)));
      });
    }),
  );
  console.log(`${errorsPx.length} of ${truth.length} bodies, median error ${median(errorsPx.flat()).toFixed(1)} px`);
  expect(errorsPx.length / truth.length).toBeGreaterThan(minShare);
  expect(median(errorsPx.flat())).toBeLessThan(3.2);
  expect(errorsPx.filter((body) => median(body) > 20).length / errorsPx.length).toBeLessThan(0.02);
}
