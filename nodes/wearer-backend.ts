import { secondsBetween } from "../lib/base/time.ts";
import type { Scenery } from "../lib/fusion/scenery.ts";
import { toCameraInfo } from "../lib/graph/camera-messages.ts";
import { toTransformStamped } from "../lib/graph/geometry-messages.ts";
import { all, feedback, optional } from "../lib/graph/inputs.ts";
import { defineNode } from "../lib/graph/node.ts";
import { count, flag, nonNegative, positive } from "../lib/graph/parameters.ts";
import { renewedOnRewind } from "../lib/graph/rewinding.ts";
import { header, stampOf } from "../lib/graph/stamps.ts";
import { SEGMENT } from "../lib/inertial/suit.ts";
import { Odometer } from "../lib/slam/odometer.ts";
import { WearerBackend, type Whereabouts } from "../lib/wearer/backend.ts";
import { WEARER_DEFAULTS as DEFAULTS } from "../lib/wearer/record.ts";
import type { CameraInfo } from "../msgs/generated/sensor_msgs.ts";
import { BACKEND_PARAMS, isToBeRefined } from "./estimation/refinement.ts";
import { fromInertialPose, fromSuitFrame } from "./messages/inertial.ts";
import { toKeyframes } from "./messages/keyframes.ts";
import { fromBody, toBodies } from "./messages/people.ts";
import { cameraOf, fromFeatureFrame, mapToOdom, toMapUpdate, toOdometry } from "./messages/slam.ts";
import { soleLoadsOf, toWearerCalibration } from "./messages/wearer.ts";
import { toCameraPose, toMapScale, toPath, toPointCloud, toRunResult } from "./messages/world.ts";
import * as topics from "./topics.ts";

const { map, odom, base } = topics.FRAMES;
/** As far as a live graph lets one source's stamps fall behind another's before it takes them to have jumped. */
const MAX_DISORDER_NS = 1_000_000_000n;

