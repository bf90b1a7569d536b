import type { Mat3 } from "../../geometry/mat3.ts";
import * as mat3 from "../../geometry/mat3.ts";
import type { Vec3 } from "../../geometry/vec3.ts";
import * as vec3 from "../../geometry/vec3.ts";
import type { Factor } from "../../solver/factor.ts";
import { setBlock } from "../../solver/jacobian.ts";
import { cauchy } from "../../solver/loss.ts";
import type { Variable } from "../../solver/variable.ts";

const LOSS = cauchy(3);

/** One weighted sum over a few times, such as a step or a third difference, of what the camera and the IMUs found. */
export interface HeadShift {
  /** Of the camera's positions, in its own frame at one of those times and in the map's unit. */
  readonly ofCamera: Vec3;
  /** Of a point in the head, in the head's frame at that time. */
  readonly ofHead: Vec3;
  /**
   * Of the camera's orientations, in its own frame. It gives the same sum for the camera's offset from the point. The
   * IMU's would not do: it wobbles on the skin in step with the gait, which passes for 3% of scale.
   */
  readonly swing: Mat3;
}

export interface HeadShiftVariables {
  readonly R_head_camera: Variable<Mat3>;
  readonly metresPerUnit: Variable<number>;
  /** Takes `ofHead` to metres. */
  readonly gain: Variable<number>;
  /** The camera's offset from the point, in the head's frame. */
  readonly lever: Variable<Float64Array>;
}

/**
 * The camera moves with the head. With R = R_head_camera,
 * r = (R · (ofCamera - swing · Rᵀ · lever / s) - gain · ofHead / s) / sigma.
 * The residual is in the map's unit: in metres, a shrinking scale would hide what the two do not share.
 */
export function headShiftFactor(variables: HeadShiftVariables, shift: HeadShift, sigmaUnits: number): Factor {
  const { R_head_camera, metresPerUnit, gain, lever } = variables;
  const { ofCamera, ofHead, swing } = shift;
  return {
    variables: [R_head_camera, metresPerUnit, gain, lever],
    rows: 3,
    loss: LOSS,
    evaluate(residual, jacobians): void {
      const [R, perMetre] = [R_head_camera.value, 1 / (metresPerUnit.value * sigmaUnits)];
      const offset = mat3.applyTransposed(R, vec3.at(lever.value, 0));
      const [moved, swung] = [
        vec3.scale(ofHead, gain.value * perMetre),
        vec3.scale(mat3.apply(swing, offset), perMetre),
      ];
      const seen = vec3.sub(vec3.scale(ofCamera, 1 / sigmaUnits), swung);
      residual.set(vec3.sub(mat3.apply(R, seen), moved));
      if (!jacobians) return;
      const byTurn = mat3.addScaled(mat3.skew(seen), mat3.multiply(swing, mat3.skew(offset)), perMetre);
      setBlock(jacobians[0], 3, 0, mat3.multiply(R, byTurn), -1);
      jacobians[1].set(vec3.add(moved, mat3.apply(R, swung)));
      jacobians[2].set(vec3.scale(moved, -1));
      setBlock(jacobians[3], 3, 0, mat3.multiply(mat3.multiply(R, swing), mat3.transpose(R)), -perMetre);
    },
  };
}
