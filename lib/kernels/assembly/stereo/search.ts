/** The coarse search: a sweep over inverse depths, and semi-global matching. */
import { addProduct, atInfinity, clampTo, corner, entry, gather, lerp, VIEW_BYTES } from "./sampling";

/**
 * Writes a 16-bit cost for each pixel and each inverse depth 0, `step`, 2 · `step` and so on: the mean difference from
 * the views that see the point, each at most `ceiling`. One more view, of weight `unseenWeight`, always differs by
 * `unseenCost`. Windows overlap, so only the pixels on a chequerboard's black squares are matched, and the others cost 0.
 * `planes` is a multiple of 8, and `sums` has room for 2 · `planes` floats.
 */
export function sweep(
  texture: usize,
  width: i32,
  height: i32,
  views: usize,
  viewCount: i32,
  planes: i32,
  step: f32,
  ceiling: f32,
  unseenCost: f32,
  unseenWeight: f32,
  sums: usize,
  costs: usize,
): void {
  const zero = f32x4.splat(0);
  const one = f32x4.splat(1);
  const widths = f32x4.splat(f32(width));
  const lastU = f32x4.splat(f32(width - 1));
  const lastV = f32x4.splat(f32(height - 1));
  const ceilings = f32x4.splat(ceiling);
  const stride = f32x4.splat(4 * step);
  const end = sums + 8 * planes;
  for (let pixel = 0; pixel < width * height; pixel++) {
    if ((pixel + pixel / width) & 1) {
      memory.fill(costs, 0, 2 * planes);
      costs += 2 * planes;
      continue;
    }
    for (let at = sums; at < end; at += 32) {
      v128.store(at, f32x4.splat(unseenWeight * unseenCost));
      v128.store(at, f32x4.splat(unseenWeight), 16);
    }
    const byte = load<u8>(texture + pixel);
    const level = f32x4.splat(f32(byte));
    const u = f32x4.splat(f32(pixel % width));
    const v = f32x4.splat(f32(pixel / width));
    for (let view = views; byte !== 0 && view < views + VIEW_BYTES * viewCount; view += VIEW_BYTES) {
      const quads = load<u32>(view);
      const farX = atInfinity(view, 0, u, v);
      const farY = atInfinity(view, 1, u, v);
      const farZ = atInfinity(view, 2, u, v);
      let rho = f32x4.mul(f32x4.splat(step), f32x4(0, 1, 2, 3));
      for (let at = sums; at < end; at += 32, rho = f32x4.add(rho, stride)) {
        // Behind the camera this is infinite, and the sample lands on the border.
        const inverseZ = f32x4.div(one, f32x4.pmax(zero, addProduct(farZ, rho, entry(view, 2, 3))));
        const x = clampTo(f32x4.mul(addProduct(farX, rho, entry(view, 0, 3)), inverseZ), lastU);
        const y = clampTo(f32x4.mul(addProduct(farY, rho, entry(view, 1, 3)), inverseZ), lastV);
        const column = f32x4.floor(x);
        const row = f32x4.floor(y);
        const quad = gather(quads, widths, column, row);
        if (!v128.any_true(quad)) continue;
        const across = f32x4.sub(x, column);
        const top = lerp(corner(quad, 0), corner(quad, 1), across);
        const sample = lerp(top, lerp(corner(quad, 2), corner(quad, 3), across), f32x4.sub(y, row));
        const isUnseen = i32x4.eq(quad, zero);
        const cost = f32x4.pmin(ceilings, f32x4.abs(f32x4.sub(sample, level)));
        v128.store(at, f32x4.add(v128.load(at), v128.andnot(cost, isUnseen)));
        v128.store(at, f32x4.add(v128.load(at, 16), v128.andnot(one, isUnseen)), 16);
      }
    }
    for (let at = sums; at < end; at += 64, costs += 16) {
      const low = i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.div(v128.load(at), v128.load(at, 16))));
      const high = i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.div(v128.load(at, 32), v128.load(at, 48))));
      v128.store(costs, i16x8.narrow_i32x4_s(low, high));
    }
  }
}

