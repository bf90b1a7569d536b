/** The fine fit of a slanted patch to each cell. */
import {
  addProduct,
  atInfinity,
  clampTo,
  corner,
  entry,
  gather,
  lerp,
  minor,
  RADIUS,
  total,
  VIEW_BYTES,
} from "./sampling";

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
