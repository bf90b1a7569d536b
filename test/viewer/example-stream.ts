/** The messages of a small rig, for a bag, a socket or the page's state. */
import { poseBody } from "../../lib/body/kinematics.ts";
import { POSTURE_SIZE } from "../../lib/body/posture.ts";
import { meanShape } from "../../lib/body/shape.ts";
import { BagWriter } from "../../lib/formats/bag/bag-writer.ts";
import { centredPinhole } from "../../lib/geometry/camera.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import { toCameraInfo } from "../../lib/graph/camera-messages.ts";
import { DIAGNOSTICS } from "../../lib/graph/diagnostics.ts";
import { toPoseMessage, toTransformStamped } from "../../lib/graph/geometry-messages.ts";
import { header } from "../../lib/graph/stamps.ts";
import { type Topic, topic } from "../../lib/graph/topic.ts";
import { lookAt } from "../../lib/sim/hand-held.ts";
import { toCameraPose, toPointCloud } from "../../nodes/messages/world.ts";
import * as topics from "../../nodes/topics.ts";
import { MARKUP, plainJpeg } from "../formats/report-data.ts";

export const START_NS = 1_700_000_000n * 10n ** 9n;
export const stampAt = (frame: number) => START_NS + BigInt(frame) * 10n ** 8n;

const [BLACK, GREY] = await Promise.all(["#000", "#808080"].map((colour) => plainJpeg(160, 120, colour)));
const BODY = {
  T_world_pelvis: { R: so3.exp([0, 0, -Math.PI / 2]), t: [0, 0, 1] as const },
  posture: new Float64Array(POSTURE_SIZE),
  shape: meanShape(1.75),
};
const JOINTS = Float32Array.from(poseBody(BODY).positions.flat());
const NOTHING = new Float32Array();

export type Sent = readonly [topic: Topic, message: unknown];

function sent<T>(to: Topic<T>, message: NoInfer<T>): Sent {
  return [{ ...to, name: to.name.replace(/^\/?/, "/") }, message];
}

export function nodeStatus(name: string, level: number, message: string, values: Record<string, number> = {}) {
  const pairs = Object.entries(values).map(([key, value]) => ({ key, value: String(value) }));
  return { name, level, message, hardware_id: "", values: pairs };
}

/**
 * At 10 Hz. The calibration and the static transform are sent once, in frame 0. The video is black for a second and then
 * grey. The map is metric from frame 5, and tracking is lost in frames 10 to 14. The camera looks at the pelvis of person
 * 0, who is only predicted in frames 20 to 24. One keypoint is seen at (40, 30). The node `quitter` speaks only once.
 */
export function exampleFrame(frame: number, id = 0): Sent[] {
  const stampNs = stampAt(frame);
  const [optical, map] = [header(stampNs, "camera_optical"), header(stampNs, "map")];
  const isTracked = frame < 10 || frame >= 15;
  const pelvis = toPoseMessage(BODY.T_world_pelvis);
  const [posture, shape] = [Float32Array.from(BODY.posture), Float32Array.from(BODY.shape)];
  const body = {
    id,
    pelvis,
    posture,
    shape,
    joints: JOINTS,
    predicted: frame >= 20 && frame < 25,
    contacts: new Float32Array(),
    joint_velocities: new Float32Array(),
  };
  const seen = { id, pelvis, posture, lifted: NOTHING, appearance: NOTHING, is_occluded: false };
  const scale = { map_id: 0, metres_per_unit: 1, relative_sigma: 0.05, sources: ["ground"], up_source: "ground" };
  const messages = [
    sent(topics.compressedImage, { header: optical, format: "jpeg", data: frame < 10 ? BLACK : GREY }),
    sent(topics.seenBodies, {
      header: optical,
      bodies: [{ ...seen, keypoints: Float32Array.of(40, 30), confidences: Float32Array.of(1) }],
    }),
    sent(topics.bodies, { header: map, bodies: isTracked ? [body] : [] }),
  ];
  const T_world_camera = lookAt([Math.sin(frame / 30), -3, 1], [0, 0, 1]);
  if (isTracked) messages.push(sent(topics.cameraPose, toCameraPose({ stampNs, T_world_camera })));
  if (frame === 0 || frame === 5)
    messages.push(sent(topics.mapScale, { ...scale, header: map, is_metric: frame === 5 }));
  if (frame === 0)
    messages.push(
      sent(topics.cameraInfo, toCameraInfo(optical, centredPinhole(160, 120, 130))),
      sent(topics.tfStatic, { transforms: [toTransformStamped(stampNs, "base_link", "camera_optical", se3.IDENTITY)] }),
      sent(topic(MARKUP, topics.cameraInfo.type), toCameraInfo(optical, { width: 1, height: 1 })),
      sent(DIAGNOSTICS, { header: map, status: [nodeStatus("quitter", 0, "", { rate_hz: 10 })] }),
    );
  if (frame % 10 === 0)
    messages.push(
      sent(topics.mapPoints, toPointCloud(stampNs, [{ position: [1, 1, 0], colour: [255, 255, 255] }])),
      sent(DIAGNOSTICS, { header: map, status: [nodeStatus(MARKUP, 1, MARKUP, { rate_hz: 10, dropped: frame / 10 })] }),
    );
  return messages;
}

/** Frames 0 to 100, which is ten seconds. */
export async function writeExampleBag(path: string) {
  const bag = await BagWriter.create(path);
  for (let frame = 0; frame <= 100; frame++)
    for (const [to, message] of exampleFrame(frame)) await bag.write(to, message, stampAt(frame));
  await bag.close();
}
