/** Brings the images of any camera to the one form that stereo reads: small, undistorted and blind to exposure. */
import type { RgbImage } from "../base/image.ts";
import { Camera, centredPinhole, type Intrinsics, resizeIntrinsics } from "../geometry/camera.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import { createCropModule } from "../kernels/crop.ts";
import { isMasked, type Mask } from "../vision/mask.ts";
import { halved, toTexture } from "./texture.ts";

/** A keyframe's image, reduced but still distorted: the lens may not be known yet. */
export interface Snapshot {
  readonly image: RgbImage;
  /** The side of the block of pixels that each of its own stands for. */
  readonly factor: number;
  /** In the full image. */
  readonly mask: Mask;
}

/** An image of the ideal camera. A cell is 2×2 pixels, and gets one depth. */
export interface Picture {
  /** One byte a pixel. */
  readonly fine: Uint8Array;
  /** One byte a cell. */
  readonly coarse: Uint8Array;
  /** Red, green and blue of each cell. */
  readonly colours: Uint8Array;
}

/** Beyond 50° from the axis, a pinhole would spend its pixels on stretching the rim. */
const MAX_HALF_FIELD_RAD = (50 * Math.PI) / 180;
/** The kernels take four cells at once. */
const WIDTH_MULTIPLE = 8;

export class Reducer {
  private readonly module = createCropModule();

  /** Averages blocks of pixels, so that the longer side stays about `sidePx` or more. The result is a copy. */
  reduce({ width, height, data }: RgbImage, mask: Mask, sidePx: number): Snapshot {
    const { module } = this;
    const factor = Math.max(1, Math.round(Math.max(width, height) / sidePx));
    const size = { width: Math.ceil(width / factor), height: Math.ceil(height / factor) };
    const bytes = 3 * size.width * size.height;
    module.reset();
    const [from, to] = [module.allocate(data.length), module.allocate(bytes)];
    new Uint8Array(module.buffer).set(data, from);
    module.functions.averageBlocks(from, width, height, 0, factor, to, size.width, size.height);
    return { image: { ...size, data: new Uint8Array(module.buffer, to, bytes).slice() }, factor, mask };
  }
}

/** The pinhole with the camera's axis, shape and field, as far as a pinhole can have that field. */
function idealCamera(camera: Camera, sidePx: number): Intrinsics {
  const { width, height, cx, cy } = camera.intrinsics;
  const scale = Math.min(1, sidePx / Math.max(width, height));
  const columns = WIDTH_MULTIPLE * Math.ceil((scale * width) / WIDTH_MULTIPLE);
  const rows = 2 * Math.ceil((scale * height) / 2);
  const rim = width >= height ? ([cx + width / 2, cy] as const) : ([cx, cy + height / 2] as const);
  const halfFieldRad = camera.sees(...rim) ? Math.acos(camera.bearing(...rim)[2]) : MAX_HALF_FIELD_RAD;
  const focalPx = Math.max(columns, rows) / 2 / Math.tan(Math.min(halfFieldRad, MAX_HALF_FIELD_RAD));
  return centredPinhole(columns, rows, focalPx);
}

export class Rectifier {
  readonly camera: Camera;
  /** The ideal camera of the pixels, and that of the cells. */
  readonly fine: Intrinsics;
  readonly coarse: Intrinsics;
  /** Where each ideal pixel lies in the full image, or NaN. */
  private readonly sources: Float32Array;

  constructor(intrinsics: Intrinsics, sidePx: number) {
    this.camera = new Camera(intrinsics);
    this.fine = idealCamera(this.camera, sidePx);
    const { width, height, fx, fy, cx, cy } = this.fine;
    this.coarse = resizeIntrinsics(this.fine, width / 2, height / 2);
    this.sources = new Float32Array(2 * width * height).fill(Number.NaN);
    for (let row = 0; row < height; row++)
      for (let column = 0; column < width; column++) {
        const ray: Vec3 = [(column - cx) / fx, (row - cy) / fy, 1];
        const pixel = this.camera.project(ray);
        if (pixel) this.sources.set(pixel, 2 * (row * width + column));
      }
  }

  rectify({ image, factor, mask }: Snapshot): Picture {
    const { sources } = this;
    const { width, height } = this.fine;
    const { data } = image;
    const grey = new Float32Array(width * height).fill(Number.NaN);
    const colours = new Uint8Array((3 * width * height) / 4);
    const below = 3 * image.width;
    for (let pixel = 0; pixel < grey.length; pixel++) {
      const x = (sources[2 * pixel] + 0.5) / factor - 0.5;
      const y = (sources[2 * pixel + 1] + 0.5) / factor - 0.5;
      if (!(x >= 0 && y >= 0 && x < image.width - 1 && y < image.height - 1)) continue;
      if (mask.length > 0 && isMasked(mask, [sources[2 * pixel], sources[2 * pixel + 1]], 0)) continue;
      const across = x - (x | 0);
      const down = y - (y | 0);
      const first = below * (y | 0) + 3 * (x | 0);
      const cell = (((pixel / width) | 0) >> 1) * (width >> 1) + ((pixel % width) >> 1);
      let sum = 0;
      for (let channel = 0, at = first; channel < 3; channel++, at++) {
        const top = data[at] + across * (data[at + 3] - data[at]);
        const level = top + down * (data[at + below] + across * (data[at + below + 3] - data[at + below]) - top);
        colours[3 * cell + channel] += Math.min(63, (level + 2) >> 2);
        sum += level;
      }
      grey[pixel] = sum / 3;
    }
    const fine = toTexture(grey, width, height);
    return { fine, coarse: toTexture(halved(grey, width, height), width / 2, height / 2), colours };
  }
}
