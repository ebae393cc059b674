"""The geometry that keeps the boxes of the `minecraft` kernels from overlapping.

A box is a range of frequencies, with a centre μ and a half-width w along each of D inputs. The
spectrum of a real signal is symmetric, so each box has a mirror image at −μ. A box must avoid the
other boxes and all mirror images, including its own.
"""

import numpy as np

from ...common import Array
from .. import Start
from ..backend import tf


def kept_apart(centre: tf.Tensor, wanted: tf.Tensor, softness: float) -> tf.Tensor:
    """Return the boxes' half-widths [Q, D], shrunk as far as needed for no two to overlap.

    Boxes p and q are apart if their crowding, (w_p + w_q) / |μ_p − μ_q|, is at most 1 along some
    axis. Dividing each box's widths by its worst crowding, where that is above 1, makes this true
    for any parameter values. It also leaves boxes free to move past each other during training.

    Args:
        centre: The centres μ, [Q, D].
        wanted: The half-widths [Q, D] that the boxes would have if there were room.
        softness: 0 takes the worst crowding exactly. A larger value takes a smooth maximum, which
            errs upwards. That helps the optimiser, as the optimum tends to lie where boxes touch.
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
    """Return the centres and half-widths, each [Q, D], of separate boxes that resemble a start.

    A component of scale s asks for a box of half-width √(3s), which has the same variance. Small
    boxes are placed first. One that meets a placed box or a mirror image is cut to its longest
    free stretch along one axis, or moved outwards if there is too little room. So components that
    are all centred on zero become successive bands around it.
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
    """Return the ends of the longest part of centre ± half that is above 0 and not `taken` [K, 2].

    If that part is very short, return an interval above all those taken.
    """
    edge, top, stretches = max(centre - half, 0.0), centre + half, []
    for low, high in sorted(taken.tolist()):
        stretches.append((edge, min(low, top)))
        edge = max(edge, high)
    low, high = max([*stretches, (edge, top)], key=lambda ends: ends[1] - ends[0])
    return (low, high) if high - low > 0.1 * half else (edge, edge + half)
