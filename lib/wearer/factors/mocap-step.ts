import * as mat3 from "../../geometry/mat3.ts";
import type { Pose } from "../../geometry/se3.ts";
import * as se3 from "../../geometry/se3.ts";
import * as so3 from "../../geometry/so3.ts";
import * as vec3 from "../../geometry/vec3.ts";
import type { Factor } from "../../solver/factor.ts";
import { setBlock } from "../../solver/jacobian.ts";
import { cauchy } from "../../solver/loss.ts";
import type { Variable } from "../../solver/variable.ts";

/** Wide, as the images outvote the body anyway where they can, and it must hold where they cannot. */
const LOSS = cauchy(15);

/**
 * The paper's equation 5. The camera steps as the body says, with (R, t) = T_before⁻¹ · T_after:
 * r = (log(R̃ᵀ R) / sigmaRad, (t - t̃) / sigmaUnits).
 */
export function mocapStepFactor(
  before: Variable<Pose>,
  after: Variable<Pose>,
  T_before_after: Pose,
  sigmaRad: number,
  sigmaUnits: number,
): Factor {
  return {
    variables: [before, after],
    rows: 6,
    loss: LOSS,
    lossRows: 3,
    evaluate(residual, jacobians): void {
      const { R, t } = se3.between(before.value, after.value);
      const turn = so3.difference(T_before_after.R, R);
      residual.set(vec3.scale(turn, 1 / sigmaRad));
      residual.set(vec3.scale(vec3.sub(t, T_before_after.t), 1 / sigmaUnits), 3);
      if (!jacobians) return;
      const byTurn = so3.rightJacobianInverse(turn);
      setBlock(jacobians[0], 6, 0, mat3.multiply(byTurn, mat3.transpose(R)), -1 / sigmaRad);
      setBlock(jacobians[0], 6, 18, mat3.skew(t), 1 / sigmaUnits);
      setBlock(jacobians[0], 6, 21, mat3.IDENTITY, -1 / sigmaUnits);
      setBlock(jacobians[1], 6, 0, byTurn, 1 / sigmaRad);
      setBlock(jacobians[1], 6, 21, R, 1 / sigmaUnits);
    },
  };
}
