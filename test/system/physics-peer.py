"""Answers from MuJoCo and from SciPy, for the cases that come as JSON on standard input."""

import json
import sys

import mujoco
import numpy as np
from scipy.optimize import nnls


def build(bones):
    """Each bone has a parent that comes before it, an offset, the axes of its hinges or a ball, and perhaps a mass."""
    spec = mujoco.MjSpec()
    bodies = []
    for bone in bones:
        parent = spec.worldbody if bone["parent"] < 0 else bodies[bone["parent"]]
        body = parent.add_body(name=bone["name"], pos=bone["offset"])
        if segment := bone.get("segment"):
            body.explicitinertial = True
            body.mass, body.ipos, body.inertia = segment["massKg"], segment["centreM"], segment["inertiaKgM2"]
        elif bone["axes"]:
            # MuJoCo refuses a moving body without mass.
            body.explicitinertial = True
            body.mass, body.ipos, body.inertia = 1e-13, [0, 0, 0], [1e-13] * 3
        if bone["parent"] < 0:
            body.add_freejoint()
        elif len(bone["axes"]) == 3:
            body.add_joint(type=mujoco.mjtJoint.mjJNT_BALL)
        else:
            for axis in bone["axes"]:
                body.add_joint(type=mujoco.mjtJoint.mjJNT_HINGE, axis=np.eye(3)[axis])
        bodies.append(body)
    return spec.compile()


def dynamics(case):
    bones = case["bones"]
    model = build(bones)
    data = mujoco.MjData(model)
    # MuJoCo numbers its bodies depth first.
    own = [model.body(bone["name"]) for bone in bones]
    order = [body.dofadr[0] + dof for body in own for dof in range(body.dofnum[0])]
    for bone, body in zip(bones[1:], own[1:], strict=True):
        values = np.array(bone["angles"], dtype=float)
        if len(values) == 3:
            angle, values = values, np.array([1.0, 0, 0, 0])
            mujoco.mju_quatIntegrate(values, angle, 1)
        start = model.jnt_qposadr[body.jntadr[0]]
        data.qpos[start : start + len(values)] = values
    data.qpos[:7] = case["root"]
    data.qvel[order], data.qacc[order] = case["velocity"], case["acceleration"]
    mujoco.mj_inverse(model, data)

    mass = np.zeros((model.nv, model.nv))
    for row, unit in zip(mass, np.eye(model.nv), strict=True):
        mujoco.mj_mulM(model, data, row, unit)
    jacobians, drifts = [], []
    for body, point in zip(own, case["points"], strict=True):
        jacobian, rate = np.zeros((3, model.nv)), np.zeros((3, model.nv))
        mujoco.mj_jac(model, data, jacobian, None, np.array(point), body.id)
        mujoco.mj_jacDot(model, data, rate, None, np.array(point), body.id)
        jacobians.append(jacobian[:, order])
        drifts.append(rate @ data.qvel)
    return {
        "positions": data.xpos[[body.id for body in own]],
        "massMatrix": mass[np.ix_(order, order)],
        "torques": data.qfrc_inverse[order],
        "jacobians": jacobians,
        "drifts": drifts,
    }


def program(case):
    """Minimises |A x - b|² under C x >= d, by Lawson and Hanson's reduction to non-negative least squares."""
    a, b, c, d = (np.array(case[name]) for name in "AbCd")
    # A soft constraint has a slack of its own.
    soft = [row for row, weight in enumerate(case["weights"]) if weight is not None]
    size = a.shape[1]
    a = np.block(
        [
            [a, np.zeros((len(a), len(soft)))],
            [np.zeros((len(soft), size)), np.diag([case["weights"][row] ** 0.5 for row in soft])],
        ]
    )
    b, c = np.append(b, np.zeros(len(soft))), np.hstack([c, np.eye(len(c))[:, soft]])
    q, r = np.linalg.qr(a)
    free, normals = np.linalg.solve(r, q.T @ b), np.linalg.solve(r.T, c.T)
    stacked, unit = np.vstack([normals, d - c @ free]), np.eye(len(free) + 1)[-1]
    residual = stacked @ nnls(stacked, unit, maxiter=10_000)[0] - unit
    return {"x": (free - np.linalg.solve(r, residual[:-1] / residual[-1]))[:size]}


solve = {"dynamics": dynamics, "program": program}[sys.argv[1]]
answers = [solve(case) for case in json.load(sys.stdin)]
print(json.dumps([{name: np.ravel(values).tolist() for name, values in answer.items()} for answer in answers]))
