import { Matrix, solve } from "ml-matrix";
import { expect, test } from "vitest";
import { Random } from "../../lib/base/random.ts";
import { QuadraticProgram } from "../../lib/physics/quadratic-program.ts";
import { dot, largestGap, type Program, randomProgram, solved } from "./random-problems.ts";

/** A constraint that holds as an equality is a row of this weight. */
const HELD = 1e12;

function costOf({ A, b, C, d, weights }: Program, x: readonly number[]): number {
  const shortfalls = C.map((row, at) => Math.max(0, d[at] - dot(row, x) - (weights[at] === Infinity ? 1e-7 : 0)));
  const misfits = A.map((row, at) => dot(row, x) - b[at]);
  return shortfalls.reduce((cost, gap, at) => cost + (gap > 0 ? weights[at] * gap ** 2 : 0), dot(misfits, misfits));
}

/** Tries every set of active constraints. */
function byExhaustion(program: Program): number[] {
  const { A, b, C, d, weights } = program;
  const candidates = Array.from({ length: 2 ** C.length }, (_, set) => {
    const active = [...C.keys()]
      .filter((at) => (set >> at) & 1)
      .map((at) => [at, Math.sqrt(Math.min(HELD, weights[at]))]);
    const rows = [...active.map(([at, root]) => C[at].map((entry) => root * entry)), ...A];
    return solve(
      new Matrix(rows),
      Matrix.columnVector([...active.map(([at, root]) => root * d[at]), ...b]),
    ).to1DArray();
  });
  return candidates.reduce((best, x) => (costOf(program, x) < costOf(program, best) ? x : best));
}

test("it finds the best of all active sets, with soft, repeated and dependent constraints", () => {
  const [random, solver] = [new Random(1), new QuadraticProgram()];
  for (let trial = 0; trial < 30; trial++) {
    const program = randomProgram(random, 1 + random.index(4), 3 + random.index(4));
    expect(largestGap(solved(solver, program) ?? [], byExhaustion(program))).toBeLessThan(1e-5);
  }
});

test("contradicting constraints have no answer unless one is soft, and nor have costs that leave x open or are NaN", () => {
  const solver = new QuadraticProgram();
  const torn = { A: [[1]], b: [0], C: [[1], [-1]], d: [2, -1], weights: [Infinity, Infinity] };
  expect(solved(solver, torn)).toBeUndefined();
  expect(solved(solver, { ...torn, A: [[1, 1]], C: [] })).toBeUndefined();
  expect(solved(solver, { ...torn, b: [Number.NaN] })).toBeUndefined();
  expect(solved(solver, { ...torn, weights: [100, Infinity] })?.[0]).toBeCloseTo(1, 9);
});
