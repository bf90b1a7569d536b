/** Prepares an image for matching. */
import { addProduct, minor, RADIUS } from "./sampling";

/**
 * Turns grey levels into a texture: 128 + 48 (smoothed level - mean) / √(variance + `noise`²), over 5×5 pixels. The
 * smoothing gives `blur` of a pixel's weight to each of the four beside it. A window that holds a NaN or leaves the
 * image gives 0. `width` is a multiple of 4.
 */
export function normalise(grey: usize, width: i32, height: i32, blur: f32, noise: f32, texture: usize): void {
  memory.fill(texture, 0, width * height);
  const share = f32x4.splat(1.0 / 25);
  const line = 4 * width;
  for (let row = RADIUS; row < height - RADIUS; row++) {
    for (let pixel = row * width; pixel < (row + 1) * width; pixel += 4) {
      const at = grey + 4 * pixel;
      const own = v128.load(at);
      let sum = f32x4.splat(0);
      let squares = sum;
      for (let middle = at - RADIUS * line; middle <= at + RADIUS * line; middle += line) {
        for (let other = middle - 4 * RADIUS; other <= middle + 4 * RADIUS; other += 4) {
          const difference = f32x4.sub(v128.load(other), own);
          sum = f32x4.add(sum, difference);
          squares = addProduct(squares, difference, difference);
        }
      }
      const mean = f32x4.mul(sum, share);
      const contrast = f32x4.sqrt(f32x4.add(minor(squares, share, mean, mean), f32x4.splat(noise * noise)));
      const beside = f32x4.add(
        f32x4.add(v128.load(at - 4), v128.load(at + 4)),
        f32x4.add(v128.load(at - line), v128.load(at + line)),
      );
      const level = f32x4.sub(minor(beside, f32x4.splat(blur), own, f32x4.splat(4 * blur)), mean);
      const byte = addProduct(f32x4.splat(128.5), f32x4.splat(48), f32x4.div(level, contrast));
      const words = i32x4.trunc_sat_f32x4_s(f32x4.max(byte, f32x4.splat(1)));
      const halves = i16x8.narrow_i32x4_u(words, words);
      v128.store32_lane(texture + pixel, i8x16.narrow_i16x8_u(halves, halves), 0);
    }
    store<u16>(texture + row * width, 0);
    store<u16>(texture + (row + 1) * width - RADIUS, 0);
  }
}

/** Gives each pixel the four bytes that a bilinear sample needs. The quad is 0 on the border, or if any of them is. */
export function packQuads(texture: usize, width: i32, height: i32, quads: usize): void {
  memory.fill(quads, 0, 4 * width * height);
  for (let row = 1; row < height - 1; row++) {
    for (let at = row * width + 1; at < (row + 1) * width - 1; at++) {
      const quad = u32(load<u16>(texture + at)) | (u32(load<u16>(texture + at + width)) << 16);
      const hasZero = (quad - 0x01010101) & ~quad & 0x80808080;
      store<u32>(quads + 4 * at, hasZero ? 0 : quad);
    }
  }
}