export const wearerBackend = defineNode({
  name: "wearer_backend",
  params: {
    statureM: positive(undefined, "The wearer's stature; without it, it is estimated", "m"),
    maxLagS: nonNegative(DEFAULTS.maxLagS, "The IMUs' lag behind the video is sought within this much of zero", "s"),
    initialisation: flag(
      DEFAULTS.initialisation,
      "Estimate the lag, the mount and the scale; off only for the ablation",
    ),
    mocapFactors: flag(DEFAULTS.mocapFactors, "Add the body's steps and gravity to the bundle adjustment"),
    physicsLagSteps: count(8, "How many IMU samples and frames the physics's answers may be behind"),
    ...BACKEND_PARAMS,
  },
  inputs: ({ physicsLagSteps }) => ({
    suit: all(topics.suit),
    poses: all(topics.inertialPose),
    features: optional(topics.features),
    info: optional(topics.cameraInfo),
    corrected: feedback(topics.correctedBodies, physicsLagSteps),
    contacts: feedback(topics.contacts, physicsLagSteps),
  }),
  outputs: {
    update: topics.mapUpdate,
    keyframes: topics.keyframes,
    scale: topics.mapScale,
    calibration: topics.wearerCalibration,
    pose: topics.cameraPose,
    odometry: topics.odometry,
    bodies: topics.bodies,
    path: topics.path,
    points: topics.mapPoints,
    result: topics.result,
    tf: topics.tf,
  },
  create: ({ params, publish, status, warn, isLive }) => {
    const odometer = new Odometer();
    let latest: { estimator: WearerBackend; stampNs: bigint } | undefined;
    let lastInfo: CameraInfo | undefined;
    let [sceneryNs, correctedNs]: (bigint | undefined)[] = [];
    const runAt = renewedOnRewind((firstNs: bigint) => {
      if (latest) warn("the stamps went back, so the estimate starts afresh in a new map frame.");
      sceneryNs = undefined;
      return { estimator: new WearerBackend(params), firstNs };
    }, MAX_DISORDER_NS);
    const publishScenery = (stampNs: bigint, { path, points }: Scenery): void => {
      publish.path(toPath(stampNs, path));
      publish.points(toPointCloud(stampNs, points));
      sceneryNs = stampNs;
    };
    const publishOdometry = ({ stampNs, T_world_camera, step }: Whereabouts, scaleSigma: number): void => {
      const reading = odometer.advance(step, 1, scaleSigma);
      const odometry = toOdometry(stampNs, reading);
      publish.odometry(odometry);
      publish.tf({
        transforms: [
          toTransformStamped(stampNs, map, odom, mapToOdom(T_world_camera, odometry)),
          toTransformStamped(stampNs, odom, base, reading.T_odom_base),
        ],
      });
    };
    return {
      step({ suit, poses, features, info, corrected, contacts }, stampNs) {
        const { estimator, firstNs } = runAt(stampNs, stampNs);
        latest = { estimator, stampNs };
        lastInfo = info ?? lastInfo;
        if (estimator.canRefine && !isToBeRefined(params, isLive() ? secondsBetween(firstNs, stampNs) : 0, warn))
          estimator.dropHistory();
        const [wearer] = corrected?.bodies ?? [];
        if (wearer && corrected && contacts && stampOf(corrected.header) !== correctedNs) {
          correctedNs = stampOf(corrected.header);
          estimator.correct({ ...fromBody(wearer), stampNs: correctedNs }, soleLoadsOf(contacts));
        }

        const wasBlind = estimator.report.isBlind;
        const frames = suit.map(fromSuitFrame);
        for (const pose of poses.map(fromInertialPose)) {
          const frame = frames.find((one) => one.stampNs === pose.stampNs);
          const unseen = frame && estimator.addSample(pose, frame.readings[SEGMENT.head]);
          if (unseen) publishOdometry(unseen, estimator.scale.sigma);
        }
        const seen = features && lastInfo && estimator.addFrame(fromFeatureFrame(features), ...cameraOf(lastInfo));
        if (seen) {
          const { whereabouts, update, keyframes } = seen;
          // Until a map has been tied in, the mount is a guess, and so is the camera's pose.
          if (whereabouts && estimator.report.calibration.isMeasured) publish.pose(toCameraPose(whereabouts));
          if (whereabouts) publishOdometry(whereabouts, estimator.scale.sigma);
          if (update) publish.update(toMapUpdate(update, features.header.frame_id));
          if (keyframes) publish.keyframes(toKeyframes(keyframes, features.header.frame_id));
        }
        const body = estimator.nextBody();
        if (body) publish.bodies(toBodies(header(body.stampNs, map), [body]));

        if (seen?.isRecalibrated || estimator.report.isBlind !== wasBlind || sceneryNs === undefined) {
          publish.scale(toMapScale(stampNs, features?.map_id ?? 0, estimator.scale));
          publish.calibration(toWearerCalibration(stampNs, estimator.report));
          status("scale", estimator.scale.sources.join(", "));
        }
        if (sceneryNs === undefined || secondsBetween(sceneryNs, stampNs) >= params.sceneryPeriodS)
          publishScenery(stampNs, estimator.recentScenery());
      },
      finish() {
        if (!latest) return;
        const { estimator, stampNs } = latest;
        const { scenery, bodies, maps, keyframes, scale, report } = estimator.finish(stampNs);
        const info = lastInfo ?? toCameraInfo(header(stampNs, map), { width: 0, height: 0 });
        publishScenery(stampNs, scenery);
        if (keyframes) publish.keyframes(toKeyframes(keyframes, info.header.frame_id));
        publish.scale(toMapScale(stampNs, 0, scale));
        publish.calibration(toWearerCalibration(stampNs, report));
        publish.result(toRunResult(info, maps, estimator.canRefine, bodies));
      },
    };
  },
});
