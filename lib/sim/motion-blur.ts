/** Smears a sharp picture along the path that each of its parts takes while the shutter is open. */
import { clamp } from "../base/statistics.ts";
import type { Camera } from "../geometry/camera.ts";
import * as se3 from "../geometry/se3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import type { Shutter } from "./scene.ts";

/** Some neighbouring pixels, from `left` and `top` up to `right` and `bottom`. */
export interface Area {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

/** An area, and a point in the world that it shows. */
export interface Patch {
  readonly area: Area;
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
  for (const { area, point } of patches) {
    const { left, top, right, bottom } = area;
    const [acrossPx, downPx] = streakPx(camera, shutter, point);
    // An odd number, so that the pixel itself is one, and about a pixel apart.
    const taps = 2 * Math.floor(Math.min(Math.hypot(acrossPx, downPx), width) / 2) + 1;
    const weight = 1 / taps;
    for (let tap = 0; tap < taps; tap++) {
      const share = (tap + 0.5) / taps - 0.5;
      // At the picture's edge, the streak is cut short for the whole patch.
      const across = clamp(Math.round(share * acrossPx), -left, width - right) | 0;
      const down = clamp(Math.round(share * downPx), -top, height - bottom) | 0;
      const shift = 3 * (down * width + across);
      for (let row = top; row < bottom; row++) {
        const end = 3 * (row * width + right);
        for (let at = 3 * (row * width + left); at < end; at++) out[at] += weight * light[at + shift];
      }
    }
  }
  return out;
}
