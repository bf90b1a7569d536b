import * as se3 from "../lib/geometry/se3.ts";
import { imageOf, toImage } from "../lib/graph/camera-messages.ts";
import { fromPoseMessage } from "../lib/graph/geometry-messages.ts";
import { latest, optional } from "../lib/graph/inputs.ts";
import { defineNode } from "../lib/graph/node.ts";
import { flag } from "../lib/graph/parameters.ts";
import { stampOf } from "../lib/graph/stamps.ts";
import { cropOf, hriIdOf, toBodyFrames, toRegion, toSkeleton } from "./messages/hri.ts";
import * as topics from "./topics.ts";

/** Publishes people under the topics and frames of REP 155. */
export const hriPublisher = defineNode({
  name: "hri_publisher",
  params: { cropped: flag(true, "Publish each person's part of the image, for which this node takes the raw images") },
  inputs: ({ cropped }) => ({
    bodies: topics.bodies,
    corrected: optional(topics.correctedBodies),
    pose: optional(topics.cameraPose),
    identified: optional(topics.identifiedBodies),
    info: latest(topics.cameraInfo),
    ...(cropped && { image: optional(topics.image) }),
  }),
  outputs: {
    tracked: topics.trackedBodies,
    roi: topics.bodyRegion,
    skeleton: topics.bodySkeleton,
    cropped: topics.bodyImage,
    tf: topics.tf,
  },
  isObserver: true,
  create: ({ publish }) => ({
    step({ bodies: estimated, corrected, pose, identified, info, image }) {
      const bodies = corrected ?? estimated;
      publish.tracked({ header: bodies.header, ids: bodies.bodies.map(({ id }) => hriIdOf(id)) });

      // The REP hangs a body on the sensor that saw it. No camera sees its own wearer, whose frames outlast its tracking.
      const [parent, T_world_parent] =
        pose && info && identified
          ? [info.header.frame_id, fromPoseMessage(pose.pose)]
          : [bodies.header.frame_id, se3.IDENTITY];
      const transforms = bodies.bodies.flatMap((body) =>
        toBodyFrames(stampOf(bodies.header), body, parent, T_world_parent),
      );
      if (transforms.length > 0) publish.tf({ transforms });

      if (!identified || !info) return;
      for (const sighting of identified.bodies) {
        const [id, region] = [hriIdOf(sighting.id), toRegion(identified.header, sighting, info)];
        publish.roi(id, region);
        publish.skeleton(id, toSkeleton(identified.header, sighting, info));
        const crop = image && cropOf(imageOf(image), region);
        if (crop) publish.cropped(id, toImage(identified.header, crop));
      }
    },
  }),
});
