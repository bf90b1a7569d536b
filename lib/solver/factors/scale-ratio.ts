import type { Factor } from "../factor.ts";
import type { Variable } from "../variable.ts";

/** Two positive numbers stay near each other, by ratio: r = log(a / b) / sigma. */
export function scaleRatioFactor(a: Variable<number>, b: Variable<number>, relativeSigma: number): Factor {
  return {
    variables: [a, b],
    rows: 1,
    evaluate(residual, jacobians): void {
      residual[0] = Math.log(a.value / b.value) / relativeSigma;
      if (!jacobians) return;
      jacobians[0][0] = 1 / relativeSigma;
      jacobians[1][0] = -1 / relativeSigma;
    },
  };
}
