"""Boxes in the frequency domain that overlap neither each other nor their mirror images."""

import numpy as np

from ...common import Array
from .. import Start
from ..backend import tf


def kept_apart(centre: tf.Tensor, wanted: tf.Tensor, softness: float) -> tf.Tensor:
    """[Q, D] half-widths: those wanted, shrunk until no two boxes overlap.

    Two boxes are apart if their crowding (w_p + w_q) / |μ_p − μ_q| is at most 1 along some axis.
    Dividing each box by its worst crowding makes that so for any parameter values, and leaves
    boxes free to move past each other. A softness above zero rounds off the maximum, upwards,
    because the optimum tends to lie where boxes touch.
    """
    Q = centre.shape[0]
    gap = tf.abs(centre[:, None] - tf.concat([centre, -centre], axis=0)) + 1e-100  # [Q, 2Q, D]
    reach = wanted[:, None] + tf.concat([wanted, wanted], axis=0)
    # A box does not crowd itself: that entry stands for "no shrinking" instead.
    crowding = tf.reduce_min(tf.math.log(reach / gap), axis=-1) * (1 - np.eye(Q, 2 * Q))
    if softness:
        worst = softness * tf.reduce_logsumexp(crowding / softness, axis=1)
    else:
        worst = tf.reduce_max(crowding, axis=1)
    return wanted * tf.exp(-worst)[:, None]


def arranged(start: Start) -> tuple[Array, Array]:
    """[Q, D] centres and half-widths of disjoint boxes that resemble the start's components.

    A box of half-width √(3s) has the variance s. Small boxes are placed first, and one that
    meets another keeps the longest free stretch along one axis, so that components at zero
    become nested shells.
    """
    centre, half = start.frequency.copy(), np.sqrt(3 * start.scale)
    order = np.argsort(half.prod(axis=1), kind="stable")
    for count, q in enumerate(order):
        placed = order[:count]
        others, reach = np.vstack([centre[placed], -centre[placed]]), np.vstack([half[placed]] * 2)
        meets = np.abs(others - centre[q]) < (reach + half[q]) * (1 - 1e-9)
        if not meets.all(axis=1).any() and np.any(np.abs(centre[q]) >= half[q] * (1 - 1e-9)):
            continue
        axis = count % centre.shape[1]
        side = -1.0 if centre[q, axis] < 0 else 1.0
        in_line = np.delete(meets, axis, axis=1).all(axis=1)
        middle, radius = side * others[in_line, axis], reach[in_line, axis]
        low, high = _longest_free(
            abs(centre[q, axis]), half[q, axis], np.column_stack([middle - radius, middle + radius])
        )
        centre[q, axis], half[q, axis] = side * (low + high) / 2, (high - low) / 2
    return centre, half


def _longest_free(centre: float, half: float, taken: Array) -> tuple[float, float]:
    """The longest part of centre ± half above zero and outside `taken` [K, 2], or room above."""
    edge, top, stretches = max(centre - half, 0.0), centre + half, []
    for low, high in sorted(taken.tolist()):
        stretches.append((edge, min(low, top)))
        edge = max(edge, high)
    low, high = max([*stretches, (edge, top)], key=lambda ends: ends[1] - ends[0])
    return (low, high) if high - low > 0.1 * half else (edge, edge + half)
