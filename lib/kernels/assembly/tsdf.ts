/**
 * The blocks of a truncated signed distance field: fuses a depth map into one, and finds the cubes that its surface cuts.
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
 * within `band` metres of its pixel's plane, and within `depthBand` of it in depth, takes the distance from that plane
 * into its weighted mean. One further in front gets a vote that it is empty. The mean's weight stops at `maxWeight`, so
 * that the map can still change.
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
  depthBand: f32,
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
    const along = addProduct(sideways, word(a, b, c, d, 2), z);
    const distance = f32x4.add(along, word(a, b, c, d, 3));
    // The voxel's depth differs from the plane's by z · distance / along.
    const reach = f32x4.pmin(bands, f32x4.mul(f32x4.mul(f32x4.splat(-depthBand), along), inverseZ));
    const isKnown = f32x4.gt(offered, zero);
    const isNear = v128.and(isKnown, f32x4.le(f32x4.abs(distance), reach));
    const isEmpty = v128.and(isKnown, f32x4.gt(distance, reach));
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

/** A span is a block with one voxel before it and two after it in y and z, and four either side in x. */
const SPAN_SIDE = 11;
const ROW_BYTES = 64;
const SLICE_BYTES = SPAN_SIDE * ROW_BYTES;
const SPAN_BYTES = SPAN_SIDE * SLICE_BYTES;

/**
 * Copies the distances, variances and colours of a span into three arrays at `span`. `blocks` holds the addresses of the
 * 3×3×3 blocks round it, x running fastest, or 0 for none. A voxel behind a surface that more views saw through than
 * confirmed is given an infinite variance, like one that was never seen. Returns whether any is behind a surface.
 */
export function gatherSpan(blocks: usize, span: usize): bool {
  let anySolid = f32x4.splat(0);
  const infinity = f32x4.splat(Infinity);
  for (let z = 7; z < 7 + SPAN_SIDE; z++) {
    for (let y = 7; y < 7 + SPAN_SIDE; y++) {
      const row = blocks + 12 * ((y >> 3) + 3 * (z >> 3));
      for (let x = 4; x < 20; x += 4, span += 16) {
        const block = load<u32>(row + 4 * (x >> 3));
        if (block === 0) {
          v128.store(span, f32x4.splat(0));
          v128.store(span, infinity, SPAN_BYTES);
          continue;
        }
        const at = block + 4 * ((x & 7) + 8 * (y & 7) + 64 * (z & 7));
        const distance = v128.load(at);
        const votes = v128.load(at, 3 * ARRAY_BYTES);
        const isSolid = f32x4.lt(distance, f32x4.splat(0));
        const isRefuted = v128.and(isSolid, i32x4.gt_s(i32x4.shr_u(votes, 16), v128.and(votes, i32x4.splat(0xffff))));
        v128.store(span, distance);
        v128.store(span, f32x4.div(f32x4.splat(1), v128.andnot(v128.load(at, ARRAY_BYTES), isRefuted)), SPAN_BYTES);
        v128.store(span, v128.load(at, 2 * ARRAY_BYTES), 2 * SPAN_BYTES);
        anySolid = v128.or(anySolid, v128.andnot(isSolid, isRefuted));
      }
    }
  }
  return v128.any_true(anySolid);
}

/** From a voxel to one of each pair of opposite neighbours, in bytes. */
// biome-ignore format: a row of the neighbourhood on each line
const PAIR_OFFSETS = memory.data<i32>([
  4,
  ROW_BYTES - 4, ROW_BYTES, ROW_BYTES + 4,
  SLICE_BYTES - ROW_BYTES - 4, SLICE_BYTES - ROW_BYTES, SLICE_BYTES - ROW_BYTES + 4,
  SLICE_BYTES - 4, SLICE_BYTES, SLICE_BYTES + 4,
  SLICE_BYTES + ROW_BYTES - 4, SLICE_BYTES + ROW_BYTES, SLICE_BYTES + ROW_BYTES + 4,
]);
/** The corners of a block's cubes are 9×9×9 voxels, in rows of 12. */
const CORNERS_BYTES = 4 * 12 * 9 * 9;

