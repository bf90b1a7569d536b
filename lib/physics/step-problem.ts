/**
 * One time step as a quadratic program. Its unknowns are the accelerations q̈ and the ground's force at each pad. The
 * equations of motion give the torques from these, τ = M q̈ + h − Σ Jᵀ f, so they hold exactly and need no constraint.
 * The step is semi-implicit, q̇ ← q̇ + Δt q̈ and then q ← q + Δt q̇. Forces and torques are for each kilogram of the body.
 */
import type { PosedBody } from "../body/kinematics.ts";
import { FREEDOMS } from "../body/posture.ts";
import * as so3 from "../geometry/so3.ts";
import type { Vec3 } from "../geometry/vec3.ts";
import * as vec3 from "../geometry/vec3.ts";
import { BALLS, CHAINS, DOFS, ROOT_DOFS, tripleFrom } from "./coordinates.ts";
import { Dynamics } from "./dynamics.ts";
import { QuadraticProgram } from "./quadratic-program.ts";
import { segmentsOf } from "./segments.ts";

export const AXES: readonly Vec3[] = [vec3.UNIT_X, vec3.UNIT_Y, vec3.UNIT_Z];

/** A point that a joint's bone carries. */
export interface BodyPoint {
  readonly joint: number;
  /** In the world, as the step begins. */
  readonly position: Vec3;
}

export interface Pad extends BodyPoint {
  /** The cost of its force's square. */
  readonly weight: number;
}

export interface StepSolution {
  readonly acceleration: Float64Array;
  /** For each pad. */
  readonly forces: readonly Vec3[];
  /** The first six are the residual: the force and the moment on the pelvis that nothing real exerts. */
  readonly torques: Float64Array;
}

/** The friction cone is the pyramid of this many faces within it, which gives up at most 8% of the friction. */
const CONE_FACES = 8;
const LIMIT = {
  /** A joint that is further from its limit cannot reach it in a step. */
  nearRad: 0.5,
  /** One that starts beyond it comes back at this rate. */
  returnRadS: 3,
};

const LIMITED = FREEDOMS.map((freedom, index) => {
  const ball = BALLS.find((first) => first <= index && index < first + 3);
  const dofs = Int32Array.from(ball === undefined ? [index] : [ball, ball + 1, ball + 2], (own) => ROOT_DOFS + own);
  return { ...freedom, index, ball, dofs };
});

/** Call `begin`, `bear`, any of the others, and `solve`. After that, only `pushPoint` and `solve` again. */
export class StepProblem {
  readonly dynamics = new Dynamics();
  private readonly program = new QuadraticProgram();
  private readonly massMatrix = new Float64Array(DOFS * DOFS);
  private readonly bias = new Float64Array(DOFS);
  private readonly row = new Float64Array(DOFS);
  private velocity: Float64Array = new Float64Array(DOFS);
  private stepS = 0;
  private unknownCount = DOFS;
  /** [M, −Jᵀ], row by row: τ is this times the unknowns, plus h. */
  private torqueRows = new Float64Array(0);

  /** `expected` is a guess of q̈. The terms that are quadratic in the velocity are taken with it. */
  begin(body: PosedBody, velocity: Float64Array, expected: Float64Array, stepS: number): void {
    const { dynamics } = this;
    [this.velocity, this.stepS] = [velocity, stepS];
    const after = (seconds: number): Float64Array => velocity.map((rate, dof) => rate + seconds * expected[dof]);
    dynamics.setPose(body, segmentsOf(body.state.shape, 1));
    dynamics.massMatrix(this.massMatrix);
    dynamics.setVelocity(after(stepS / 2));
    dynamics.inverseDynamics(this.row.fill(0), this.bias);
    dynamics.setVelocity(after(stepS));
  }

  /** Lets the ground push on these pads, within its friction cone about the vertical. */
  bear(pads: readonly Pad[], friction: number): void {
    const { program, row } = this;
    const columns = DOFS + 3 * pads.length;
    program.reset(columns);
    this.unknownCount = columns;
    if (this.torqueRows.length < DOFS * columns) this.torqueRows = new Float64Array(DOFS * columns);
    const rows = this.torqueRows.fill(0);
    for (let dof = 0; dof < DOFS; dof++)
      rows.set(this.massMatrix.subarray(DOFS * dof, DOFS * (dof + 1)), columns * dof);
    for (const [pad, { joint, position, weight }] of pads.entries()) {
      const unknowns = Int32Array.from(AXES.keys(), (axis) => DOFS + 3 * pad + axis);
      for (const [axis, direction] of AXES.entries()) {
        program.addPrior(unknowns[axis], 0, weight);
        this.dynamics.jacobianRow(joint, position, direction, row);
        const chain = CHAINS[joint];
        for (let link = 0; link < chain.length; link++) rows[columns * chain[link] + unknowns[axis]] = -row[link];
      }
      row[2] = friction * Math.cos(Math.PI / CONE_FACES);
      for (let face = 0; face < CONE_FACES; face++) {
        row[0] = Math.cos((2 * Math.PI * face) / CONE_FACES);
        row[1] = Math.sin((2 * Math.PI * face) / CONE_FACES);
        program.addConstraint(unknowns, row, 0);
      }
    }
  }

