import { expect, test } from "vitest";
import { KEYPOINT, type KeypointName } from "../../lib/body/keypoints.ts";
import { poseBody } from "../../lib/body/kinematics.ts";
import { JOINT } from "../../lib/body/skeleton.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { toImage } from "../../lib/graph/camera-messages.ts";
import { TfBuffer } from "../../lib/graph/tf-buffer.ts";
import { type IdsList, type NormalizedRegionOfInterest2D, Skeleton2D } from "../../msgs/generated/hri_msgs.ts";
import type { Image } from "../../msgs/generated/sensor_msgs.ts";
import type { TFMessage } from "../../msgs/generated/tf2_msgs.ts";
import { hriPublisher } from "../../nodes/hri-publisher.ts";
import { byHand, frameOf, person, T_world_camera } from "./staged-people.ts";
import { CAUSAL_SHIFT_M, stagedSteps, stampAt, wearerAt } from "./staged-wearer.ts";

interface Published {
  tracked: IdsList;
  tf: TFMessage;
  "roi/b4": NormalizedRegionOfInterest2D;
  "skeleton/b4": Skeleton2D;
  "cropped/b4": Image;
}
const publish = (inputs: object) => byHand(hriPublisher).step<Published>(inputs);

test("a hidden person is tracked and has frames, but nothing in the image; with nobody there, the list is empty", () => {
  const published = publish(frameOf(0n, [person(4, 3, 0), person(5, 4, 1, true)]));
  expect(Object.keys(published).sort()).toEqual(["roi/b4", "skeleton/b4", "tf", "tracked"]);
  expect(published.tracked.ids).toEqual(["b4", "b5"]);
  expect(published.tf.transforms).toHaveLength(2 * 15);
  expect(publish(frameOf(0n, []))).toEqual({ tracked: expect.objectContaining({ ids: [] }) });
});

test("the body frame lies between the hips under the camera, and each limb runs along its link's -z", () => {
  const state = person(4, 3, 0.5);
  state.posture.set(state.posture.map((_, index) => 0.4 * Math.sin(index)));
  const tf = new TfBuffer();
  tf.add(publish(frameOf(0n, [state])).tf);
  const frame = (link: string) =>
    se3.compose(T_world_camera, tf.lookup("camera_optical", `${link}_b4`, 0n) as se3.Pose);
  const { positions } = poseBody(state);

  expect(
    vec3.distance(frame("body").t, vec3.centroid([positions[JOINT.left_hip], positions[JOINT.right_hip]])),
  ).toBeLessThan(1e-5);
  expect(se3.applyInverse(frame("body"), frame("l_hip").t)[1]).toBeGreaterThan(0.05);
  expect(vec3.distance(frame("r_wrist").t, positions[JOINT.right_wrist])).toBeLessThan(1e-5);
  for (const side of "lr")
    for (const [from, to] of [
      ["shoulder", "elbow"],
      ["elbow", "wrist"],
      ["hip", "knee"],
      ["knee", "ankle"],
    ]) {
      const limb = se3.applyInverse(frame(`${side}_${from}`), frame(`${side}_${to}`).t);
      expect(vec3.angleBetween(limb, [0, 0, -1]), `${side} ${from}`).toBeLessThan(1e-4);
    }
});

test("each of Skeleton2D's constants indexes its keypoint, as a share of the image", () => {
  const frame = frameOf(0n, [person(4, 3, 0)]);
  const [{ keypoints }] = frame.identified.bodies;
  const { skeleton } = publish(frame)["skeleton/b4"];
  const names = Object.keys(Skeleton2D).filter((name) => /^[A-Z]/.test(name) && name !== "NECK");
  expect([names.length, skeleton.length]).toEqual([17, 18]);
  for (const name of names) {
    const at = 2 * KEYPOINT[name.toLowerCase() as KeypointName];
    const expected = { x: (keypoints[at] + 0.5) / 320, y: (keypoints[at + 1] + 0.5) / 240, c: 0.75 };
    expect(skeleton[Skeleton2D[name as "NOSE"]], name).toEqual(expected);
  }
  const { NECK, LEFT_SHOULDER, RIGHT_SHOULDER } = Skeleton2D;
  expect(skeleton[NECK].x).toBeCloseTo((skeleton[LEFT_SHOULDER].x + skeleton[RIGHT_SHOULDER].x) / 2);
});

test("someone half out of view stays within 0 to 1, and the crop holds the region's pixels", () => {
  const frame = frameOf(0n, [person(4, 3, -2.4)]);
  const data = Uint8Array.from({ length: 3 * 320 * 240 }, (_, at) => (at % 3 ? Math.floor(at / 960) : (at / 3) % 320));
  const published = publish({ ...frame, image: toImage(frame.info.header, { width: 320, height: 240, data }) });
  const [{ skeleton }, roi, crop] = [published["skeleton/b4"], published["roi/b4"], published["cropped/b4"]];
  expect(new Set(skeleton.map(({ x, c }) => (x < 1 ? `inside ${c}` : `${x} ${c}`)))).toEqual(
    new Set(["inside 0.75", "1 0"]),
  );
  expect(roi).toMatchObject({ xmax: 1, c: 0.75 });
  const [left, top] = [Math.floor(320 * roi.xmin), Math.floor(240 * roi.ymin)];
  expect([crop.width, ...crop.data.subarray(0, 2)]).toEqual([320 - left, left % 256, top]);
  expect([...crop.data.subarray(-3, -1)]).toEqual([319 % 256, Math.ceil(240 * roi.ymax) - 1]);
});

test("a wearer's frames hang on the map, as corrected and at the body's own stamp", async () => {
  const { stampNs, heard } = (await stagedSteps({ frames: 6 }))[4];
  const inputs = { info: heard.info, pose: heard.poses?.[0], bodies: heard.bodies[0], corrected: heard.corrected[0] };
  const published = byHand(hriPublisher).step<Published>(inputs, stampNs);
  expect(Object.keys(published).sort()).toEqual(["tf", "tracked"]);
  const tf = new TfBuffer();
  tf.add(published.tf);
  const ankle = tf.lookup("map", "l_ankle_b0", stampAt(2)) as se3.Pose;
  expect(vec3.distance(ankle.t, poseBody(wearerAt(2, CAUSAL_SHIFT_M)).positions[JOINT.left_ankle])).toBeLessThan(1e-5);
});
