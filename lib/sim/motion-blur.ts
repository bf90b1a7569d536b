/** Smears a sharp picture along the path that each of its parts takes while the shutter is open. */
import type { Camera } from "../geometry/camera.ts";
import * as se3 from "../geometry/se3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import type { Shutter } from "./scene.ts";

/** Some neighbouring pixels, from `left` and `top` up to `right` and `bottom`, and a point in the world that they show. */
export interface Patch {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
  readonly point: Vec3;
}

/** Where the point's image is at closing, less where it is at opening. */
function streakPx(camera: Camera, { T_world_opening, T_world_closing }: Shutter, point: Vec3): [number, number] {
  const [from, to] = [T_world_opening, T_world_closing].map((T) => camera.project(se3.applyInverse(T, point)));
  return from && to ? [to[0] - from[0], to[1] - from[1]] : [0, 0];
}

/** Each pixel becomes the mean along its streak, which is straight and centred on it. People count as standing still. */
export function blurred(
  light: Float32Array,
  camera: Camera,
  shutter: Shutter,
  patches: readonly Patch[],
): Float32Array {
  const { width, height } = camera.intrinsics;
  const out = new Float32Array(light.length);
  for (const { left, top, right, bottom, point } of patches) {
    const [acrossPx, downPx] = streakPx(camera, shutter, point);
    // An odd number, so that the pixel itself is one, and at most a pixel apart.
    const taps = 2 * Math.ceil(Math.min(Math.hypot(acrossPx, downPx), width) / 2) + 1;
    for (let tap = 0; tap < taps; tap++) {
      const share = (tap + 0.5) / taps - 0.5;
      const [across, down] = [Math.round(share * acrossPx), Math.round(share * downPx)];
      for (let row = top; row < bottom; row++) {
        const fromRow = Math.min(height - 1, Math.max(0, row + down));
        for (let column = left; column < right; column++) {
          const from = 3 * (fromRow * width + Math.min(width - 1, Math.max(0, column + across)));
          const to = 3 * (row * width + column);
          for (let channel = 0; channel < 3; channel++) out[to + channel] += light[from + channel] / taps;
        }
      }
    }
  }
  return out;
}
