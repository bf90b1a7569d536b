"""The poser's network. `export.ts` writes one step of the same function as ONNX.

    e = silu(x W + b)                       x: the features
    h = GRU(e, h)                           h: the memory, zero at the start of a take
    d = silu(silu([e, h] W + b) W + b)
    y = [x, d] W + b

The last layer sees the features, and starts as their least-squares fit: a bone that carries a sensor lies as it reads.
"""

from typing import TypeAlias

import jax
import jax.numpy as jnp
import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = jax.Array
Weights: TypeAlias = dict[str, Array]

WIDTH = 192
MEMORY = 128
# Of the least-squares start, for each row.
RIDGE = 1e-2


def initial_weights(
    features: NDArray[np.float32], targets: NDArray[np.float32], outputs: int, random: np.random.Generator
) -> Weights:
    """`targets` are the first of the outputs, for each row of `features`."""
    count = features.shape[1]
    layers = {
        "encode": (count, WIDTH, 1.5),
        "write": (WIDTH, 3 * MEMORY, 1.0),
        "recall": (MEMORY, 3 * MEMORY, 0.7),
        "join": (WIDTH + MEMORY, WIDTH, 1.5),
        "refine": (WIDTH, WIDTH, 1.5),
        "output": (count + WIDTH, outputs, 0.02),
    }
    weights = {}
    for name, (rows, columns, gain) in layers.items():
        weights[f"{name}.matrix"] = random.normal(0, gain / np.sqrt(rows), (rows, columns))
        weights[f"{name}.bias"] = np.zeros(columns)
    # The cells start with memories from 2 frames to a second long.
    weights["write.bias"][:MEMORY] = np.linspace(0, 4, MEMORY)
    x = np.column_stack([features, np.ones(len(features))])
    fit = np.linalg.solve(x.T @ x + RIDGE * len(x) * np.eye(count + 1), x.T @ targets)
    weights["output.matrix"][:count, : targets.shape[1]] = fit[:-1]
    weights["output.bias"][: targets.shape[1]] = fit[-1]
    return {name: jnp.asarray(values, jnp.float32) for name, values in weights.items()}


def run(weights: Weights, memory: Array, features: Array, starts: Array) -> tuple[Array, Array]:
    """`features` are frames x takes x features, and `starts` is 1 where a take begins. Returns memory and outputs."""

    def dense(name: str, x: Array) -> Array:
        return x @ weights[f"{name}.matrix"] + weights[f"{name}.bias"]

    def step(before: Array, frame: tuple[Array, Array]) -> tuple[Array, Array]:
        written, start = frame
        before = before * (1 - start[:, None])
        recalled = dense("recall", before)
        keep, reset = jnp.split(jax.nn.sigmoid(written[:, : 2 * MEMORY] + recalled[:, : 2 * MEMORY]), 2, axis=1)
        fresh = jnp.tanh(written[:, 2 * MEMORY :] + reset * recalled[:, 2 * MEMORY :])
        after = fresh + keep * (before - fresh)
        return after, after

    x = features.reshape(starts.size, -1)
    encoded = jax.nn.silu(dense("encode", x))
    memory, memories = jax.lax.scan(step, memory, (dense("write", encoded).reshape(*starts.shape, -1), starts))
    joined = jax.nn.silu(dense("join", jnp.concatenate([encoded, memories.reshape(starts.size, -1)], axis=1)))
    outputs = dense("output", jnp.concatenate([x, jax.nn.silu(dense("refine", joined))], axis=1))
    return memory, outputs.reshape(*starts.shape, -1)
