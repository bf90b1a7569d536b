"""Trains the poser on the examples in FOLDER, and writes FOLDER/network.json: `fit.py FOLDER STEPS`."""

import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
from numpy.typing import NDArray
from recurrent import MEMORY, Array, Weights, initial_weights, run
from soap import Moments, direction, initial_moments, realigned

Rows = NDArray[np.float32]

SEED = 1
# A batch follows this many takes side by side. Gradients reach back over one batch; the memory is carried on.
LANES = 48
FRAMES = 32
PEAK_RATE = 3e-3
WARM_UP_STEPS = 60
REALIGN_STEPS = 30
WEIGHT_DECAY = 0.05
CHECKS = 15
# What each error costs: per metre, per unit of an axis, per stature a second, and per nat.
IMPORTANCE = {
    "joints": 15.0,
    "axes": 1.5,
    "pelvis": 3.0,
    "drift": 4.0,
    "limbs": 1.0,
    "sliding": 3.0,
    "contacts": 0.4,
    "sigmas": 0.05,
}
# Sliding is the error in the velocity that the pelvis's and the changing posture give a joint, over this many frames.
SLIDING_FRAMES = 2
# The sigmas are scaled until this share of the validation errors lies within two of them, as a Gaussian's does.
WITHIN_TWO_SIGMAS = 0.954
PROBE_FRAMES = 8


@dataclass(frozen=True)
class Layout:
    """`LAYOUT` of `examples.ts`."""

    features: int
    velocities: int
    contacts: int
    log_sigmas: int
    outputs: int
    levers: Rows
    # Turns metres a frame on the mean body into statures a second.
    pace: float

    @staticmethod
    def read(path: Path) -> "Layout":
        given = json.loads(path.read_text())
        sizes = (given[key] for key in ("features", "velocities", "contacts", "logSigmas", "count"))
        features, velocities, contacts, log_sigmas, outputs = sizes
        levers = np.array(given["levers"], np.float32)
        return Layout(features, velocities, contacts, log_sigmas, outputs, levers, given["pace"])

    def rows(self, path: Path) -> Rows:
        return np.memmap(path, np.float32, "r").reshape(-1, self.features + self.log_sigmas + 1)


def length(vectors: Array, axis: int) -> Array:
    return jnp.sqrt(jnp.sum(vectors**2, axis) + 1e-6)


def bone_axes(columns: Array) -> Array:
    """From (bones x 2 x 3) x frames to bones x 3 axes x 3 x frames, of unit length."""
    pairs = columns.reshape(-1, 2, 3, columns.shape[-1])
    pairs = pairs / length(pairs, 2)[:, :, None]
    return jnp.concatenate([jnp.cross(pairs[:, 0], pairs[:, 1], axis=1)[:, None], pairs], axis=1)


def errors_of(layout: Layout, outputs: Array, targets: Array, starts: Array) -> dict[str, Array]:
    # Frames go last, where the processor's vectors run along them.
    found, true = (values.reshape(-1, values.shape[-1]).T for values in (outputs, targets))
    axes, speeds = slice(layout.velocities), slice(layout.velocities, layout.contacts)
    soles = slice(layout.contacts, layout.log_sigmas)
    turned = (bone_axes(found[axes]) - bone_axes(true[axes])).reshape(layout.levers.shape[1], -1)
    slips = (found[speeds] - true[speeds]).reshape(-1, 3, found.shape[1])
    log_sigmas = found[layout.log_sigmas :]
    misses = (layout.levers @ turned).reshape(slips.shape)
    span, takes = SLIDING_FRAMES * starts.shape[1], jnp.cumsum(starts, 0).ravel()
    sliding = slips[0, :, span:] + (misses[..., span:] - misses[..., :-span]) * layout.pace / SLIDING_FRAMES
    return {
        "joints": length(misses, 1).mean(),
        "sliding": (length(sliding, 1) * (takes[span:] == takes[:-span])).mean(),
        "axes": length((found[axes] - true[axes]).reshape(-1, 3, found.shape[1]), 1).mean(),
        "pelvis": length(slips[0], 0).mean(),
        "drift": length(slips[0].reshape(3, *outputs.shape[:2]).mean(1), 0).mean(),
        "limbs": length(slips, 1).mean(),
        "contacts": (jax.nn.softplus(found[soles]) - true[soles] * found[soles]).mean(),
        "sigmas": (jnp.abs(jax.lax.stop_gradient(slips[0])) * jnp.exp(-log_sigmas) + log_sigmas).mean(),
    }


def batches(rows: Rows, random: np.random.Generator) -> Iterator[Rows]:
    """Frames x lanes x columns, without end. Each lane plays one take after another, in an order of its own."""
    takes = np.split(np.arange(len(rows)), np.flatnonzero(rows[:, -1])[1:])
    lanes = [np.zeros(0, np.int64)] * LANES
    while True:
        for at in range(LANES):
            while len(lanes[at]) < FRAMES:
                lanes[at] = np.concatenate([lanes[at], takes[random.integers(len(takes))]])
        yield rows[np.stack([lane[:FRAMES] for lane in lanes], axis=1)]
        lanes = [lane[FRAMES:] for lane in lanes]


