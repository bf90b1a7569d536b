"""SOAP (Vyas et al., 2024): Adam in the eigenvectors of each matrix's gradient statistics.

The features are strongly correlated, and plain Adam crawls along their differences.
"""

from typing import NamedTuple

import jax.numpy as jnp
from recurrent import Array

MOMENTUM = 0.9
SQUARES_KEPT = 0.98
STATISTICS_KEPT = 0.98


class Moments(NamedTuple):
    """Of one matrix's gradient G. `mean` and `squares` are those of left' G right."""

    rows: Array
    columns: Array
    left: Array
    right: Array
    mean: Array
    squares: Array


def initial_moments(weight: Array) -> Moments:
    """A bias is a matrix of one row."""
    zeros = jnp.zeros_like(jnp.atleast_2d(weight))
    left, right = (jnp.eye(size) for size in zeros.shape)
    return Moments(0 * left, 0 * right, left, right, zeros, zeros)


def direction(moments: Moments, gradient: Array, step: Array) -> tuple[Array, Moments]:
    """What to take from the weight at a learning rate of 1. Steps count from 1."""
    rows, columns, left, right, mean, squares = moments
    matrix = jnp.atleast_2d(gradient)
    turned = left.T @ matrix @ right
    mean = MOMENTUM * mean + (1 - MOMENTUM) * turned
    squares = SQUARES_KEPT * squares + (1 - SQUARES_KEPT) * turned**2
    scaled = mean / (1 - MOMENTUM**step) / (jnp.sqrt(squares / (1 - SQUARES_KEPT**step)) + 1e-8)
    rows, columns = STATISTICS_KEPT * rows + matrix @ matrix.T, STATISTICS_KEPT * columns + matrix.T @ matrix
    return (left @ scaled @ right.T).reshape(gradient.shape), Moments(rows, columns, left, right, mean, squares)


def realigned(moments: Moments) -> Moments:
    """With the eigenvectors of the statistics as they are now, and the moments carried over to them."""
    rows, columns, old_left, old_right, mean, squares = moments
    left, right = (jnp.linalg.eigh(statistics)[1] for statistics in (rows, columns))
    before, after = left.T @ old_left, old_right.T @ right
    return Moments(rows, columns, left, right, before @ mean @ after, before**2 @ squares @ after**2)
