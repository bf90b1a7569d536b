import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { packagePath } from "../../lib/base/paths.ts";
import { Random } from "../../lib/base/random.ts";
import { poseBody } from "../../lib/body/kinematics.ts";
import { FREEDOMS, JOINT_FREEDOMS } from "../../lib/body/posture.ts";
import { restOffsets } from "../../lib/body/shape.ts";
import { JOINT_NAMES, PARENTS } from "../../lib/body/skeleton.ts";
import * as so3 from "../../lib/geometry/so3.ts";
import * as vec3 from "../../lib/geometry/vec3.ts";
import { CHAINS, DOFS } from "../../lib/physics/coordinates.ts";
import { Dynamics } from "../../lib/physics/dynamics.ts";
import { QuadraticProgram } from "../../lib/physics/quadratic-program.ts";
import { segmentsOf } from "../../lib/physics/segments.ts";
import { AXES } from "../../lib/physics/step-problem.ts";
import { largestGap, normals, randomProgram, randomState, solved } from "../physics/random-problems.ts";
import { PYTHON } from "./bag-peer.ts";

function ask(question: string, cases: readonly object[]): Record<string, number[]>[] {
  const env = { ...process.env, OPENBLAS_NUM_THREADS: "1", MUJOCO_GL: "disable" };
  const options = { input: JSON.stringify(cases), encoding: "utf8", env, maxBuffer: Infinity } as const;
  return JSON.parse(execFileSync(PYTHON, [packagePath("test/system/physics-peer.py"), question], options));
}

/** A random body in motion: as MuJoCo is told of it, and what we make of it. */
function movingBody(random: Random) {
  const state = randomState(random);
  const [body, segments, offsets] = [
    poseBody(state),
    segmentsOf(state.shape, random.uniform(30, 120)),
    restOffsets(state.shape),
  ];
  const [velocity, acceleration] = [normals(random, DOFS, 3), normals(random, DOFS, 20)];
  const points = body.positions.map((joint) => vec3.add(joint, vec3.at(normals(random, 3, 0.1), 0)));
  const bones = JOINT_NAMES.map((name, joint) => ({
    name,
    parent: PARENTS[joint],
    offset: vec3.at(offsets, joint),
    axes: JOINT_FREEDOMS[joint].map((freedom) => FREEDOMS[freedom].axis),
    angles: JOINT_FREEDOMS[joint].map((freedom) => state.posture[freedom]),
    segment: segments.find((segment) => segment.joint === joint),
  }));
  const [x, y, z, w] = so3.toQuaternion(state.T_world_pelvis.R);
  const root = [...state.T_world_pelvis.t, w, x, y, z];

  const dynamics = new Dynamics();
  dynamics.setPose(body, segments);
  dynamics.setVelocity(velocity);
  const jacobians = points.flatMap((point, joint) =>
    AXES.flatMap((axis) => {
      const row = dynamics.jacobianRow(joint, point, axis, new Float64Array(DOFS));
      return Array.from({ length: DOFS }, (_, dof) => row[CHAINS[joint].indexOf(dof)] ?? 0);
    }),
  );
  const ours = {
    positions: body.positions.flat(),
    massMatrix: dynamics.massMatrix(),
    torques: dynamics.inverseDynamics(acceleration),
    jacobians,
    drifts: points.flatMap((point, joint) => dynamics.pointDrift(joint, point)),
  };
  return { told: { bones, root, points, velocity: [...velocity], acceleration: [...acceleration] }, ours };
}

test("the mass matrix, the inverse dynamics, the Jacobians and their drifts agree with MuJoCo's", () => {
  const random = new Random(1);
  const bodies = Array.from({ length: 20 }, () => movingBody(random));
  const answers = ask(
    "dynamics",
    bodies.map(({ told }) => told),
  );
  for (const [at, { ours }] of bodies.entries())
    for (const [name, values] of Object.entries(ours))
      expect(largestGap(values, answers[at][name]), name).toBeLessThan(1e-9);
});

test("quadratic programs, up to the size of a step's, have the solutions that SciPy finds", () => {
  const [random, solver] = [new Random(2), new QuadraticProgram()];
  const programs = Array.from({ length: 30 }, (_, at) =>
    randomProgram(random, 2 + 3 * at, 4 + random.index(4 + 5 * at)),
  );
  const answers = ask("program", programs);
  for (const [at, program] of programs.entries())
    expect(largestGap(solved(solver, program) ?? [], answers[at].x)).toBeLessThan(1e-7);
});
