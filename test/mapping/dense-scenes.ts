/** A small room to film, and the truth about it. */
import { Random } from "../../lib/base/random.ts";
import { Camera, centredPinhole, type Intrinsics } from "../../lib/geometry/camera.ts";
import * as mat3 from "../../lib/geometry/mat3.ts";
import type { Pose } from "../../lib/geometry/se3.ts";
import type { Vec3 } from "../../lib/geometry/vec3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { type DepthMap, emptyDepthMap } from "../../lib/mapping/depth-map.ts";
import type { KeyframeUpdate } from "../../lib/mapping/keyframe.ts";
import type { Photo } from "../../lib/mapping/rectifier.ts";
import { onTripod } from "../../lib/sim/camera-work.ts";
import { smoothNoise } from "../../lib/sim/noise.ts";

export const PINHOLE = centredPinhole(160, 120, 120);
export const ROOM = { low: [-2, -2, 0], high: [3, 2, 2.6] } as const;
export const STEP = { low: [1.4, -0.4, 0], high: [2, 0.4, 0.3] } as const;
export const PERIOD_NS = 250_000_000n;

export function looking(eye: Vec3, subject: Vec3): Pose {
  return onTripod(eye, () => subject)(0);
}

/** Towards the step, with a walker's sway. */
export function walk(count: number): Pose[] {
  return Array.from({ length: count }, (_, at) => {
    const eye: Vec3 = [-0.8 + 0.12 * at, 0.12 * Math.sin(1.3 * at), 1.6 + 0.03 * Math.cos(2 * at)];
    return looking(eye, vec3.add(eye, [1, 0, -0.55]));
  });
}

/** The distance to the first surface, in units of `direction`. */
export function cast(origin: Vec3, direction: Vec3): number {
  let [wall, enter, leave] = [Number.POSITIVE_INFINITY, 0, Number.POSITIVE_INFINITY];
  for (let axis = 0; axis < 3; axis++) {
    const isUp = direction[axis] >= 0;
    wall = Math.min(wall, Math.abs(((isUp ? ROOM.high : ROOM.low)[axis] - origin[axis]) / direction[axis]));
    enter = Math.max(enter, ((isUp ? STEP.low : STEP.high)[axis] - origin[axis]) / direction[axis]);
    leave = Math.min(leave, ((isUp ? STEP.high : STEP.low)[axis] - origin[axis]) / direction[axis]);
  }
  return enter < leave ? enter : wall;
}

export function distanceToSceneM(point: Vec3): number {
  const distances = [ROOM, STEP].map(({ low, high }) => {
    const beyond = point.map((value, axis) => Math.max(low[axis] - value, value - high[axis]));
    return Math.abs(Math.hypot(...beyond.map((value) => Math.max(value, 0))) + Math.min(0, Math.max(...beyond)));
  });
  return Math.min(...distances);
}

/** A grey level for each point of space. */
export function mottled([x, y, z]: Vec3): number {
  return 120 + 90 * smoothNoise(11 * (x + 0.7 * z), 11 * (y + 0.6 * z), 1);
}

interface Filming {
  readonly intrinsics?: Intrinsics;
  readonly paint?: (point: Vec3, u: number, v: number) => number;
  readonly gain?: number;
}

/** With noise. The step is red. `poseAt` takes the row, for a rolling shutter. */
export function film(poseAt: Pose | ((row: number) => Pose), filming: Filming = {}): Photo {
  const { intrinsics = PINHOLE, paint = mottled, gain = 1 } = filming;
  const { width, height } = intrinsics;
  const [camera, data] = [new Camera(intrinsics), new Uint8ClampedArray(3 * width * height)];
  for (let v = 0, at = 0; v < height; v++) {
    const { R, t } = typeof poseAt === "function" ? poseAt(v) : poseAt;
    const random = new Random(v + 1e6 * (t[0] + t[1]));
    for (let u = 0; u < width; u++, at += 3) {
      const direction = mat3.apply(R, camera.bearing(u, v));
      const point = vec3.addScaled(t, direction, cast(t, direction));
      data.fill(gain * paint(point, u, v) + random.uniform(-2, 2), at, at + 3);
      if (point[2] > 0.01 && Math.abs(point[0] - 1.7) < 0.4 && Math.abs(point[1]) < 0.5) data[at] += 40;
    }
  }
  return { image: { width, height, data: new Uint8Array(data.buffer) }, mask: [], turnRate: vec3.ZERO };
}

/** The true depths, with the standard deviation `sigma` in 1/m. */
export function trueDepth(camera: Intrinsics, { R, t }: Pose, sigma = 0.002): DepthMap {
  const { width, fx, fy, cx, cy } = camera;
  const map = emptyDepthMap(camera);
  const rhoAt = (u: number, v: number) => 1 / cast(t, mat3.apply(R, [(u - cx) / fx, (v - cy) / fy, 1]));
  for (let cell = 0; cell < map.variances.length; cell++) {
    const [u, v] = [cell % width, Math.floor(cell / width)];
    const rho = rhoAt(u, v);
    map.inverseDepths[cell] = rho;
    map.slopesAcross[cell] = (rhoAt(u + 1e-4, v) - rho) / 1e-4;
    map.slopesDown[cell] = (rhoAt(u, v + 1e-4) - rho) / 1e-4;
  }
  map.variances.fill(sigma ** 2);
  return map;
}

/** Keyframe number `first` + i has `poses[i]`. */
export function placing(poses: readonly Pose[], first = 0, isCorrection = false): KeyframeUpdate {
  const keyframes = poses.map((T_world_camera, at) => ({
    stampNs: BigInt(first + at) * PERIOD_NS,
    T_world_camera,
    chain: 0,
    landmarks: Float32Array.of(80, 60, 3, 80, 110, 2),
  }));
  return { stampNs: keyframes[keyframes.length - 1].stampNs, intrinsics: PINHOLE, keyframes, isCorrection };
}

export function verticesOf({ positions }: { positions: Float32Array }): Vec3[] {
  return Array.from({ length: positions.length / 3 }, (_, at) => vec3.at(positions, at));
}
