import { Camera } from "../geometry/camera.ts";
import type { Pose } from "../geometry/se3.ts";
import * as sim3 from "../geometry/sim3.ts";
import * as vec3 from "../geometry/vec3.ts";
import type { KeyframeUpdate } from "./keyframe.ts";

/** Keyframes closer together than this are too close to tell a change of scale. */
const MIN_SPAN_M = 0.2;

interface Move {
  readonly stampNs: bigint;
  readonly from: Pose;
  readonly to: Pose;
}

/** The present pose and landmarks of each keyframe that the map rests on, by its stamp. */
export class KeyframePoses {
  private readonly poses: Map<bigint, Pose> = new Map();
  private readonly landmarks: Map<bigint, Float32Array> = new Map();
  private camera?: Camera;

  /** T_world_camera. */
  at(stampNs: bigint): Pose {
    const pose = this.poses.get(stampNs);
    if (!pose) throw new Error(`the keyframe at ${stampNs} ns has no pose`);
    return pose;
  }

  /** The sparse points before a keyframe, in its frame. One that was culled has none. */
  landmarksAt(stampNs: bigint): vec3.Vec3[] {
    const camera = this.camera;
    const triples = this.landmarks.get(stampNs);
    if (!camera || !triples) return [];
    return Array.from({ length: Math.floor(triples.length / 3) }, (_, at) => {
      const [u, v, distanceM] = vec3.at(triples, at);
      return vec3.scale(camera.bearing(u, v), distanceM);
    }).filter(([, , z]) => z > 0 && Number.isFinite(z));
  }

  /** A correction does not name the keyframes that the back end has culled. They move with the nearest in time. */
  update({ intrinsics, keyframes, isCorrection }: KeyframeUpdate): void {
    const { poses } = this;
    this.camera = new Camera(intrinsics);
    if (isCorrection) this.landmarks.clear();
    const moves = keyframes.flatMap(({ stampNs, T_world_camera: to }) => {
      const from = poses.get(stampNs);
      return from ? [{ stampNs, from, to }] : [];
    });
    if (isCorrection && moves.length > 0) {
      const named = new Set(moves.map(({ stampNs }) => stampNs));
      for (const [stampNs, pose] of poses)
        if (!named.has(stampNs)) poses.set(stampNs, sim3.applyToPose(correctionAt(stampNs, moves), pose));
    }
    for (const { stampNs, T_world_camera, landmarks } of keyframes) {
      poses.set(stampNs, T_world_camera);
      this.landmarks.set(stampNs, landmarks);
    }
  }

  keepOnly(stampsNs: ReadonlySet<bigint>): void {
    for (const stampNs of this.poses.keys()) {
      if (stampsNs.has(stampNs)) continue;
      this.poses.delete(stampNs);
      this.landmarks.delete(stampNs);
    }
  }
}

/** S_new_old. The nearest move in time gives the pose, and the next that is far enough from it the scale. */
function correctionAt(stampNs: bigint, moves: readonly Move[]): sim3.Similarity {
  const nearestOf = (some: readonly Move[]): Move =>
    some.reduce((best, move) =>
      Math.abs(Number(move.stampNs - stampNs)) < Math.abs(Number(best.stampNs - stampNs)) ? move : best,
    );
  const { from, to } = nearestOf(moves);
  const apart = moves.filter((move) => vec3.distance(move.from.t, from.t) >= MIN_SPAN_M);
  if (apart.length === 0) return sim3.matching(to, from, 1);
  const other = nearestOf(apart);
  return sim3.matching(to, from, vec3.distance(other.to.t, to.t) / vec3.distance(other.from.t, from.t));
}
