import { InputError } from "../lib/base/errors.ts";
import type { Pose } from "../lib/geometry/se3.ts";
import * as so3 from "../lib/geometry/so3.ts";
import { toPoseMessage } from "../lib/graph/geometry-messages.ts";
import { all, optional } from "../lib/graph/inputs.ts";
import { defineNode } from "../lib/graph/node.ts";
import { nonNegative, positive, realList, text } from "../lib/graph/parameters.ts";
import { SensorLocator } from "../lib/graph/sensor-locator.ts";
import { header } from "../lib/graph/stamps.ts";
import { CloudAccumulator, DEFAULT_ACCUMULATOR as DEFAULTS } from "../lib/mapping/elevation/accumulator.ts";
import { type PlacedScan, ScanQueue } from "./clouds/scan-queue.ts";
import { toCloud } from "./messages/point-cloud.ts";
import * as topics from "./topics.ts";

/** As in a URDF: roll, pitch and yaw turn about the base's own x, y and z, in that order. */
function mountOf(values: readonly number[]): Pose {
  if (values.length !== 6)
    throw new InputError(`mount: expected x,y,z,roll,pitch,yaw in metres and radians, found ${values.length} numbers.`);
  const [x, y, z, roll, pitch, yaw] = values;
  return {
    R: so3.fromRollPitchYaw(roll, pitch, yaw),
    t: [x, y, z],
  };
}

export const cloudFuser = defineNode({
  name: "cloud_fuser",
  params: {
    worldFrame: text(undefined, "A fixed frame with z up; by default the odometry's, or else odom"),
    baseFrame: text(undefined, "The robot's frame; by default the odometry's child, or else base_link"),
    sensorFrame: text(undefined, "Where the rays began, if that is not the origin of the cloud's frame"),
    mount: realList(undefined, "The sensor in the base's frame, in place of tf's: x, y, z, roll, pitch, yaw", "m, rad"),
    reachM: positive(DEFAULTS.reachM, "What is further from the robot along any axis is forgotten", "m"),
    minRangeM: nonNegative(DEFAULTS.minRangeM, "Nearer points are the robot itself, or invalid", "m"),
    sigmaM: positive(DEFAULTS.sigmaM, "The error of a near point, in a cloud without a variance field", "m"),
    sigmaPerM2: nonNegative(DEFAULTS.sigmaPerM2, "What the square of the range adds to it; 0 for a lidar", "1/m"),
    driftM: nonNegative(DEFAULTS.driftM, "The odometry's error in height after 1 m", "m"),
    maxAgeS: positive(undefined, "What has not been seen for this long is forgotten", "s"),
    minPeriodS: nonNegative(0.2, "The least time between two surfaces", "s"),
  },
  inputs: {
    cloud: optional(topics.points),
    odometry: all(topics.odometry),
    tf: all(topics.tf),
    tfStatic: all(topics.tfStatic),
  },
  outputs: { surface: topics.mapSurface, pose: topics.basePose },
  create: ({ params, publish, warn, status, isLive }) => {
    const locator = new SensorLocator({ ...params, T_base_sensor: params.mount && mountOf(params.mount) });
    let accumulator = new CloudAccumulator(params);
    let last: PlacedScan | undefined;
    let shown: PlacedScan | undefined;
    const queue = new ScanQueue(locator, params.sensorFrame, {
      onUnplaced: (reason) => warn(`clouds are left out: ${reason}`),
      onRewind() {
        warn("the stamps went back, so the surface starts afresh.");
        [accumulator, last, shown] = [new CloudAccumulator(params), undefined, undefined];
      },
    });
    const publishSurface = (scan: PlacedScan): void => {
      const stamped = header(scan.stampNs, locator.worldFrame);
      publish.surface(toCloud(stamped, accumulator.surface()));
      publish.pose({ header: stamped, pose: toPoseMessage(scan.T_world_base) });
      shown = scan;
    };
    return {
      step({ cloud, odometry, tf, tfStatic }) {
        if (cloud) queue.add(cloud);
        for (const message of tfStatic) locator.addStaticTf(message);
        for (const message of tf) locator.addTf(message);
        for (const message of odometry) locator.addOdometry(message);
        for (last of queue.take()) accumulator.add(last);
        status("fused_clouds", queue.placed);
        status("dropped_clouds", queue.dropped);
        if (last && last !== shown && (!shown || last.timeS - shown.timeS >= params.minPeriodS)) publishSurface(last);
      },
      finish() {
        if (queue.placed === 0 && queue.obstacle && !isLive())
          throw new InputError(`no cloud was placed: ${queue.obstacle}`);
        if (last && last !== shown) publishSurface(last);
      },
    };
  },
});
