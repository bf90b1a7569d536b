/** Brings the images of any camera to the one form that stereo reads: small, undistorted and blind to exposure. */
import type { RgbImage } from "../base/image.ts";
import { Camera, centredPinhole, type Intrinsics, resizeIntrinsics } from "../geometry/camera.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import { createCropModule } from "../kernels/crop.ts";
import { type Readout, skewAt } from "../slam/shutter.ts";
import { isMasked, type Mask } from "../vision/mask.ts";
import { Texturer } from "./texture.ts";

/** A keyframe's image, with what was known of it at the time. */
export interface Photo {
  readonly image: RgbImage;
  /** The people in it. */
  readonly mask: Mask;
  /** The camera's angular velocity, in its own frame, in rad/s. */
  readonly turnRate: Vec3;
}

/** A photo whose image is reduced but still distorted, as the lens may not be known yet. Its mask is not reduced. */
export interface Snapshot extends Photo {
  /** The side of the block of pixels that each of its own stands for. */
  readonly factor: number;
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
/** The kernels take four cells at once. Over so few pixels, a rolling shutter's shift is about constant too. */
const TILE_PX = 8;

export class Reducer {
  private readonly module = createCropModule();

  /** Averages blocks of pixels, so that the longer side stays about `sidePx` or more. The result is a copy. */
  reduce(photo: Photo, sidePx: number): Snapshot {
    const { width, height, data } = photo.image;
    const { module } = this;
    const factor = Math.max(1, Math.round(Math.max(width, height) / sidePx));
    const size = { width: Math.ceil(width / factor), height: Math.ceil(height / factor) };
    const bytes = 3 * size.width * size.height;
    module.reset();
    const [from, to] = [module.allocate(data.length), module.allocate(bytes)];
    new Uint8Array(module.buffer).set(data, from);
    module.functions.averageBlocks(from, width, height, 0, factor, to, size.width, size.height);
    return { ...photo, image: { ...size, data: new Uint8Array(module.buffer, to, bytes).slice() }, factor };
  }
}

/** The pinhole with the camera's axis, shape and field, as far as a pinhole can have that field. */
function idealCamera(camera: Camera, sidePx: number): Intrinsics {
  const { width, height, cx, cy } = camera.intrinsics;
  const scale = Math.min(1, sidePx / Math.max(width, height));
  const columns = TILE_PX * Math.ceil((scale * width) / TILE_PX);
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
  private readonly texturer = new Texturer();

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

  rectify({ image, factor, mask, turnRate }: Snapshot, readout: Readout): Picture {
    const { sources, texturer } = this;
    const { width, height } = this.fine;
    const { data } = image;
    const grey = new Float32Array(width * height).fill(Number.NaN);
    const cellGrey = new Float32Array(grey.length / 4);
    const colours = new Uint8Array(3 * cellGrey.length);
    const shifts = this.shutterShifts(turnRate, readout);
    const tilesAcross = width / TILE_PX;
    const below = 3 * image.width;
    const perPixel = 1 / factor;
    for (let row = 0, pixel = 0; row < height; row++)
      for (let column = 0; column < width; column++, pixel++) {
        const tile = ((row / TILE_PX) | 0) * tilesAcross + ((column / TILE_PX) | 0);
        const u = sources[2 * pixel] + shifts[2 * tile];
        const v = sources[2 * pixel + 1] + shifts[2 * tile + 1];
        const x = (u + 0.5) * perPixel - 0.5;
        const y = (v + 0.5) * perPixel - 0.5;
        const cell = (row >> 1) * (width >> 1) + (column >> 1);
        const isInside = x >= 0 && y >= 0 && x < image.width - 1 && y < image.height - 1;
        if (isInside && !(mask.length > 0 && isMasked(mask, [u, v], 0))) {
          const across = x - (x | 0);
          const at = below * (y | 0) + 3 * (x | 0);
          const top = (1 - across) * sumAt(data, at) + across * sumAt(data, at + 3);
          const bottom = (1 - across) * sumAt(data, at + below) + across * sumAt(data, at + below + 3);
          grey[pixel] = (top + (y - (y | 0)) * (bottom - top)) / 3;
          if (!((row | column) & 1))
            for (let channel = 0, from = at; channel < 3; channel++, from++)
              colours[3 * cell + channel] =
                (data[from] + data[from + 3] + data[from + below] + data[from + below + 3] + 2) >> 2;
        }
        cellGrey[cell] += grey[pixel] / 4;
      }
    const fine = texturer.textureOf(grey, width, height);
    return { fine, coarse: texturer.textureOf(cellGrey, width / 2, height / 2), colours };
  }

  /** How far a rolling shutter has moved each tile in the full image. */
  private shutterShifts(turnRate: Vec3, readout: Readout): Float32Array {
    const { width, height } = this.fine;
    const shifts = new Float32Array(2 * (width / TILE_PX) * Math.ceil(height / TILE_PX));
    for (let top = 0, at = 0; top < height; top += TILE_PX)
      for (let left = 0; left < width; left += TILE_PX, at += 2) {
        const middle = Math.min(top + TILE_PX / 2, height - 1) * width + left + TILE_PX / 2;
        const skew = skewAt(this.camera, [this.sources[2 * middle], this.sources[2 * middle + 1]], turnRate);
        shifts[at] = skew[0] * readout[0] + skew[1] * readout[1];
        shifts[at + 1] = skew[2] * readout[0] + skew[3] * readout[1];
      }
    return shifts;
  }
}

function sumAt(rgb: Uint8Array, at: number): number {
  return rgb[at] + rgb[at + 1] + rgb[at + 2];
}
