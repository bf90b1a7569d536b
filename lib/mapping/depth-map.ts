import type { Intrinsics } from "../geometry/camera.ts";

/** A small plane for each cell of an ideal camera. Inverse depth ρ = 1 / z is affine in the image of a plane. */
export interface DepthMap {
  readonly camera: Intrinsics;
  /** In 1/m. Zero where it is not known. */
  readonly inverseDepths: Float32Array;
  /** The change of ρ from one cell to the next, across and down. */
  readonly slopesAcross: Float32Array;
  readonly slopesDown: Float32Array;
  /** Of ρ, in 1/m². */
  readonly variances: Float32Array;
  /** Red, green and blue of each cell. */
  readonly colours: Uint8Array;
}

/** The known cells of a depth map, in 8 bytes each. */
export interface PackedDepthMap {
  readonly camera: Intrinsics;
  /** For every cell, how many views have put it there: 0 if it is not known, and 1 until another confirms it. */
  readonly witnesses: Uint8Array;
  readonly records: Uint8Array;
}

/** The logarithm of ρ in 16 bits, that of σ / ρ in 8, each slope over ρ in 8, and the colour. */
const RECORD_BYTES = 8;
/** Steps of 0.025% in depth, from 0.3 mm to 3 km. */
const DEPTH_CODES_PER_LOG = 4096;
/** Steps of 3% in σ, from 0.03% of the depth to all of it. */
const SIGMA_CODES_PER_LOG = 32;
/** Up to an eighth of ρ from one cell to the next. */
const SLOPE_CODES = 1024;

export function packDepthMap(map: DepthMap): PackedDepthMap {
  const { camera, inverseDepths, slopesAcross, slopesDown, variances, colours } = map;
  const witnesses = new Uint8Array(inverseDepths.length);
  const records = new Uint8ClampedArray(RECORD_BYTES * inverseDepths.length);
  let at = 0;
  for (let cell = 0; cell < inverseDepths.length; cell++) {
    const rho = inverseDepths[cell];
    if (rho === 0) continue;
    witnesses[cell] = 1;
    const depthCode = Math.round(DEPTH_CODES_PER_LOG * Math.log(rho)) + 0x8000;
    records[at++] = depthCode >> 8;
    records[at++] = depthCode & 255;
    records[at++] = (-SIGMA_CODES_PER_LOG / 2) * Math.log(variances[cell] / (rho * rho));
    records[at++] = 128 + (SLOPE_CODES * slopesAcross[cell]) / rho;
    records[at++] = 128 + (SLOPE_CODES * slopesDown[cell]) / rho;
    for (let channel = 0; channel < 3; channel++) records[at++] = colours[3 * cell + channel];
  }
  return { camera, witnesses, records: new Uint8Array(records.buffer.slice(0, at)) };
}

export function emptyDepthMap(camera: Intrinsics): DepthMap {
  const cells = camera.width * camera.height;
  const [inverseDepths, slopesAcross, slopesDown, variances] = [0, 1, 2, 3].map(() => new Float32Array(cells));
  return { camera, inverseDepths, slopesAcross, slopesDown, variances, colours: new Uint8Array(3 * cells) };
}

/** ρ is the product of a factor for its code's high byte and one for its low byte. */
const [HIGH_FACTORS, LOW_FACTORS] = [(byte: number): number => 256 * byte - 0x8000, (byte: number): number => byte].map(
  (codeOf) => Float64Array.from({ length: 256 }, (_, byte) => Math.exp(codeOf(byte) / DEPTH_CODES_PER_LOG)),
);
const VARIANCE_SHARES = Float32Array.from({ length: 256 }, (_, code) => Math.exp((-2 * code) / SIGMA_CODES_PER_LOG));

/** The cells with at least `minWitnesses`, with every depth multiplied by `scale`. */
export function unpackDepthMap(
  { camera, witnesses, records }: PackedDepthMap,
  scale: number,
  minWitnesses = 1,
): DepthMap {
  const map = emptyDepthMap(camera);
  const { inverseDepths, slopesAcross, slopesDown, variances, colours } = map;
  for (let cell = 0, at = 0; at < records.length; at += witnesses[cell++] && RECORD_BYTES) {
    if (witnesses[cell] < minWitnesses) continue;
    const rho = (HIGH_FACTORS[records[at]] * LOW_FACTORS[records[at + 1]]) / scale;
    inverseDepths[cell] = rho;
    variances[cell] = rho * rho * VARIANCE_SHARES[records[at + 2]];
    slopesAcross[cell] = (rho * (records[at + 3] - 128)) / SLOPE_CODES;
    slopesDown[cell] = (rho * (records[at + 4] - 128)) / SLOPE_CODES;
    for (let channel = 0; channel < 3; channel++) colours[3 * cell + channel] = records[at + 5 + channel];
  }
  return map;
}