/**
 * Writes the distance, variance and colour of each corner into three arrays at `corners`. Near a plane, the distance is
 * the mean of any two opposite neighbours'. So each of the 13 pairs is one more measurement, whose variance is
 * `pairVariance` plus `pairFactor` times the sum of its voxels'. That smooths a vague surface, and closes pinholes.
 */
export function smoothSpan(span: usize, pairVariance: f32, pairFactor: f32, corners: usize): void {
  const one = f32x4.splat(1);
  for (let vector = 0; vector < 3 * 9 * 9; vector++, corners += 16) {
    const at = span + SLICE_BYTES * (1 + vector / 27) + ROW_BYTES * (1 + ((vector / 3) % 9)) + 16 * (1 + (vector % 3));
    let weight = f32x4.div(one, v128.load(at, SPAN_BYTES));
    let sum = f32x4.mul(weight, v128.load(at));
    let colour = v128.load(at, 2 * SPAN_BYTES);
    for (let pair = 0; pair < 13; pair++) {
      const offset = load<i32>(PAIR_OFFSETS + 4 * pair);
      const variances = f32x4.add(v128.load(at + offset, SPAN_BYTES), v128.load(at - offset, SPAN_BYTES));
      const pairWeight = f32x4.div(one, addProduct(f32x4.splat(pairVariance), variances, f32x4.splat(pairFactor)));
      colour = v128.bitselect(colour, v128.load(at + offset, 2 * SPAN_BYTES), f32x4.gt(weight, f32x4.splat(0)));
      sum = addProduct(
        sum,
        f32x4.mul(pairWeight, f32x4.splat(0.5)),
        f32x4.add(v128.load(at + offset), v128.load(at - offset)),
      );
      weight = f32x4.add(weight, pairWeight);
    }
    v128.store(corners, f32x4.div(sum, weight));
    v128.store(corners, f32x4.div(one, weight), CORNERS_BYTES);
    v128.store(corners, colour, 2 * CORNERS_BYTES);
  }
}

/**
 * Lists the cubes that the surface cuts and whose corners' variances are all within `maxVariance`, and returns their
 * count. Each is a word: its first corner's index times 256, plus a bit for each corner that lies behind the surface.
 */
export function findCubes(corners: usize, maxVariance: f32, cubes: usize): i32 {
  let count = 0;
  for (let vector = 0; vector < 128; vector++) {
    const first = 4 * (vector & 1) + 12 * ((vector >> 1) & 7) + 108 * (vector >> 4);
    let isKnown = i32x4.splat(-1);
    let solid = i32x4.splat(0);
    for (let corner = 0; corner < 8 && v128.any_true(isKnown); corner++) {
      const at = corners + 4 * (first + (corner & 1) + 12 * ((corner >> 1) & 1) + 108 * (corner >> 2));
      isKnown = v128.and(isKnown, f32x4.le(v128.load(at, CORNERS_BYTES), f32x4.splat(maxVariance)));
      solid = v128.or(solid, v128.and(f32x4.lt(v128.load(at), f32x4.splat(0)), i32x4.splat(1 << corner)));
    }
    const isMixed = v128.and(i32x4.ne(solid, i32x4.splat(0)), i32x4.ne(solid, i32x4.splat(255)));
    const found = i32x4.bitmask(v128.and(isKnown, isMixed));
    const start = cubes + 4 * count;
    v128.store(start, v128.or(solid, i32x4.shl(i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3)), 8)));
    for (let lane = 0; lane < 4; lane++)
      if ((found >> lane) & 1) store<i32>(cubes + 4 * count++, load<i32>(start + 4 * lane));
  }
  return count;
}
