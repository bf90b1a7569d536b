import type { Mat3 } from "../../geometry/mat3.ts";
import * as so3 from "../../geometry/so3.ts";
import * as vec3 from "../../geometry/vec3.ts";
import type { Factor } from "../factor.ts";
import { setBlock } from "../jacobian.ts";
import type { Variable } from "../variable.ts";

/** A rotation stays near its mean: r = log(meanᵀ R) / sigma. */
export function rotationPriorFactor(rotation: Variable<Mat3>, mean: Mat3, sigmaRad: number): Factor {
  return {
    variables: [rotation],
    rows: 3,
    evaluate(residual, jacobians): void {
      const turn = so3.difference(mean, rotation.value);
      residual.set(vec3.scale(turn, 1 / sigmaRad));
      if (jacobians) setBlock(jacobians[0], 3, 0, so3.rightJacobianInverse(turn), 1 / sigmaRad);
    },
  };
}
