import type { Vec3 } from "../../geometry/vec3.ts";
import * as vec3 from "../../geometry/vec3.ts";
import type { Factor } from "../../solver/factor.ts";
import { setDirectionRow } from "../../solver/jacobian.ts";
import { cauchy } from "../../solver/loss.ts";
import type { Variable } from "../../solver/variable.ts";
import { type Landmark, positionOf } from "../landmark.ts";

const LOSS = cauchy(2);

/** The points p with normal · (p - centre) = offset. */
export interface Plane {
  readonly centre: Vec3;
  readonly normal: Variable<Vec3>;
  readonly offset: Variable<Float64Array>;
}

/** A landmark lies on a plane: r = (normal · (p - centre) - offset) / sigma. */
export function onPlaneFactor(landmark: Variable<Landmark>, { centre, normal, offset }: Plane, sigma: number): Factor {
  return {
    variables: [landmark, normal, offset],
    rows: 1,
    loss: LOSS,
    evaluate(residual, jacobians): void {
      const { direction, tangents, inverseDepth } = landmark.value;
      const fromCentre = vec3.sub(positionOf(landmark.value), centre);
      residual[0] = (vec3.dot(normal.value, fromCentre) - offset.value[0]) / sigma;
      if (!jacobians) return;
      const slope = vec3.scale(normal.value, 1 / (sigma * inverseDepth));
      jacobians[0].set([
        vec3.dot(slope, tangents[0]),
        vec3.dot(slope, tangents[1]),
        -vec3.dot(slope, direction) / inverseDepth,
      ]);
      setDirectionRow(jacobians[1], 0, normal.value, vec3.scale(fromCentre, 1 / sigma));
      jacobians[2][0] = -1 / sigma;
    },
  };
}
