"""Our covariance matrices against MOGPTK's, at matched parameters. It fails if they differ.

The parameters are converted by the formulas in the kernels' docstrings, and never through our table
of terms. The argument is a Python that has MOGPTK.
"""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
from against_peer import PEER
from measuring import apart
from publishing import publish

from mogp import kernels

CHANNELS, Q, POINTS, TOLERANCE = 3, 2, 60, 1e-10
TURN = 2 * np.pi  # MOGPTK's frequencies and phases are in cycles


def mosm(kernel: Any) -> dict[str, Any]:
    scale = kernel.scale * np.exp(kernel.scale_offset)
    frequency = kernel.frequency + kernel.frequency_offset * np.sqrt(kernel.scale)
    return {
        "weight": kernel.weight / np.prod(TURN * scale, axis=-1) ** 0.25,
        "mean": frequency / TURN,
        "variance": scale,
        "delay": kernel.delay,
        "phase": kernel.phase / TURN,
    }


def csm(kernel: Any) -> dict[str, Any]:
    return {
        "amplitude": np.swapaxes(kernel.weight, 0, 1) ** 2,
        "shift": np.swapaxes(kernel.phase, 0, 1) / TURN,
        "mean": kernel.frequency / TURN,
        "variance": kernel.scale,
    }


def sm_lmc(kernel: Any) -> dict[str, Any]:
    shapes = {"mean": kernel.frequency / TURN, "variance": kernel.scale / TURN**2}
    return {"weight": kernel.weight, **shapes}


def conv(kernel: Any) -> dict[str, Any]:
    return {
        "weight": np.swapaxes(kernel.weight, 0, 1),
        "variance": np.swapaxes(kernel.channel_spread, 0, 1),
        "base_variance": kernel.latent_spread,
    }


# MOGPTK's SM-LMC sums over the inputs where Wilson's multiplies, so they agree only with one.
CASES = [
    (mosm, kernels.MOSM, {}, (1, 2)),
    (csm, kernels.CSM, {"rank": 2}, (1, 2)),
    (sm_lmc, kernels.SMLMC, {"rank": 2}, (1,)),
    (conv, kernels.CONV, {}, (1, 2)),
]


def differences(peer: str) -> Iterator[tuple[str, int, float]]:
    rng = np.random.default_rng(0)
    for convert, kind, options, dimensions in CASES:
        for D in dimensions:
            kernel = kind(kernels.Start.random(CHANNELS, Q, D), **options)
            for variable in kernel.trainable_variables:
                # MOGPTK's weights and frequencies are positive.
                variable.assign(rng.uniform(0.3, 2, variable.shape))
            x = np.column_stack([rng.uniform(-1, 1, (POINTS, D)), np.arange(POINTS) % CHANNELS])
            values = {name: np.array(one).tolist() for name, one in convert(kernel).items()}
            theirs = apart(PEER, "matrix", convert.__name__, values, x.tolist(), python=peer)
            ours = [kernel(x).numpy(), kernel.terms().numpy().gram(x, x)]
            yield convert.__name__, D, np.abs(np.subtract(ours, theirs["K"])).max() / np.max(ours)


if __name__ == "__main__":
    found = list(differences(sys.argv[1]))
    names = list(dict.fromkeys(name for name, *_ in found))
    largest = [max(size for own, _, size in found if own == name) for name in names]
    publish("matrices", names, [[f"{one:.0e}" for one in largest]])
    sys.exit(not all(size < TOLERANCE for *_, size in found))
