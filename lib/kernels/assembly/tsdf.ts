/**
 * Fuses a depth map into a block of a truncated signed distance field.
 *
 * A block is four arrays of 8×8×8 words, x running fastest: the distance in metres, the weight in 1/m², the colour as
 * red, green and blue bytes, and the votes: views that saw a surface near the voxel in the low half, views that saw
 * through it in the high half.
 *
 * A surfel is six words for one pixel: the plane (nx, ny, nz, d) in the camera's frame, whose positive side is free,
 * then the weight and the colour. A weight of 0 marks an unknown pixel.
 */
const ARRAY_BYTES = 2048;
const SURFEL_BYTES = 24;

function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** Word `index` of each of four surfels. */
function word(a: usize, b: usize, c: usize, d: usize, index: i32): v128 {
  const two = v128.load32_lane(b + 4 * index, v128.load32_zero(a + 4 * index), 1);
  return v128.load32_lane(d + 4 * index, v128.load32_lane(c + 4 * index, two, 2), 3);
}

/** One coordinate, in the camera's frame, of four voxels. */
function coordinate(grid: usize, axis: i32, i: v128, j: v128, k: v128): v128 {
  const row = grid + 16 * axis;
  const inPlane = addProduct(f32x4.mul(v128.load32_splat(row), i), v128.load32_splat(row, 4), j);
  return addProduct(f32x4.add(inPlane, v128.load32_splat(row, 12)), v128.load32_splat(row, 8), k);
}

function blendChannel(old: v128, seen: v128, share: v128, shift: i32): v128 {
  const from = f32x4.convert_i32x4_s(v128.and(i32x4.shr_u(old, shift), i32x4.splat(255)));
  const to = f32x4.convert_i32x4_s(v128.and(i32x4.shr_u(seen, shift), i32x4.splat(255)));
  return i32x4.shl(i32x4.trunc_sat_f32x4_s(f32x4.nearest(addProduct(from, share, f32x4.sub(to, from)))), shift);
}

/**
 * `grid` is a 3×4 float matrix, by rows, from a voxel's place (i, j, k, 1) in the block to the camera's frame. A voxel
 * within `band` metres of its pixel's plane takes the distance from that plane into its weighted mean. One further in
 * front gets a vote that it is empty. The mean's weight stops at `maxWeight`, so that the map can still change.
 */
export function fuseBlock(
  block: usize,
  grid: usize,
  surfels: usize,
  width: i32,
  height: i32,
  fx: f32,
  fy: f32,
  cx: f32,
  cy: f32,
  band: f32,
  maxWeight: f32,
): void {
  const zero = f32x4.splat(0);
  const bands = f32x4.splat(band);
  for (let voxel = 0; voxel < 512; voxel += 4, block += 16) {
    const i = f32x4.add(f32x4.splat(f32(voxel & 7)), f32x4(0, 1, 2, 3));
    const j = f32x4.splat(f32((voxel >> 3) & 7));
    const k = f32x4.splat(f32(voxel >> 6));
    const x = coordinate(grid, 0, i, j, k);
    const y = coordinate(grid, 1, i, j, k);
    const z = coordinate(grid, 2, i, j, k);
    const inverseZ = f32x4.div(f32x4.splat(1), z);
    const u = i32x4.trunc_sat_f32x4_s(
      f32x4.nearest(addProduct(f32x4.splat(cx), f32x4.splat(fx), f32x4.mul(x, inverseZ))),
    );
    const v = i32x4.trunc_sat_f32x4_s(
      f32x4.nearest(addProduct(f32x4.splat(cy), f32x4.splat(fy), f32x4.mul(y, inverseZ))),
    );
    const isInImage = v128.and(i32x4.lt_u(u, i32x4.splat(width)), i32x4.lt_u(v, i32x4.splat(height)));
    const isInView = v128.and(isInImage, f32x4.gt(z, zero));
    if (!v128.any_true(isInView)) continue;
    const pixels = v128.and(isInView, i32x4.add(u, i32x4.mul(v, i32x4.splat(width))));
    const a = surfels + SURFEL_BYTES * i32x4.extract_lane(pixels, 0);
    const b = surfels + SURFEL_BYTES * i32x4.extract_lane(pixels, 1);
    const c = surfels + SURFEL_BYTES * i32x4.extract_lane(pixels, 2);
    const d = surfels + SURFEL_BYTES * i32x4.extract_lane(pixels, 3);
    const offered = v128.and(isInView, word(a, b, c, d, 4));
    if (!v128.any_true(offered)) continue;

    const sideways = addProduct(f32x4.mul(word(a, b, c, d, 0), x), word(a, b, c, d, 1), y);
    const distance = addProduct(f32x4.add(sideways, word(a, b, c, d, 3)), word(a, b, c, d, 2), z);
    const isKnown = f32x4.gt(offered, zero);
    const isNear = v128.and(isKnown, f32x4.le(f32x4.abs(distance), bands));
    const isEmpty = v128.and(isKnown, f32x4.gt(distance, bands));
    const votes = v128.or(v128.and(isNear, i32x4.splat(1)), v128.and(isEmpty, i32x4.splat(1 << 16)));
    v128.store(block, i16x8.add_sat_u(v128.load(block, 3 * ARRAY_BYTES), votes), 3 * ARRAY_BYTES);
    if (!v128.any_true(isNear)) continue;

    // What lies behind a surface is a guess, the more so the deeper it lies.
    const trust = f32x4.pmin(f32x4.splat(1), addProduct(f32x4.splat(1.55), f32x4.splat(1.5 / band), distance));
    const weight = v128.and(isNear, f32x4.mul(offered, trust));
    const sum = f32x4.add(v128.load(block, ARRAY_BYTES), weight);
    const share = v128.and(isNear, f32x4.div(weight, sum));
    const mean = v128.load(block);
    v128.store(block, addProduct(mean, share, f32x4.sub(distance, mean)));
    v128.store(block, f32x4.pmin(sum, f32x4.splat(maxWeight)), ARRAY_BYTES);
    const old = v128.load(block, 2 * ARRAY_BYTES);
    const seen = word(a, b, c, d, 5);
    const redGreen = v128.or(blendChannel(old, seen, share, 0), blendChannel(old, seen, share, 8));
    v128.store(block, v128.or(redGreen, blendChannel(old, seen, share, 16)), 2 * ARRAY_BYTES);
  }
}
