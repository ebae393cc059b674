"""Starting points for a kernel that has a spectrum of its own in each of several windows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...kernels import Start
from ..data import Data
from ..recipe import Recipe
from . import spectral

FEWEST = 8  # readings of each channel, below which a window's start is read from all the data


def draw(data: Data, recipe: Recipe, rng: np.random.Generator) -> Iterator[Start]:
    """Yield starts without end, each with Q components from the readings under each window."""
    from ...kernels.nonstationary.mohsm import WINDOWS, first_windows

    centres, width = first_windows(recipe.kernel.get("windows", WINDOWS))
    draws = []
    for centre in centres:
        near = data[np.abs(data.inputs[:, 0] - centre) <= width]
        enough = np.bincount(near.channel, minlength=data.channels).min() >= FEWEST
        draws.append(spectral.draw(near if enough else data, recipe.Q, rng))
    for starts in zip(*draws, strict=True):
        yield replace(Start.joined(starts), extra={"windowed": np.ones(())})
