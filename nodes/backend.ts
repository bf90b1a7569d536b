import { secondsBetween } from "../lib/base/time.ts";
import { MotionModel } from "../lib/body/motion-model.ts";
import { Backend, BACKEND_DEFAULTS as DEFAULTS } from "../lib/fusion/backend.ts";
import type { ScaleReport } from "../lib/fusion/placement.ts";
import type { RefinedMap } from "../lib/fusion/refined-map.ts";
import { joinedScenery, type Scenery } from "../lib/fusion/scenery.ts";
import { MIN_WINDOW_FRAMES } from "../lib/fusion/window.ts";
import { toTransformStamped } from "../lib/graph/geometry-messages.ts";
import { feedback, optional } from "../lib/graph/inputs.ts";
import { defineNode } from "../lib/graph/node.ts";
import { count, flag, positive, wholeFrom } from "../lib/graph/parameters.ts";
import { renewedOnRewind } from "../lib/graph/rewinding.ts";
import { header, stampOf } from "../lib/graph/stamps.ts";
import type { CameraInfo } from "../msgs/generated/sensor_msgs.ts";
import { BACKEND_PARAMS, isToBeRefined } from "./estimation/refinement.ts";
import { fromPredictedBodies } from "./messages/forecasts.ts";
import { fromSeenBodies, toBodies } from "./messages/people.ts";
import { cameraOf, fromFeatureFrame, mapToOdom, toMapUpdate } from "./messages/slam.ts";
import { toCameraPose, toMapScale, toPath, toPointCloud, toRunResult } from "./messages/world.ts";
import * as topics from "./topics.ts";

const { map, odom } = topics.FRAMES;

async function refined(estimator: Backend): Promise<RefinedMap[]> {
  const model = await MotionModel.create();
  return estimator.refine(model).finally(() => model.close());
}

export const backend = defineNode({
  name: "backend",
  params: {
    statureM: positive(
      undefined,
      "The main person's stature; without it, people are taken to be of average height",
      "m",
    ),
    windowFrames: wholeFrom(MIN_WINDOW_FRAMES)(
      DEFAULTS.windowFrames,
      "The bodies of each person that the live window moves",
    ),
    motionFactors: flag(
      DEFAULTS.motionFactors,
      "Link each body to the next by the motion model, smoothness and contacts",
    ),
    groundFactors: flag(DEFAULTS.groundFactors, "Put soles and map points on one ground"),
    initialScaleFactor: positive(
      undefined,
      "For experiments: the refinement starts from this multiple of the scale, and finds the scale by its factors alone",
    ),
    minTrackFrames: count(DEFAULTS.minTrackFrames, "Someone seen in fewer frames is left out of the refined result"),
    ...BACKEND_PARAMS,
  },
  inputs: {
    features: topics.features,
    info: topics.cameraInfo,
    people: optional(topics.seenBodies),
    odometry: optional(topics.odometry),
    predicted: feedback(topics.predictedBodies, 1),
  },
  outputs: {
    update: topics.mapUpdate,
    scale: topics.mapScale,
    pose: topics.cameraPose,
    bodies: topics.bodies,
    identified: topics.identifiedBodies,
    path: topics.path,
    points: topics.mapPoints,
    result: topics.result,
    tf: topics.tf,
  },
  create: ({ params, publish, status, warn, isLive }) => {
    let latest: Backend | undefined;
    let lastInfo: CameraInfo | undefined;
    let lastScale: ScaleReport | undefined;
    let sceneryNs: bigint | undefined;
    const runAt = renewedOnRewind((info: CameraInfo) => {
      if (latest) warn("the stamps went back, so the estimate starts afresh in a new map frame.");
      [latest, sceneryNs] = [new Backend(...cameraOf(info), params), undefined];
      return { estimator: latest, firstNs: stampOf(info.header) };
    });
    const publishScenery = (stampNs: bigint, { path, points }: Scenery): void => {
      publish.path(toPath(stampNs, path));
      publish.points(toPointCloud(stampNs, points));
      sceneryNs = stampNs;
    };
    return {
      step({ features, info, people, odometry, predicted }, stampNs) {
        lastInfo = info;
        const { estimator, firstNs } = runAt(stampNs, info);
        if (estimator.canRefine && !isToBeRefined(params, isLive() ? secondsBetween(firstNs, stampNs) : 0, warn))
          estimator.dropHistory();
        const estimate = estimator.step(
          fromFeatureFrame(features),
          people ? fromSeenBodies(people) : [],
          predicted ? fromPredictedBodies(predicted) : [],
        );
        publish.bodies(toBodies(header(stampNs, map), estimate?.bodies ?? []));
        if (!estimate) return;

        const { T_world_camera, update, scale, personIds } = estimate;
        publish.pose(toCameraPose({ stampNs, T_world_camera }));
        if (people)
          publish.identified({ ...people, bodies: people.bodies.map((body, at) => ({ ...body, id: personIds[at] })) });
        if (odometry)
          publish.tf({ transforms: [toTransformStamped(stampNs, map, odom, mapToOdom(T_world_camera, odometry))] });
        if (update) publish.update(toMapUpdate(update, features.header.frame_id));
        if (scale !== lastScale) publish.scale(toMapScale(stampNs, features.map_id, scale));
        lastScale = scale;
        status("scale", scale.isMetric ? scale.sources.join(", ") : "unknown");
        if (sceneryNs === undefined || secondsBetween(sceneryNs, stampNs) >= params.sceneryPeriodS)
          publishScenery(stampNs, estimator.recentScenery());
      },
      async finish() {
        if (!latest || !lastInfo) return;
        const maps = latest.canRefine ? await refined(latest) : latest.asItStands();
        publishScenery(stampOf(lastInfo.header), joinedScenery(maps));
        publish.result(toRunResult(lastInfo, maps, latest.canRefine));
      },
    };
  },
});
