/**
 * Minimises Σ w (a·x − b)² under constraints c·x ≥ d, exactly, by Goldfarb and Idnani's dual active-set method: from the
 * free minimum it takes in the most violated constraint, and lets go of those whose multipliers fall to zero on the way.
 *
 * With the Hessian H = L Lᵀ it works on y = Lᵀ x, where the cost is round and a constraint's normal is L⁻¹ c. It keeps the
 * Cholesky factor R of the active normals' Gram matrix. A soft constraint only adds 1 / w to that matrix's diagonal.
 */

/** A violation below this share of the row's length is rounding. */
const TOLERANCE = 1e-8;
/** A normal with less than this share of its square outside the span of the active ones depends on them. */
const DEPENDENT = 1e-11;
/** The method ends by itself. This many passes over the constraints only guard against rounding and NaN. */
const MAX_ROUNDS = 10;

interface Constraint {
  readonly indices: ArrayLike<number>;
  /** Where its values begin in the pool. */
  readonly start: number;
  readonly bound: number;
  /** 0 for a hard constraint. */
  readonly compliance: number;
  readonly length: number;
  isActive: boolean;
}

interface Active {
  readonly constraint: Constraint;
  readonly normal: Float64Array;
  /** Its column of R. */
  readonly column: Float64Array;
  multiplier: number;
}

function dot(a: Float64Array, i: number, b: Float64Array, k: number, count: number): number {
  let total = 0;
  for (let entry = 0; entry < count; entry++) total += a[i + entry] * b[k + entry];
  return total;
}

/** Its buffers grow to the largest problem so far, so one instance serves any number in turn. */
export class QuadraticProgram {
  private size = 0;
  /** The lower triangle of H, and then L. */
  private factor = new Float64Array(0);
  /** Σ w b a, and then y. */
  private whitened = new Float64Array(0);
  private constraints: Constraint[] = [];
  private pool = new Float64Array(0);
  private pooled = 0;
  private readonly active: Active[] = [];
  private readonly spare: Float64Array[] = [];
  private isFactorised = false;

  reset(size: number): void {
    if (this.whitened.length < size)
      [this.factor, this.whitened] = [new Float64Array(size * size), new Float64Array(size)];
    [this.size, this.constraints, this.pooled] = [size, [], 0];
    for (const { normal, column } of this.active.splice(0)) this.spare.push(normal, column);
    this.isFactorised = false;
    this.factor.fill(0, 0, size * size);
    this.whitened.fill(0);
  }

  /** Adds w (a·x − b)². A row is its first `count` values, at rising `indices`. */
  addCost(indices: Int32Array, values: Float64Array, target: number, weight: number, count = indices.length): void {
    const { factor, whitened, size } = this;
    for (let i = 0; i < count; i++) {
      const weighted = weight * values[i];
      if (weighted === 0) continue;
      const row = size * indices[i];
      whitened[indices[i]] += weighted * target;
      for (let k = 0; k <= i; k++) factor[row + indices[k]] += weighted * values[k];
    }
  }

  /** Adds w (x[index] − b)². */
  addPrior(index: number, target: number, weight: number): void {
    this.factor[(this.size + 1) * index] += weight;
    this.whitened[index] += weight * target;
  }

  /** Demands c·x ≥ d. With a finite weight it may be broken, at the cost w (d − c·x)². It keeps `indices`, uncopied. */
  addConstraint(indices: Int32Array, values: Float64Array, bound: number, weight = Infinity): void {
    const [start, count] = [this.pooled, indices.length];
    if (start + count > this.pool.length) {
      const larger = new Float64Array(2 * (start + count));
      larger.set(this.pool);
      this.pool = larger;
    }
    for (let entry = 0; entry < count; entry++) this.pool[start + entry] = values[entry];
    this.pooled += count;
    const length = Math.sqrt(dot(values, 0, values, 0, count));
    this.constraints.push({ indices, start, bound, compliance: 1 / weight, length, isActive: false });
  }

  /**
   * Undefined if the costs leave x undetermined, or the hard constraints contradict each other. After an answer,
   * constraints may be added, and the next call goes on from there.
   */
  solve(): Float64Array | undefined {
    if (!this.isFactorised) {
      if (!this.factorise()) return undefined;
      this.solveLower(this.whitened, 0);
      this.isFactorised = true;
    }
    const x = new Float64Array(this.size);
    for (let round = 0; round <= MAX_ROUNDS * this.constraints.length; round++) {
      this.unwhiten(x);
      const worst = this.mostViolated(x);
      if (!worst) return x.every(Number.isFinite) ? x : undefined;
      if (!this.enforce(worst, this.violation(worst, x))) return undefined;
    }
    return undefined;
  }

  private factorise(): boolean {
    const { factor: L, size } = this;
    for (let row = 0; row < size; row++) {
      const own = size * row;
      for (let column = 0; column < row; column++)
        L[own + column] = (L[own + column] - dot(L, own, L, size * column, column)) / L[(size + 1) * column];
      const pivot = L[own + row] - dot(L, own, L, own, row);
      if (!(pivot > DEPENDENT * L[own + row])) return false;
      L[own + row] = Math.sqrt(pivot);
    }
    return true;
  }

