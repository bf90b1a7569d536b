/** What stereo compares: each pixel's departure from its surroundings, in units of their contrast. */
/** A wider window would spread an edge further into the plain surfaces beside it. */
const RADIUS_PX = 2;
/** Contrast below this many grey levels is mostly noise, and is not stretched to full strength. */
const NOISE_LEVELS = 3;
/** The byte of a pixel at its surroundings' mean, and the bytes in one standard deviation. */
const MEAN_BYTE = 128;
const BYTES_PER_SIGMA = 48;

/** The mean of each 2×2 pixels. */
export function halved(grey: Float32Array, width: number, height: number): Float32Array {
  const half = new Float32Array((width * height) / 4);
  for (let row = 0, to = 0; row < height; row += 2)
    for (let at = row * width; at < (row + 1) * width; at += 2)
      half[to++] = (grey[at] + grey[at + 1] + grey[at + width] + grey[at + width + 1]) / 4;
  return half;
}

/** NaN marks a grey level that is not known. Its byte is 0, as is that of every pixel whose window holds it. */
export function toTexture(grey: Float32Array, width: number, height: number): Uint8Array {
  const texture = new Uint8Array(width * height);
  const [sums, squares] = [new Float64Array(width), new Float64Array(width)];
  for (let row = 0; row < height; row++) {
    const [top, bottom] = [Math.max(0, row - RADIUS_PX), Math.min(height - 1, row + RADIUS_PX)];
    sums.fill(0);
    squares.fill(0);
    for (let line = top * width; line <= bottom * width; line += width)
      for (let column = 0; column < width; column++) {
        const level = grey[line + column];
        sums[column] += level;
        squares[column] += level * level;
      }
    for (let column = 0; column < width; column++) {
      const left = Math.max(0, column - RADIUS_PX);
      const right = Math.min(width - 1, column + RADIUS_PX);
      let sum = 0;
      let square = 0;
      for (let at = left; at <= right; at++) {
        sum += sums[at];
        square += squares[at];
      }
      if (Number.isNaN(sum)) continue;
      const share = 1 / ((right - left + 1) * (bottom - top + 1));
      const mean = sum * share;
      const contrast = Math.sqrt(square * share - mean * mean + NOISE_LEVELS * NOISE_LEVELS);
      const byte = MEAN_BYTE + 0.5 + (BYTES_PER_SIGMA * (grey[row * width + column] - mean)) / contrast;
      texture[row * width + column] = byte < 1 ? 1 : byte > 255 ? 255 : byte;
    }
  }
  return texture;
}
