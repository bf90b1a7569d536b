/** Between the back end's keyframes and the dense mapper's own types. */
import { InputError } from "../../lib/base/errors.ts";
import { formatStamp } from "../../lib/base/time.ts";
import { toCameraInfo } from "../../lib/graph/camera-messages.ts";
import { fromPoseMessage, toPoseMessage } from "../../lib/graph/geometry-messages.ts";
import { header, nanosecondsOf, stampOf, timeOf } from "../../lib/graph/stamps.ts";
import type { KeyframeUpdate } from "../../lib/mapping/keyframe.ts";
import { GLOBAL_SHUTTER } from "../../lib/slam/shutter.ts";
import type { KeyframeArray } from "../../msgs/generated/kinegraph_msgs.ts";
import { FRAMES, keyframes } from "../topics.ts";
import { cameraOf } from "./slam.ts";

export function toKeyframes(update: KeyframeUpdate, opticalFrameId: string): KeyframeArray {
  return {
    header: header(update.stampNs, FRAMES.map),
    camera: toCameraInfo(header(update.stampNs, opticalFrameId), update.intrinsics),
    readout: Float64Array.from(update.readout ?? GLOBAL_SHUTTER),
    keyframes: update.keyframes.map(({ stampNs, T_world_camera, chain, landmarks }) => ({
      stamp: timeOf(stampNs),
      pose: toPoseMessage(T_world_camera),
      chain,
      landmarks,
    })),
    is_correction: update.isCorrection,
  };
}

export function fromKeyframes(message: KeyframeArray): KeyframeUpdate {
  for (const { stamp, pose } of message.keyframes)
    if (![pose.position, pose.orientation].flatMap(Object.values).every(Number.isFinite))
      throw new InputError(
        `${keyframes.name}: the keyframe at ${formatStamp(nanosecondsOf(stamp))} s has a pose that is not finite. Have its publisher leave out keyframes that it could not place.`,
      );
  const [camera] = cameraOf(message.camera);
  return {
    stampNs: stampOf(message.header),
    intrinsics: camera.intrinsics,
    readout: message.readout,
    keyframes: message.keyframes.map(({ stamp, pose, chain, landmarks }) => ({
      stampNs: nanosecondsOf(stamp),
      T_world_camera: fromPoseMessage(pose),
      chain,
      landmarks,
    })),
    isCorrection: message.is_correction,
  };
}
