/** Random states of the body, and random quadratic programs. */
import type { Random } from "../../lib/base/random.ts";
import type { BodyState } from "../../lib/body/kinematics.ts";
import { FREEDOMS } from "../../lib/body/posture.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import type { QuadraticProgram } from "../../lib/physics/quadratic-program.ts";
import { drawShape } from "../../lib/sim/script.ts";

export function normals(random: Random, length: number, sigma = 1): Float64Array {
  return Float64Array.from({ length }, () => random.normal(sigma));
}

export function randomState(random: Random): BodyState {
  return {
    T_world_pelvis: { R: so3.exp(vec3.at(normals(random, 3), 0)), t: vec3.at(normals(random, 3, 20), 0) },
    posture: Float64Array.from(FREEDOMS, ({ lowRad, highRad }) => 0.7 * random.uniform(lowRad, highRad)),
    shape: drawShape(random.uniform(1.2, 2), random),
  };
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return Array.from(a).reduce((total, value, at) => total + value * b[at], 0);
}

export function largestGap(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return a.length === b.length ? Math.max(...Array.from(a, (value, at) => Math.abs(value - b[at]))) : Infinity;
}

/** Minimise |A x − b|² under C x ≥ d. A constraint with a finite weight is soft. */
export interface Program {
  readonly A: number[][];
  readonly b: number[];
  readonly C: number[][];
  readonly d: number[];
  readonly weights: number[];
}

/** It has a solution. Many of its constraints meet in one point, as the faces of a cone do, and some repeat. */
export function randomProgram(random: Random, size: number, constraints: number): Program {
  const row = (): number[] => [...normals(random, size)];
  const [apex, A, C] = [row(), Array.from({ length: size + 3 }, row), Array.from({ length: constraints }, row)];
  C[constraints - 1] = C[0];
  const weights = C.map((_, at) => (at % 4 === 3 ? random.uniform(0.1, 100) : Infinity));
  const d = C.map((own, at) => dot(own, apex) + [0, 0, -random.uniform(), random.normal()][at % 4]);
  return { A, b: A.map(() => random.normal(5)), C, d, weights };
}

export function solved(solver: QuadraticProgram, { A, b, C, d, weights }: Program): Float64Array | undefined {
  const all = Int32Array.from(A[0].keys());
  solver.reset(all.length);
  for (const [at, row] of A.entries()) solver.addCost(all, Float64Array.from(row), b[at], 1);
  for (const [at, row] of C.entries()) solver.addConstraint(all, Float64Array.from(row), d[at], weights[at]);
  return solver.solve();
}
