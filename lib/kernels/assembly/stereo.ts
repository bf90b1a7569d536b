/**
 * Multi-view stereo. A texture is one byte a pixel: 128 is the local mean, and 0 marks a pixel that shows nothing.
 *
 * A neighbouring view is 13 words: the address of its texture's quads, then the rows of a 3×4 float matrix. That takes
 * (u, v, 1, ρ), a pixel of the reference view and its inverse depth, to the neighbour's homogeneous pixel.
 */
const VIEW_BYTES = 52;

const RADIUS = 2;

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

function entry(view: usize, row: i32, column: i32): v128 {
  return v128.load32_splat(view + 4 + 16 * row + 4 * column);
}

/** One row of a view's matrix, times (u, v, 1, 0). */
function atInfinity(view: usize, row: i32, u: v128, v: v128): v128 {
  return addProduct(addProduct(entry(view, row, 2), entry(view, row, 0), u), entry(view, row, 1), v);
}

function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** Turns NaN into 0. */
function clampTo(value: v128, last: v128): v128 {
  return f32x4.pmin(last, f32x4.pmax(f32x4.splat(0), value));
}

/** The quads at four whole pixels. */
function gather(quads: usize, width: v128, column: v128, row: v128): v128 {
  // Adding 2²³ leaves a whole number in the low bits, sooner than a conversion does.
  const offsets = i32x4.shl(f32x4.add(addProduct(column, row, width), f32x4.splat(8388608)), 9);
  const at = i32x4.shr_u(offsets, 7);
  const first = v128.load32_zero(quads + i32x4.extract_lane(at, 0));
  const two = v128.load32_lane(quads + i32x4.extract_lane(at, 1), first, 1);
  const three = v128.load32_lane(quads + i32x4.extract_lane(at, 2), two, 2);
  return v128.load32_lane(quads + i32x4.extract_lane(at, 3), three, 3);
}

function corner(quads: v128, index: i32): v128 {
  return f32x4.convert_i32x4_s(v128.and(i32x4.shr_u(quads, 8 * index), i32x4.splat(255)));
}

function lerp(from: v128, to: v128, share: v128): v128 {
  return addProduct(from, share, f32x4.sub(to, from));
}

