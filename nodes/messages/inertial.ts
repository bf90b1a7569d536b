/** Between the messages about a wearer's IMUs and the algorithms' own types. */
import * as vec3 from "../../lib/geometry/vec3.ts";
import { fromPoint, fromQuaternionMessage, toPoint, toQuaternionMessage } from "../../lib/graph/geometry-messages.ts";
import { header, stampOf } from "../../lib/graph/stamps.ts";
import type { InertialPose } from "../../lib/inertial/inertial-pose.ts";
import { SUIT_SEGMENTS, type SuitFrame } from "../../lib/inertial/suit.ts";
import type * as messages from "../../msgs/generated/kinegraph_msgs.ts";
import { FRAMES } from "../topics.ts";

export function toSuitFrame({ stampNs, readings }: SuitFrame): messages.SuitFrame {
  return {
    header: header(stampNs, FRAMES.suit),
    readings: readings.map(({ R_world_bone, freeAcceleration, isBridged }, at) => ({
      segment: SUIT_SEGMENTS[at],
      orientation: toQuaternionMessage(R_world_bone),
      free_acceleration: toPoint(freeAcceleration),
      is_bridged: isBridged,
    })),
  };
}

export function fromSuitFrame(message: messages.SuitFrame): SuitFrame {
  return {
    stampNs: stampOf(message.header),
    readings: message.readings.map(({ orientation, free_acceleration, is_bridged }) => ({
      R_world_bone: fromQuaternionMessage(orientation),
      freeAcceleration: fromPoint(free_acceleration),
      isBridged: is_bridged,
    })),
  };
}

export function toInertialPose(pose: InertialPose): messages.InertialPose {
  return {
    header: header(pose.stampNs, FRAMES.suit),
    pelvis: toQuaternionMessage(pose.R_world_pelvis),
    posture: Float32Array.from(pose.posture),
    joint_velocities: Float32Array.from(pose.jointVelocities),
    velocity_sigmas: Float32Array.from(pose.velocitySigmas),
    contacts: Float32Array.from(pose.contacts),
  };
}

export function fromInertialPose(message: messages.InertialPose): InertialPose {
  return {
    stampNs: stampOf(message.header),
    R_world_pelvis: fromQuaternionMessage(message.pelvis),
    posture: Float64Array.from(message.posture),
    jointVelocities: Float64Array.from(message.joint_velocities),
    velocitySigmas: vec3.at(message.velocity_sigmas, 0),
    contacts: [...message.contacts],
  };
}
