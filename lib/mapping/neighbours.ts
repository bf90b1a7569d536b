/** Which views to match a reference with. */
import { quantile } from "../base/statistics.ts";
import type { Intrinsics } from "../geometry/camera.ts";
import type { Pose } from "../geometry/se3.ts";
import * as se3 from "../geometry/se3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";

/** Less parallax gives less precision. More changes what a patch looks like, and hides more of the scene. */
const BEST_PARALLAX_RAD = 0.12;
/** A view that sees the scene with less than this share of the best parallax, on average, is not worth its time. */
const MIN_WORTH = 0.02;
/** Below this, a point gains hardly anything from its views. */
const LEAST_USEFUL_WORTH = 0.01;
/** From much nearer or further, a texture shows other detail. This is the ratio of distances that halves a view's worth. */
const HALVING_ZOOM = 1.35;
const PROBES = { across: 8, down: 6 };
/** Where no sparse point tells the distance: across a room. */
const TYPICAL_DISTANCE_M = 3;
/** Sparse points miss small things, so the search comes this much nearer than they do, and at least to arm's length. */
const NEAREST = { share: 0.7, atMostM: 1, atLeastM: 0.3 };

/** The depth at which the search ends. `landmarks` are in the camera's frame. */
export function nearestDepthM(landmarks: readonly Vec3[]): number {
  const depthM =
    quantile(
      landmarks.map(([, , z]) => z),
      0.02,
    ) || TYPICAL_DISTANCE_M;
  return Math.max(NEAREST.atLeastM, Math.min(NEAREST.share * depthM, Math.max(NEAREST.atMostM, depthM / 3)));
}

/** A grid of points over the view, each as far as the sparse point that lies nearest to it in the image. */
function probesOf({ width, height, fx, fy, cx, cy }: Intrinsics, landmarks: readonly Vec3[]): Vec3[] {
  const directions = landmarks.map(vec3.normalize);
  return Array.from({ length: PROBES.across * PROBES.down }, (_, at) => {
    const u = (width * ((at % PROBES.across) + 0.5)) / PROBES.across;
    const v = (height * (Math.floor(at / PROBES.across) + 0.5)) / PROBES.down;
    const ray = vec3.normalize([(u - cx) / fx, (v - cy) / fy, 1]);
    const closeness = directions.map((direction) => vec3.dot(direction, ray));
    const nearest = landmarks[closeness.indexOf(Math.max(...closeness))];
    return vec3.scale(ray, nearest ? vec3.norm(nearest) : TYPICAL_DISTANCE_M);
  });
}

/** From 0 to 1. */
function worthOf(probe: Vec3, T_reference_view: Pose, { width, height, fx, fy }: Intrinsics): number {
  const [x, y, z] = se3.applyInverse(T_reference_view, probe);
  if (!(2 * fx * Math.abs(x) < width * z && 2 * fy * Math.abs(y) < height * z)) return 0;
  const ray = vec3.sub(probe, T_reference_view.t);
  const parallax = vec3.angleBetween(probe, ray) / BEST_PARALLAX_RAD;
  const zoom = Math.log(vec3.norm(ray) / vec3.norm(probe)) / Math.log(HALVING_ZOOM);
  return Math.min(parallax, 1 / parallax ** 2) * 0.5 ** (zoom * zoom);
}

/**
 * The indices of up to `count` of the `candidates`, which are poses in the reference's frame. Each adds most to the sum
 * over the scene of the logarithm of its views' worth, so a part that no view has yet covered counts for most.
 */
export function chooseNeighbours(
  camera: Intrinsics,
  landmarks: readonly Vec3[],
  candidates: readonly Pose[],
  count: number,
): number[] {
  const probes = probesOf(camera, landmarks);
  const worths = candidates.map((pose) => probes.map((probe) => worthOf(probe, pose, camera)));
  const covered = probes.map(() => 0);
  const isUseful = worths.map((worth) => worth.reduce((a, b) => a + b) >= MIN_WORTH * probes.length);
  const chosen: number[] = [];
  while (chosen.length < count && isUseful.includes(true)) {
    const totals = worths.map((worth, at) =>
      isUseful[at]
        ? worth.reduce((total, value, probe) => total + Math.log(1 + (covered[probe] + value) / LEAST_USEFUL_WORTH), 0)
        : -1,
    );
    const best = totals.indexOf(Math.max(...totals));
    for (const [probe, value] of worths[best].entries()) covered[probe] += value;
    isUseful[best] = false;
    chosen.push(best);
  }
  return chosen;
}
