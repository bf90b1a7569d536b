/** A robot with a depth camera that drives up to the stairs, turning as it goes. */
import { Random } from "../../lib/base/random.ts";
import { secondsToNs } from "../../lib/base/time.ts";
import * as se3 from "../../lib/geometry/se3.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import { toPoseMessage, toTransformStamped } from "../../lib/graph/geometry-messages.ts";
import { header } from "../../lib/graph/stamps.ts";
import type { Odometry } from "../../msgs/generated/nav_msgs.ts";
import { toCloud } from "../../nodes/messages/point-cloud.ts";
import { type Box, cloudOf, depthScan, FLOOR, STAIRS, T_BASE_SENSOR } from "../mapping/elevation-scenes.ts";

export const GROUND: Box[] = [FLOOR, ...STAIRS];
/** The floor and the first two steps. */
export const SEEN: Box = [0.1, -0.4, 0, 0.85, 0.4];
export const MOUNT = { transforms: [toTransformStamped(0n, "base_link", "depth", T_BASE_SENSOR)] };

const stampAt = (timeS: number) => secondsToNs(1_700_000_000) + secondsToNs(timeS);
const poseAt = (timeS: number) => ({ R: so3.exp([0, 0, 0.5 * timeS - 0.2]), t: [timeS - 0.95, 0.1, 0] as const });

export function tfAt(timeS: number) {
  return { transforms: [toTransformStamped(stampAt(timeS), "odom", "base_link", poseAt(timeS))] };
}

export function odometryAt(timeS: number): Odometry {
  const [covariance, still] = [new Float64Array(36), { x: 0, y: 0, z: 0 }];
  return {
    header: header(stampAt(timeS), "odom"),
    child_frame_id: "base_link",
    pose: { pose: toPoseMessage(poseAt(timeS)), covariance },
    twist: { twist: { linear: still, angular: still }, covariance },
  };
}

/** With no variance field, as a driver's. */
export function cloudAt(timeS: number) {
  const points = depthScan(GROUND, se3.compose(poseAt(timeS), T_BASE_SENSOR), new Random(1000 * timeS), 70);
  const cloud = toCloud(header(stampAt(timeS), "depth"), {
    ...cloudOf(points),
    variances: new Float32Array(points.length),
  });
  return { ...cloud, fields: cloud.fields.slice(0, 3) };
}

/** Each cloud lies between two poses, and comes before the second. The first comes before any pose. */
export const DRIVE = [0, 1, 2, 3].map((n) => ({ cloud: cloudAt(0.25 * n - 0.1), poseS: 0.25 * n }));