  /** Asks for one coordinate's acceleration. */
  drive(dof: number, acceleration: number, weight: number): void {
    this.program.addPrior(dof, acceleration, weight);
  }

  /** A point's mean velocity over the step if q̈ were zero: J q̇ + ½ Δt J̇ q̇. */
  coastingVelocity({ joint, position }: BodyPoint): Vec3 {
    const velocity = this.dynamics.pointVelocity(joint, position, this.velocity);
    return vec3.addScaled(velocity, this.dynamics.pointDrift(joint, position), this.stepS / 2);
  }

  /** Asks for J q̈ along a direction: what a point gains over its coasting velocity, for each second. */
  drivePoint({ joint, position }: BodyPoint, direction: Vec3, acceleration: number, weight: number): void {
    this.program.addCost(
      CHAINS[joint],
      this.dynamics.jacobianRow(joint, position, direction, this.row),
      acceleration,
      weight,
    );
  }

  /** Demands that a point moves at least this far along a direction. The weight is that of a shortfall in J q̈. */
  advancePoint(point: BodyPoint, direction: Vec3, leastM: number, weight: number): void {
    const bound = (leastM / this.stepS - vec3.dot(direction, this.coastingVelocity(point))) / this.stepS;
    const row = this.dynamics.jacobianRow(point.joint, point.position, direction, this.row);
    this.program.addConstraint(CHAINS[point.joint], row, bound, weight);
  }

  /** Keeps every angle in its range at the step's end. A ball's rotation vector φ moves at Jr⁻¹(φ) ω. */
  limitJoints(posture: Float64Array): void {
    const { row, stepS, velocity } = this;
    for (const { index, ball, dofs, lowRad, highRad } of LIMITED)
      for (const sign of [1, -1]) {
        const roomRad = sign > 0 ? posture[index] - lowRad : highRad - posture[index];
        if (roomRad > LIMIT.nearRad) continue;
        const rates =
          ball === undefined
            ? [1]
            : tripleFrom(so3.rightJacobianInverse(tripleFrom(posture, ball)), 3 * (index - ball));
        let rate = 0;
        for (let at = 0; at < dofs.length; at++) {
          row[at] = sign * rates[at];
          rate += row[at] * velocity[dofs[at]];
        }
        this.program.addConstraint(dofs, row, (Math.min(-roomRad / stepS, LIMIT.returnRadS) - rate) / stepS);
      }
  }

  /** Demands that a point ends this much further along a direction than it does under a solution. */
  pushPoint(
    { joint, position }: BodyPoint,
    direction: Vec3,
    byM: number,
    { acceleration }: StepSolution,
    weight: number,
  ): void {
    const reached = vec3.dot(direction, this.dynamics.pointVelocity(joint, position, acceleration));
    const row = this.dynamics.jacobianRow(joint, position, direction, this.row);
    this.program.addConstraint(CHAINS[joint], row, reached + byM / this.stepS ** 2, weight);
  }

  /** Adds a cost for the square of the residual, and of each torque that a ground force has a part in. */
  spareTorques(weightOf: (dof: number) => number): void {
    const { torqueRows, bias, unknownCount } = this;
    const [indices, values] = [new Int32Array(unknownCount), new Float64Array(unknownCount)];
    for (let dof = 0; dof < DOFS; dof++) {
      let count = 0;
      for (let column = 0; column < unknownCount; column++) {
        indices[count] = column;
        values[count] = torqueRows[unknownCount * dof + column];
        if (values[count] !== 0) count++;
      }
      if (dof >= ROOT_DOFS && indices[count - 1] < DOFS) continue;
      this.program.addCost(indices, values, -bias[dof], weightOf(dof), count);
    }
  }

  solve(): StepSolution | undefined {
    const { torqueRows, unknownCount } = this;
    const unknowns = this.program.solve();
    if (!unknowns) return undefined;
    const torques = this.bias.slice();
    for (let dof = 0; dof < DOFS; dof++)
      for (let column = 0; column < unknownCount; column++)
        torques[dof] += torqueRows[unknownCount * dof + column] * unknowns[column];
    const forces = Array.from({ length: (unknownCount - DOFS) / 3 }, (_, pad) => tripleFrom(unknowns, DOFS + 3 * pad));
    return { acceleration: unknowns.slice(0, DOFS), forces, torques };
  }
}
