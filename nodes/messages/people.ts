/** Between the messages about people and the algorithms' own types. */
import type { SeenPerson } from "../../lib/body/first-fit.ts";
import { poseBody } from "../../lib/body/kinematics.ts";
import type { PlacedBody } from "../../lib/body/placed-body.ts";
import { JOINT_NAMES } from "../../lib/body/skeleton.ts";
import type { PersonSample } from "../../lib/formats/results/people-csv.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { fromPoseMessage, toPoseMessage } from "../../lib/graph/geometry-messages.ts";
import { stampOf } from "../../lib/graph/stamps.ts";
import { boxCentre } from "../../lib/networks/box.ts";
import type { PersonDetection } from "../../lib/networks/person-detector.ts";
import type { Body, BodyArray, SeenBodyArray } from "../../msgs/generated/kinegraph_msgs.ts";
import type { Header } from "../../msgs/generated/std_msgs.ts";
import type { Detection2DArray } from "../../msgs/generated/vision_msgs.ts";

const PERSON = "person";
const NO_POSE = { pose: toPoseMessage(se3.IDENTITY), covariance: new Float64Array(36) };

export function toDetections(header: Header, people: readonly PersonDetection[]): Detection2DArray {
  const detections = people.map(({ id, box, score }) => {
    const [x, y] = boxCentre(box);
    const bbox = {
      center: { position: { x, y }, theta: 0 },
      size_x: box.right - box.left,
      size_y: box.bottom - box.top,
    };
    return { header, id: String(id), bbox, results: [{ hypothesis: { class_id: PERSON, score }, pose: NO_POSE }] };
  });
  return { header, detections };
}

export function fromDetections({ detections }: Detection2DArray): PersonDetection[] {
  return detections.flatMap(({ id, results, bbox: { center, size_x, size_y } }) => {
    const person = results.find(({ hypothesis }) => hypothesis.class_id === PERSON);
    const [left, top] = [center.position.x - size_x / 2, center.position.y - size_y / 2];
    const box = { left, top, right: left + size_x, bottom: top + size_y };
    return person ? [{ id: Number(id), box, score: person.hypothesis.score }] : [];
  });
}

export function toSeenBodies(header: Header, people: readonly SeenPerson[]): SeenBodyArray {
  const bodies = people.map(({ id, keypoints, appearance, isOccluded, T_camera_pelvis, posture }) => ({
    id,
    keypoints: keypoints.pixels,
    confidences: keypoints.confidences,
    lifted: keypoints.lifted,
    appearance,
    is_occluded: isOccluded,
    pelvis: toPoseMessage(T_camera_pelvis),
    posture: Float32Array.from(posture),
  }));
  return { header, bodies };
}

export function fromSeenBodies({ bodies }: SeenBodyArray): SeenPerson[] {
  return bodies.map(({ id, keypoints, confidences, lifted, appearance, is_occluded, pelvis, posture }) => ({
    id,
    keypoints: { pixels: keypoints, confidences, lifted },
    appearance,
    isOccluded: is_occluded,
    T_camera_pelvis: fromPoseMessage(pelvis),
    posture: Float64Array.from(posture),
  }));
}

export function toBody(body: Omit<PlacedBody, "stampNs">): Body {
  return {
    id: body.id,
    pelvis: toPoseMessage(body.T_world_pelvis),
    posture: Float32Array.from(body.posture),
    shape: Float32Array.from(body.shape),
    joints: Float32Array.from(poseBody(body).positions.flat()),
    predicted: body.isPredicted,
    contacts: Float32Array.from(body.contacts ?? []),
    joint_velocities: Float32Array.from(body.jointVelocities ?? []),
  };
}

/** A bag carries its own definitions, and those of the first version lack the contacts and the velocities. */
export function fromBody(body: Body): Omit<PlacedBody, "stampNs"> {
  const { id, pelvis, posture, shape, predicted, contacts, joint_velocities } = body;
  return {
    id,
    T_world_pelvis: fromPoseMessage(pelvis),
    posture: Float64Array.from(posture),
    shape: Float64Array.from(shape),
    isPredicted: predicted,
    ...(contacts?.length > 0 && { contacts: [...contacts] }),
    ...(joint_velocities?.length > 0 && { jointVelocities: Float64Array.from(joint_velocities) }),
  };
}

export function toBodies(header: Header, people: readonly PlacedBody[]): BodyArray {
  return { header, bodies: people.map(toBody) };
}

export function personSamplesOf({ header, bodies }: BodyArray): PersonSample[] {
  return bodies.map(({ id, joints }) => ({
    stampNs: stampOf(header),
    id,
    joints: JOINT_NAMES.map((_, joint) => vec3.at(joints, joint)),
  }));
}
