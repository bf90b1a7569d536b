import type { Mat3 } from "../geometry/mat3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";

/** Writes gain · block into a row-major Jacobian of `columns` columns, from the entry at `first` on. */
export function setBlock(jacobian: Float64Array, columns: number, first: number, block: Mat3, gain: number): void {
  for (let row = 0; row < 3; row++)
    for (let column = 0; column < 3; column++)
      jacobian[first + columns * row + column] = gain * block[3 * row + column];
}

/** Writes the row of a `directionVariable`'s Jacobian for a residual whose gradient by the vector is `slope`. */
export function setDirectionRow(jacobian: Float64Array, row: number, direction: Vec3, slope: Vec3): void {
  for (const [column, tangent] of vec3.tangentBasis(direction).entries())
    jacobian[2 * row + column] = vec3.dot(slope, tangent);
}