  /** v ← L⁻¹ v, for a v that is zero before `first`. */
  private solveLower(v: Float64Array, first: number): void {
    const { factor: L, size } = this;
    for (let row = first; row < size; row++)
      v[row] = (v[row] - dot(L, size * row + first, v, first, row - first)) / L[(size + 1) * row];
  }

  /** x ← L⁻ᵀ y */
  private unwhiten(x: Float64Array): void {
    const { factor: L, whitened, size } = this;
    for (let row = 0; row < size; row++) x[row] = whitened[row];
    for (let row = size - 1; row >= 0; row--) {
      const own = size * row;
      const value = x[row] / L[own + row];
      x[row] = value;
      for (let column = 0; column < row; column++) x[column] -= value * L[own + column];
    }
  }

  private violation({ indices, start, bound }: Constraint, x: Float64Array): number {
    let shortfall = bound;
    for (let entry = 0; entry < indices.length; entry++) shortfall -= this.pool[start + entry] * x[indices[entry]];
    return shortfall;
  }

  private mostViolated(x: Float64Array): Constraint | undefined {
    let worst: Constraint | undefined;
    let largest = TOLERANCE;
    for (const constraint of this.constraints) {
      const distance = constraint.isActive ? 0 : this.violation(constraint, x) / constraint.length;
      if (distance > largest) [worst, largest] = [constraint, distance];
    }
    return worst;
  }

  /** Raises a constraint's multiplier until it holds, while the active ones keep holding. False if it never can. */
  private enforce(constraint: Constraint, violation: number): boolean {
    const { active, whitened, size } = this;
    const { indices, start, compliance } = constraint;
    const [normal, column, rates] = [this.borrow(), this.borrow(), this.borrow()];
    for (let entry = 0; entry < indices.length; entry++) normal[indices[entry]] = this.pool[start + entry];
    this.solveLower(normal, indices[0]);
    const square = dot(normal, 0, normal, 0, size) + compliance;
    for (let multiplier = 0, left = violation; ; ) {
      const count = active.length;
      this.project(normal, column, rates);
      const curvature = square - dot(column, 0, column, 0, count);
      let step = curvature > DEPENDENT * square ? left / curvature : Infinity;
      let blocking = -1;
      for (let at = 0; at < count; at++)
        if (rates[at] > 0 && active[at].multiplier < step * rates[at])
          [step, blocking] = [active[at].multiplier / rates[at], at];
      if (!Number.isFinite(step)) return false;

      for (let row = 0; row < size; row++) whitened[row] += step * normal[row];
      for (let at = 0; at < count; at++) {
        const change = step * rates[at];
        const other = active[at].normal;
        active[at].multiplier -= change;
        for (let row = 0; row < size; row++) whitened[row] -= change * other[row];
      }
      multiplier += step;
      left -= step * curvature;
      if (blocking >= 0) this.release(blocking);
      else {
        column[count] = Math.sqrt(curvature);
        active.push({ constraint, normal, column, multiplier });
        constraint.isActive = true;
        this.spare.push(rates);
        return true;
      }
    }
  }

  /** With the active normals N: column = R⁻ᵀ Nᵀ normal, and rates = R⁻¹ column, at which their multipliers fall. */
  private project(normal: Float64Array, column: Float64Array, rates: Float64Array): void {
    const { active, size } = this;
    for (let at = 0; at < active.length; at++) {
      const own = active[at].column;
      column[at] = (dot(active[at].normal, 0, normal, 0, size) - dot(own, 0, column, 0, at)) / own[at];
      rates[at] = column[at];
    }
    for (let at = active.length - 1; at >= 0; at--) {
      const own = active[at].column;
      rates[at] /= own[at];
      for (let above = 0; above < at; above++) rates[above] -= rates[at] * own[above];
    }
  }

  /** Takes a column out of R, and makes it triangular again by Givens rotations. */
  private release(index: number): void {
    const { active } = this;
    const [{ constraint, normal, column }] = active.splice(index, 1);
    constraint.isActive = false;
    this.spare.push(normal, column);
    for (let row = index; row < active.length; row++) {
      const own = active[row].column;
      const length = Math.sqrt(own[row] ** 2 + own[row + 1] ** 2);
      const [cosine, sine] = [own[row] / length, own[row + 1] / length];
      for (let at = row; at < active.length; at++) {
        const entries = active[at].column;
        const upper = entries[row];
        entries[row] = cosine * upper + sine * entries[row + 1];
        entries[row + 1] = cosine * entries[row + 1] - sine * upper;
      }
    }
  }

  /** Zeros, enough for a normal or a column. */
  private borrow(): Float64Array {
    const [needed, spare] = [Math.max(this.size, this.active.length + 1), this.spare.pop()];
    return spare && spare.length >= needed ? spare.fill(0) : new Float64Array(needed);
  }
}
