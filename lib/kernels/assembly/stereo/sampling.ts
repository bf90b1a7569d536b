/** What the stages share: a view's layout, and sampling four pixels at once. */
export const VIEW_BYTES = 52;

export const RADIUS = 2;

export function entry(view: usize, row: i32, column: i32): v128 {
  return v128.load32_splat(view + 4 + 16 * row + 4 * column);
}

/** One row of a view's matrix, times (u, v, 1, 0). */
export function atInfinity(view: usize, row: i32, u: v128, v: v128): v128 {
  return addProduct(addProduct(entry(view, row, 2), entry(view, row, 0), u), entry(view, row, 1), v);
}

export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** Turns NaN into 0. */
export function clampTo(value: v128, last: v128): v128 {
  return f32x4.pmin(last, f32x4.pmax(f32x4.splat(0), value));
}

/** The quads at four whole pixels. */
export function gather(quads: usize, width: v128, column: v128, row: v128): v128 {
  // Adding 2²³ leaves a whole number in the low bits, sooner than a conversion does.
  const offsets = i32x4.shl(f32x4.add(addProduct(column, row, width), f32x4.splat(8388608)), 9);
  const at = i32x4.shr_u(offsets, 7);
  const first = v128.load32_zero(quads + i32x4.extract_lane(at, 0));
  const two = v128.load32_lane(quads + i32x4.extract_lane(at, 1), first, 1);
  const three = v128.load32_lane(quads + i32x4.extract_lane(at, 2), two, 2);
  return v128.load32_lane(quads + i32x4.extract_lane(at, 3), three, 3);
}

export function corner(quads: v128, index: i32): v128 {
  return f32x4.convert_i32x4_s(v128.and(i32x4.shr_u(quads, 8 * index), i32x4.splat(255)));
}

export function lerp(from: v128, to: v128, share: v128): v128 {
  return addProduct(from, share, f32x4.sub(to, from));
}

export function total(lanes: v128): f32 {
  const pairs = f32x4.add(lanes, f32x4.shuffle(lanes, lanes, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** a · b - c · d. */
export function minor(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.sub(f32x4.mul(a, b), f32x4.mul(c, d));
}
