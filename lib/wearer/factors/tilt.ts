import type { Mat3 } from "../../geometry/mat3.ts";
import * as mat3 from "../../geometry/mat3.ts";
import type { Pose } from "../../geometry/se3.ts";
import type { Vec3 } from "../../geometry/vec3.ts";
import * as vec3 from "../../geometry/vec3.ts";
import type { Factor } from "../../solver/factor.ts";
import { setBlock, setDirectionRow } from "../../solver/jacobian.ts";
import { cauchy } from "../../solver/loss.ts";
import type { Variable } from "../../solver/variable.ts";

const LOSS = cauchy(3);

/** The head's IMU feels where up is: r = (R_map_cameraᵀ · up - R_head_cameraᵀ · upInHead) / sigma. */
export function tiltFactor(
  T_map_camera: Variable<Pose>,
  up: Variable<Vec3>,
  R_head_camera: Variable<Mat3>,
  upInHead: Vec3,
  sigmaRad: number,
): Factor {
  return {
    variables: [T_map_camera, up, R_head_camera],
    rows: 3,
    loss: LOSS,
    evaluate(residual, jacobians): void {
      const { R } = T_map_camera.value;
      const [seen, felt] = [mat3.applyTransposed(R, up.value), mat3.applyTransposed(R_head_camera.value, upInHead)];
      residual.set(vec3.scale(vec3.sub(seen, felt), 1 / sigmaRad));
      if (!jacobians) return;
      setBlock(jacobians[0], 6, 0, mat3.skew(seen), 1 / sigmaRad);
      for (let row = 0; row < 3; row++)
        setDirectionRow(jacobians[1], row, up.value, vec3.scale(mat3.column(R, row), 1 / sigmaRad));
      setBlock(jacobians[2], 3, 0, mat3.skew(felt), -1 / sigmaRad);
    },
  };
}
