import type { Vec3 } from "../../geometry/vec3.ts";
import * as vec3 from "../../geometry/vec3.ts";
import type { Factor } from "../../solver/factor.ts";
import { setDirectionRow } from "../../solver/jacobian.ts";
import { cauchy } from "../../solver/loss.ts";
import type { Variable } from "../../solver/variable.ts";

const LOSS = cauchy(1.5);

export interface FloorVariables {
  readonly metresPerUnit: Variable<number>;
  readonly up: Variable<Vec3>;
  readonly statureM: Variable<number>;
  /** The camera's offset from the head joint, in the head's frame. */
  readonly lever: Variable<Float64Array>;
}

export interface FloorSighting {
  /** From the floor's points to the camera, in the map. */
  readonly toCamera: Vec3;
  /** Of the head joint above the soles, in statures. */
  readonly headHeight: number;
  readonly upInHead: Vec3;
}

/**
 * The floor that the camera sees is the one under the soles, as in the first term of the paper's equation 2:
 * r = (s · up · toCamera - stature · headHeight - upInHead · lever) / sigma.
 */
export function floorBelowFactor(variables: FloorVariables, sighting: FloorSighting, sigmaM: number): Factor {
  const { metresPerUnit, up, statureM, lever } = variables;
  const { toCamera, headHeight, upInHead } = sighting;
  return {
    variables: [metresPerUnit, up, statureM, lever],
    rows: 1,
    loss: LOSS,
    evaluate(residual, jacobians): void {
      const seenM = metresPerUnit.value * vec3.dot(up.value, toCamera);
      const headM = statureM.value * headHeight;
      residual[0] = (seenM - headM - vec3.dot(upInHead, vec3.at(lever.value, 0))) / sigmaM;
      if (!jacobians) return;
      jacobians[0][0] = seenM / sigmaM;
      setDirectionRow(jacobians[1], 0, up.value, vec3.scale(toCamera, metresPerUnit.value / sigmaM));
      jacobians[2][0] = -headM / sigmaM;
      jacobians[3].set(vec3.scale(upInHead, -1 / sigmaM));
    },
  };
}