class Trainer:
    def __init__(self, layout: Layout, steps: int) -> None:
        self.layout = layout
        self.steps = steps
        self.step = jax.jit(self._step)
        self.judge = jax.jit(self._judge)
        self.realigned = jax.jit(realigned)

    def _judge(self, weights: Weights, memory: Array, batch: Array) -> tuple[Array, tuple[Array, Array, Weights]]:
        features, targets = batch[..., : self.layout.features], batch[..., self.layout.features : -1]
        memory, outputs = run(weights, memory, features, batch[..., -1])
        errors = errors_of(self.layout, outputs, targets, batch[..., -1])
        return sum(IMPORTANCE[name] * error for name, error in errors.items()), (memory, outputs, errors)

    def _step(
        self, weights: Weights, moments: dict[str, Moments], memory: Array, batch: Array, step: Array
    ) -> tuple[Weights, dict[str, Moments], Array, Array]:
        (loss, (memory, _, _)), gradient = jax.value_and_grad(self._judge, has_aux=True)(weights, memory, batch)
        rate = PEAK_RATE * jnp.minimum(step / WARM_UP_STEPS, 1) * (1 - step / self.steps)
        weights, moments = dict(weights), dict(moments)
        for name in gradient:
            change, moments[name] = direction(moments[name], gradient[name], step)
            weights[name] -= rate * (change + WEIGHT_DECAY * weights[name])
        return weights, moments, memory, loss


def calibrated(weights: Weights, layout: Layout, outputs: Rows, batch: Rows) -> Weights:
    pelvis = slice(layout.velocities, layout.velocities + 3)
    errors = np.abs(outputs[..., pelvis] - batch[..., layout.features :][..., pelvis])
    gains = np.quantile(errors / np.exp(outputs[..., layout.log_sigmas :]), WITHIN_TWO_SIGMAS, axis=(0, 1)) / 2
    return weights | {"output.bias": weights["output.bias"].at[layout.log_sigmas :].add(np.log(gains))}


def write_network(path: Path, weights: Weights, features: Rows) -> None:
    """Matrices are rounded to half precision. The probe is a run of frames, by which the export is checked."""
    halves = {name: np.asarray(values, np.float16) for name, values in weights.items() if name.endswith("matrix")}
    rounded = weights | {name: jnp.asarray(values, jnp.float32) for name, values in halves.items()}
    _, outputs = run(rounded, jnp.zeros((1, MEMORY)), features[:, None], jnp.zeros((len(features), 1)))
    arrays = rounded | {"probeFeatures": features, "probeOutputs": outputs[:, 0]}
    arrays |= {name: values.view(np.uint16) for name, values in halves.items()}
    stored = {
        name: {"shape": values.shape, "values": np.ravel(values).tolist(), "isHalf": name in halves}
        for name, values in arrays.items()
    }
    path.write_text(json.dumps(stored))


def main(folder: Path, steps: int) -> None:
    layout, random = Layout.read(folder / "layout.json"), np.random.default_rng(SEED)
    training, validation = (layout.rows(folder / f"{split}.f32") for split in ("training", "validation"))
    held_out = validation[: len(validation) // LANES * LANES].reshape(LANES, -1, validation.shape[1]).swapaxes(0, 1)
    sample = training[:: max(1, len(training) // 30_000)]
    features, targets = sample[:, : layout.features], sample[:, layout.features :][:, : layout.contacts]
    weights, trainer = initial_weights(features, targets, layout.outputs, random), Trainer(layout, steps)
    blank = jnp.zeros((LANES, MEMORY))
    moments = {name: initial_moments(weight) for name, weight in weights.items()}
    memory, best, losses = blank, np.inf, []
    for step, batch in zip(range(1, steps + 1), batches(training, random), strict=False):
        weights, moments, memory, loss = trainer.step(weights, moments, memory, batch, np.float32(step))
        if step % REALIGN_STEPS == 0:
            moments = {name: trainer.realigned(values) for name, values in moments.items()}
        losses.append(float(loss))
        if step * CHECKS % steps >= CHECKS:
            continue
        loss, (_, outputs, errors) = trainer.judge(weights, blank, held_out)
        figures = ", ".join(f"{name} {error:.4f}" for name, error in errors.items())
        print(f"step {step}: training {np.mean(losses):.3f}, validation {loss:.3f} ({figures})", file=sys.stderr)
        losses.clear()
        if loss < best:
            best, chosen = loss, calibrated(weights, layout, np.asarray(outputs), held_out)
            write_network(folder / "network.json", chosen, validation[:PROBE_FRAMES, : layout.features])


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