function total(lanes: v128): f32 {
  const pairs = f32x4.add(lanes, f32x4.shuffle(lanes, lanes, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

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

/**
 * Linearises the match of each cell, which is 2×2 pixels of `texture`, about its plane.
 *
 * `patches` is three images of floats, one value a cell: ρ and its slopes by cell across and down. `evidence` gets five.
 * With r a pixel's residual, J = dr/dρ, g the gradient, and a and b the two levels about the mean, they are the sums of
 * w J², -w J r, w g², w r² and w (a² + b²). A view's weight w = 1 / (`noise`² + mean r²) fades where it is occluded.
 */
export function linearise(
  texture: usize,
  columns: i32,
  rows: i32,
  views: usize,
  viewCount: i32,
  noise: f32,
  patches: usize,
  evidence: usize,
): void {
  const imageBytes = 4 * columns * rows;
  const zero = f32x4.splat(0);
  const middle = f32x4.splat(128);
  const widths = f32x4.splat(2 * f32(columns));
  const lastU = f32x4.splat(2 * f32(columns) - 1);
  const lastV = f32x4.splat(2 * f32(rows) - 1);
  for (let cell = 0; cell < columns * rows; cell++, patches += 4, evidence += 4) {
    const left = 2 * (cell % columns);
    const top = 2 * (cell / columns);
    const first = texture + 2 * columns * top + left;
    const bytes = v128.load16_lane(first + 2 * columns, v128.load16_splat(first), 1);
    const levels = i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(bytes));
    const own = f32x4.sub(f32x4.convert_i32x4_s(levels), middle);
    const u = f32x4.add(f32x4.splat(f32(left)), f32x4(0, 1, 0, 1));
    const v = f32x4.add(f32x4.splat(f32(top)), f32x4(0, 0, 1, 1));
    const rho = addProduct(
      addProduct(v128.load32_splat(patches), v128.load32_splat(patches + imageBytes), f32x4(-0.25, 0.25, -0.25, 0.25)),
      v128.load32_splat(patches + 2 * imageBytes),
      f32x4(-0.25, -0.25, 0.25, 0.25),
    );
    let information = zero;
    let pull = zero;
    let gradient = zero;
    let misfit = zero;
    let energy = zero;
    for (let view = views; i32x4.all_true(levels) && view < views + VIEW_BYTES * viewCount; view += VIEW_BYTES) {
      const z = f32x4.pmax(zero, addProduct(atInfinity(view, 2, u, v), rho, entry(view, 2, 3)));
      const inverseZ = f32x4.div(f32x4.splat(1), z);
      const x = clampTo(f32x4.mul(addProduct(atInfinity(view, 0, u, v), rho, entry(view, 0, 3)), inverseZ), lastU);
      const y = clampTo(f32x4.mul(addProduct(atInfinity(view, 1, u, v), rho, entry(view, 1, 3)), inverseZ), lastV);
      const column = f32x4.floor(x);
      const row = f32x4.floor(y);
      const quad = gather(load<u32>(view), widths, column, row);
      if (!i32x4.all_true(quad)) continue;
      const across = f32x4.sub(x, column);
      const down = f32x4.sub(y, row);
      const upper = lerp(corner(quad, 0), corner(quad, 1), across);
      const lower = lerp(corner(quad, 2), corner(quad, 3), across);
      const other = f32x4.sub(lerp(upper, lower, down), middle);
      const byX = lerp(f32x4.sub(corner(quad, 1), corner(quad, 0)), f32x4.sub(corner(quad, 3), corner(quad, 2)), down);
      const byY = f32x4.sub(lower, upper);
      const alongX = f32x4.sub(entry(view, 0, 3), f32x4.mul(x, entry(view, 2, 3)));
      const alongY = f32x4.sub(entry(view, 1, 3), f32x4.mul(y, entry(view, 2, 3)));
      const byRho = f32x4.mul(inverseZ, addProduct(f32x4.mul(byX, alongX), byY, alongY));
      const residual = f32x4.sub(other, own);
      const squares = f32x4.mul(residual, residual);
      const weight = f32x4.splat(1 / (noise * noise + 0.25 * total(squares)));
      const weighted = f32x4.mul(weight, byRho);
      information = addProduct(information, weighted, byRho);
      pull = addProduct(pull, weighted, residual);
      gradient = addProduct(gradient, weight, addProduct(f32x4.mul(byX, byX), byY, byY));
      misfit = addProduct(misfit, weight, squares);
      energy = addProduct(energy, weight, addProduct(f32x4.mul(own, own), other, other));
    }
    store<f32>(evidence, total(information));
    store<f32>(evidence + imageBytes, -total(pull));
    store<f32>(evidence + 2 * imageBytes, total(gradient));
    store<f32>(evidence + 3 * imageBytes, total(misfit));
    store<f32>(evidence + 4 * imageBytes, total(energy));
  }
}

/**
 * One step of Gauss-Newton: fits each cell's plane to the `evidence` of 5×5 cells round it, `spacing` apart. A cell
 * further than `gap` + `gapShare` · ρ from the plane lies on another surface, and is left out. The change of the slopes
 * is damped by `stiffness` times the window's information. `columns` is a multiple of 4.
 *
 * `fitted` gets six images: the new patches, then the variance of ρ from the images' noise, its variance from an error
 * of one pixel in the geometry, and the mismatch Σ r² / Σ (a² + b²). The last three are NaN where nothing was seen.
 */
export function fitPatches(
  patches: usize,
  evidence: usize,
  columns: i32,
  rows: i32,
  gap: f32,
  gapShare: f32,
  spacing: i32,
  stiffness: f32,
  fitted: usize,
): void {
  const imageBytes = 4 * columns * rows;
  const zero = f32x4.splat(0);
  for (let cell = 0; cell < columns * rows; cell += 4) {
    const row = cell / columns;
    const lanes = i32x4.add(i32x4.splat(cell % columns), i32x4(0, 1, 2, 3));
    const rho = v128.load(patches + 4 * cell);
    const across = v128.load(patches + 4 * cell + imageBytes);
    const down = v128.load(patches + 4 * cell + 2 * imageBytes);
    const reach = addProduct(f32x4.splat(gap), f32x4.splat(gapShare), rho);
    // The normal equations of (ρ - rho, the two slopes).
    let h = zero;
    let hx = zero;
    let hy = zero;
    let hxx = zero;
    let hxy = zero;
    let hyy = zero;
    let b = zero;
    let bx = zero;
    let by = zero;
    let gradient = zero;
    let misfit = zero;
    let energy = zero;
    for (let dy = -RADIUS * spacing; dy <= RADIUS * spacing; dy += spacing) {
      if (row + dy < 0 || row + dy >= rows) continue;
      const y = f32x4.splat(f32(dy));
      for (let dx = -RADIUS * spacing; dx <= RADIUS * spacing; dx += spacing) {
        const x = f32x4.splat(f32(dx));
        const at = 4 * (cell + dy * columns + dx);
        const offset = f32x4.sub(v128.load(patches + at), rho);
        const isInside = i32x4.lt_u(i32x4.add(lanes, i32x4.splat(dx)), i32x4.splat(columns));
        const offPlane = f32x4.abs(f32x4.sub(offset, addProduct(f32x4.mul(across, x), down, y)));
        const isUsed = v128.and(isInside, f32x4.le(offPlane, reach));
        const weight = v128.and(isUsed, v128.load(evidence + at));
        const pull = v128.and(isUsed, addProduct(v128.load(evidence + at + imageBytes), weight, offset));
        h = f32x4.add(h, weight);
        hx = addProduct(hx, weight, x);
        hy = addProduct(hy, weight, y);
        hxx = addProduct(hxx, weight, f32x4.mul(x, x));
        hxy = addProduct(hxy, weight, f32x4.mul(x, y));
        hyy = addProduct(hyy, weight, f32x4.mul(y, y));
        b = f32x4.add(b, pull);
        bx = addProduct(bx, pull, x);
        by = addProduct(by, pull, y);
        gradient = f32x4.add(gradient, v128.and(isUsed, v128.load(evidence + at + 2 * imageBytes)));
        misfit = f32x4.add(misfit, v128.and(isUsed, v128.load(evidence + at + 3 * imageBytes)));
        energy = f32x4.add(energy, v128.and(isUsed, v128.load(evidence + at + 4 * imageBytes)));
      }
    }
    const damping = f32x4.mul(f32x4.splat(stiffness), h);
    hxx = f32x4.add(hxx, damping);
    hyy = f32x4.add(hyy, damping);
    bx = addProduct(bx, damping, across);
    by = addProduct(by, damping, down);
    // Eliminates the slopes: (kx, ky) is their block's inverse times (hx, hy).
    const inverse = f32x4.div(f32x4.splat(1), minor(hxx, hyy, hxy, hxy));
    const kx = f32x4.mul(inverse, minor(hyy, hx, hxy, hy));
    const ky = f32x4.mul(inverse, minor(hxx, hy, hxy, hx));
    const variance = f32x4.div(f32x4.splat(1), f32x4.sub(h, addProduct(f32x4.mul(kx, hx), ky, hy)));
    const change = f32x4.mul(variance, f32x4.sub(b, addProduct(f32x4.mul(kx, bx), ky, by)));
    const newAcross = minor(inverse, minor(hyy, bx, hxy, by), kx, change);
    const newDown = minor(inverse, minor(hxx, by, hxy, bx), ky, change);
    const isSound = f32x4.le(f32x4.abs(change), reach);
    const out = fitted + 4 * cell;
    v128.store(out, f32x4.add(rho, v128.and(isSound, change)));
    v128.store(out + imageBytes, v128.bitselect(newAcross, across, isSound));
    v128.store(out + 2 * imageBytes, v128.bitselect(newDown, down, isSound));
    const unknown = v128.not(isSound);
    v128.store(out + 3 * imageBytes, v128.or(unknown, variance));
    v128.store(out + 4 * imageBytes, v128.or(unknown, f32x4.mul(gradient, variance)));
    v128.store(out + 5 * imageBytes, v128.or(unknown, f32x4.div(misfit, energy)));
  }
}

/** a · b - c · d. */
function minor(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.sub(f32x4.mul(a, b), f32x4.mul(c, d));
}