/** Sums each plane's costs over 3×3 pixels. Edge pixels repeat. */
export function sumWindows(costs: usize, width: i32, height: i32, planes: i32, out: usize): void {
  const pixelBytes = 2 * planes;
  for (let row = 0; row < height; row++) {
    const up = row > 0 ? width * pixelBytes : 0;
    const down = row < height - 1 ? width * pixelBytes : 0;
    for (let column = 0; column < width; column++) {
      const left = column > 0 ? pixelBytes : 0;
      const right = column < width - 1 ? pixelBytes : 0;
      for (let plane = 0; plane < planes; plane += 8, costs += 16, out += 16) {
        const outer = i16x8.add(sumAcross(costs - up, left, right), sumAcross(costs + down, left, right));
        v128.store(out, i16x8.add(outer, sumAcross(costs, left, right)));
      }
    }
  }
}

function sumAcross(at: usize, left: i32, right: i32): v128 {
  return i16x8.add(v128.load(at), i16x8.add(v128.load(at - left), v128.load(at + right)));
}

/** The least of eight 16-bit lanes, in all of them. */
function least(lanes: v128): v128 {
  const four = i16x8.min_s(lanes, i16x8.shuffle(lanes, lanes, 4, 5, 6, 7, 0, 1, 2, 3));
  const two = i16x8.min_s(four, i16x8.shuffle(four, four, 2, 3, 0, 1, 6, 7, 4, 5));
  return i16x8.min_s(two, i16x8.shuffle(two, two, 1, 0, 3, 2, 5, 4, 7, 6));
}

const BARRED: i16 = 16000;

/**
 * Semi-global matching along one path of `count` pixels, which are `stride` pixels apart from `first`. It adds
 * L(p, d) = C(p, d) + min(L(q, d), L(q, d ± 1) + `slope`, min L(q) + `jump`) - min L(q) to `totals`, where q comes before
 * p. `lines` has room for 2 · `planes` + 24 halfwords.
 */
export function addPath(
  costs: usize,
  first: i32,
  stride: i32,
  count: i32,
  planes: i32,
  slope: i16,
  jump: i16,
  lines: usize,
  totals: usize,
): void {
  const bytes = 2 * planes;
  let before = lines + 16;
  let now = before + bytes + 16;
  for (let guard = 0; guard < 3; guard++) v128.store(lines + guard * (bytes + 16), i16x8.splat(BARRED));
  memory.fill(before, 0, bytes);
  let lowest = i16x8.splat(0);
  for (let pixel = first; count > 0; count--, pixel += stride) {
    const afterJump = i16x8.add(lowest, i16x8.splat(jump));
    let nextLowest = i16x8.splat(BARRED);
    for (let at = 0, cell = pixel * bytes; at < bytes; at += 16, cell += 16) {
      const beside = i16x8.min_s(v128.load(before + at - 2), v128.load(before + at + 2));
      const best = i16x8.min_s(i16x8.min_s(v128.load(before + at), afterJump), i16x8.add(beside, i16x8.splat(slope)));
      const cost = i16x8.add(v128.load(costs + cell), i16x8.sub(best, lowest));
      v128.store(now + at, cost);
      v128.store(totals + cell, i16x8.add(v128.load(totals + cell), cost));
      nextLowest = i16x8.min_s(nextLowest, cost);
    }
    lowest = least(nextLowest);
    const spare = before;
    before = now;
    now = spare;
  }
}

/** Writes each pixel's cheapest inverse depth, placed between the planes by a parabola. */
export function pickCheapest(totals: usize, pixels: i32, planes: i32, step: f32, inverseDepths: usize): void {
  for (let pixel = 0; pixel < pixels; pixel++, totals += 2 * planes) {
    let lowest = v128.load(totals);
    for (let at = 16; at < 2 * planes; at += 16) lowest = i16x8.min_s(lowest, v128.load(totals + at));
    lowest = least(lowest);
    let best = 0;
    while (!v128.any_true(i16x8.eq(v128.load(totals + 2 * best), lowest))) best += 8;
    best += ctz(i16x8.bitmask(i16x8.eq(v128.load(totals + 2 * best), lowest)));
    let plane = f32(best);
    if (best > 0 && best < planes - 1) {
      const at = totals + 2 * best;
      const below = f32(load<i16>(at - 2) - load<i16>(at));
      const above = f32(load<i16>(at + 2) - load<i16>(at));
      plane += (0.5 * (below - above)) / (below + above);
    }
    store<f32>(inverseDepths + 4 * pixel, plane * step);
  }
}
