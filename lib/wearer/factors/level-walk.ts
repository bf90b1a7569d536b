import * as mat3 from "../../geometry/mat3.ts";
import type { Pose } from "../../geometry/se3.ts";
import type { Vec3 } from "../../geometry/vec3.ts";
import * as vec3 from "../../geometry/vec3.ts";
import type { Factor } from "../../solver/factor.ts";
import { setDirectionRow } from "../../solver/jacobian.ts";
import { cauchy } from "../../solver/loss.ts";
import type { Variable } from "../../solver/variable.ts";

const LOSS = cauchy(2);

/** On level ground the soles keep one height: r = (up · t_map_camera - cameraHeight - level) / sigma, in the map's unit. */
export function levelWalkFactor(
  T_map_camera: Variable<Pose>,
  up: Variable<Vec3>,
  level: Variable<Float64Array>,
  cameraHeight: number,
  sigma: number,
): Factor {
  return {
    variables: [T_map_camera, up, level],
    rows: 1,
    loss: LOSS,
    evaluate(residual, jacobians): void {
      const { R, t } = T_map_camera.value;
      residual[0] = (vec3.dot(up.value, t) - cameraHeight - level.value[0]) / sigma;
      if (!jacobians) return;
      jacobians[0].set(vec3.scale(mat3.applyTransposed(R, up.value), 1 / sigma), 3);
      setDirectionRow(jacobians[1], 0, up.value, vec3.scale(t, 1 / sigma));
      jacobians[2][0] = -1 / sigma;
    },
  };
}
