import type { Mat3 } from "../../geometry/mat3.ts";
import * as mat3 from "../../geometry/mat3.ts";
import type { Vec3 } from "../../geometry/vec3.ts";
import * as vec3 from "../../geometry/vec3.ts";
import type { Factor } from "../../solver/factor.ts";
import { setBlock } from "../../solver/jacobian.ts";
import { cauchy } from "../../solver/loss.ts";
import type { Variable } from "../../solver/variable.ts";

const LOSS = cauchy(3);

/** The camera and the head make one turn, each in its own frame: r = (R_head_camera · φ_camera - φ_head) / sigma. */
export function mountTurnFactor(R_head_camera: Variable<Mat3>, ofCamera: Vec3, ofHead: Vec3, sigmaRad: number): Factor {
  return {
    variables: [R_head_camera],
    rows: 3,
    loss: LOSS,
    evaluate(residual, jacobians): void {
      const R = R_head_camera.value;
      residual.set(vec3.scale(vec3.sub(mat3.apply(R, ofCamera), ofHead), 1 / sigmaRad));
      if (jacobians) setBlock(jacobians[0], 3, 0, mat3.multiply(R, mat3.skew(ofCamera)), -1 / sigmaRad);
    },
  };
}
