import type { Factor } from "../factor.ts";
import type { Loss } from "../loss.ts";
import type { Variable } from "../variable.ts";

/** A weighted sum of vectors of one size stays near a target: r = (Σ weight · x - target) / sigma. */
export function combinationFactor(
  vectors: readonly Variable<Float64Array>[],
  weights: readonly number[],
  target: ArrayLike<number>,
  sigma: number,
  loss?: Loss,
): Factor {
  const rows = target.length;
  return {
    variables: vectors,
    rows,
    loss,
    isDiagonal: true,
    evaluate(residual, jacobians): void {
      for (let row = 0; row < rows; row++) residual[row] = -target[row] / sigma;
      for (const [index, { value }] of vectors.entries()) {
        for (let row = 0; row < rows; row++) residual[row] += (weights[index] * value[row]) / sigma;
        jacobians?.[index].fill(weights[index] / sigma);
      }
    },
  };
}
