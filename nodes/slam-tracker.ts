import { silhouette } from "../lib/body/silhouette.ts";
import { imageOf } from "../lib/graph/camera-messages.ts";
import { toTransformStamped } from "../lib/graph/geometry-messages.ts";
import { feedback, optional } from "../lib/graph/inputs.ts";
import { defineNode } from "../lib/graph/node.ts";
import { count, flag, fraction, nonNegative, positive } from "../lib/graph/parameters.ts";
import { renewedOnRewind } from "../lib/graph/rewinding.ts";
import { stampOf } from "../lib/graph/stamps.ts";
import { Odometer, T_BASE_CAMERA } from "../lib/slam/odometer.ts";
import { TRACKER_DEFAULTS as DEFAULTS, Tracker } from "../lib/slam/tracker.ts";
import type { CameraInfo } from "../msgs/generated/sensor_msgs.ts";
import { fromSeenBodies } from "./messages/people.ts";
import { cameraOf, fromMapUpdate, toFeatureFrame, toOdometry } from "./messages/slam.ts";
import * as topics from "./topics.ts";

const { odom, base } = topics.FRAMES;

export const slamTracker = defineNode({
  name: "slam_tracker",
  params: {
    maxFeatures: count(DEFAULTS.maxFeatures, "The most corners to follow at once"),
    keyframeBaseline: positive(
      DEFAULTS.keyframeBaseline,
      "The travel between keyframes, as a share of the scene's depth",
    ),
    keyframeOverlap: fraction(
      DEFAULTS.keyframeOverlap,
      "The share of a keyframe's corners below which the next is due",
    ),
    keyframePeriodS: positive(undefined, "The longest time between keyframes while the camera moves", "s"),
    patienceS: nonNegative(DEFAULTS.patienceS, "How long to look for lost corners before starting afresh", "s"),
    publishOdometry: flag(true, "Publish odom and its transform; off where the back end does, with other sensors"),
    backendLagFrames: count(1, "How many frames the back end's answers may be behind"),
  },
  inputs: ({ backendLagFrames }) => ({
    image: topics.image,
    info: topics.cameraInfo,
    people: optional(topics.seenBodies),
    update: feedback(topics.mapUpdate, backendLagFrames),
    scale: feedback(topics.mapScale, backendLagFrames),
  }),
  outputs: { features: topics.features, odometry: topics.odometry, tf: topics.tf, tfStatic: topics.tfStatic },
  create: ({ params, publish, status }) => {
    const odometer = new Odometer();
    const trackerAt = renewedOnRewind((info: CameraInfo) => {
      const { frame_id: optical } = info.header;
      publish.tfStatic({ transforms: [toTransformStamped(stampOf(info.header), base, optical, T_BASE_CAMERA)] });
      return new Tracker(...cameraOf(info), params);
    });
    let correctedNs: bigint | undefined;
    return {
      step({ image, info, people, update, scale }, stampNs) {
        const tracker = trackerAt(stampNs, info);
        if (update && stampOf(update.header) !== correctedNs) tracker.correct(fromMapUpdate(update));
        correctedNs = update && stampOf(update.header);

        const mask = (people ? fromSeenBodies(people) : []).flatMap(({ keypoints }) => silhouette(keypoints));
        const frame = tracker.track(imageOf(image), stampNs, mask);
        publish.features(toFeatureFrame(frame, image.header.frame_id));
        status("state", frame.state);
        status("features", frame.ids.length);
        if (frame.state === "lost" || !params.publishOdometry) return;

        const sigma = scale?.relative_sigma ?? Number.POSITIVE_INFINITY;
        const reading = odometer.advance(tracker.lastStep, scale?.metres_per_unit ?? 1, sigma);
        publish.odometry(toOdometry(stampNs, reading));
        publish.tf({ transforms: [toTransformStamped(stampNs, odom, base, reading.T_odom_base)] });
      },
    };
  },
});
