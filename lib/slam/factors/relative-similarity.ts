import type { Mat3 } from "../../geometry/mat3.ts";
import * as mat3 from "../../geometry/mat3.ts";
import type { Similarity } from "../../geometry/sim3.ts";
import * as sim3 from "../../geometry/sim3.ts";
import * as so3 from "../../geometry/so3.ts";
import * as vec3 from "../../geometry/vec3.ts";
import type { Factor } from "../../solver/factor.ts";
import { setBlock } from "../../solver/jacobian.ts";
import { type Manifold, Variable } from "../../solver/variable.ts";

/** Rotation, translation and the logarithm of scale. */
const SIZE = 7;

const SIMILARITIES: Manifold<Similarity> = {
  dimension: SIZE,
  retract: (S, step) =>
    sim3.compose(S, { R: so3.exp(vec3.at(step, 0)), t: vec3.at(step, 1), scale: Math.exp(step[6]) }),
};

/** Steps by S · (exp φ, ρ, exp σ). */
export function similarityVariable(value: Similarity): Variable<Similarity> {
  return new Variable(SIMILARITIES, value);
}

/** The whitener of independent errors, the same about and along each axis. */
export function isotropicWhitener(sigmaRad: number, sigmaLength: number, sigmaRatio: number): Float64Array {
  const sigmas = [sigmaRad, sigmaRad, sigmaRad, sigmaLength, sigmaLength, sigmaLength, sigmaRatio];
  const whitener = new Float64Array(SIZE * SIZE);
  for (const [row, sigma] of sigmas.entries()) whitener[row * (SIZE + 1)] = 1 / sigma;
  return whitener;
}

const slopes = new Float64Array(SIZE * SIZE);

/** out += W · matrix */
function addWhitened(W: ArrayLike<number>, matrix: ArrayLike<number>, out: Float64Array): void {
  const columns = matrix.length / SIZE;
  for (let row = 0; row < SIZE; row++)
    for (let k = 0; k < SIZE; k++)
      for (let column = 0; column < columns; column++)
        out[row * columns + column] += W[row * SIZE + k] * matrix[k * columns + column];
}

/**
 * An edge of a pose graph. With the error E = S_a_b⁻¹ · S_map_a⁻¹ · S_map_b, r = W (log R_E, t_E, log scale_E).
 * The whitener W is 7×7, row by row.
 */
export function relativeSimilarityFactor(
  S_map_a: Variable<Similarity>,
  S_map_b: Variable<Similarity>,
  S_a_b: Similarity,
  whitener: ArrayLike<number>,
): Factor {
  const S_b_a = sim3.inverse(S_a_b);
  const turnAndScale = ({ R, scale }: Similarity): Mat3 => mat3.scale(R, scale);
  return {
    variables: [S_map_a, S_map_b],
    rows: SIZE,
    evaluate(residual, jacobians): void {
      const between = sim3.compose(sim3.inverse(S_map_a.value), S_map_b.value);
      const E = sim3.compose(S_b_a, between);
      const phi = so3.log(E.R);
      addWhitened(whitener, [...phi, ...E.t, Math.log(E.scale)], residual);
      if (!jacobians) return;
      const [byTurn, back] = [so3.rightJacobianInverse(phi), turnAndScale(S_b_a)];
      slopes.fill(0);
      setBlock(slopes, SIZE, 0, mat3.multiply(byTurn, mat3.transpose(between.R)), -1);
      setBlock(slopes, SIZE, 3 * SIZE, mat3.multiply(back, mat3.skew(between.t)), 1);
      setBlock(slopes, SIZE, 3 * SIZE + 3, back, -1);
      for (const [axis, shift] of mat3.apply(back, between.t).entries()) slopes[(3 + axis) * SIZE + 6] = -shift;
      slopes[SIZE * SIZE - 1] = -1;
      addWhitened(whitener, slopes, jacobians[0]);
      slopes.fill(0);
      setBlock(slopes, SIZE, 0, byTurn, 1);
      setBlock(slopes, SIZE, 3 * SIZE + 3, turnAndScale(E), 1);
      slopes[SIZE * SIZE - 1] = 1;
      addWhitened(whitener, slopes, jacobians[1]);
    },
  };
}
