"""Learn the spectrum of a stack with holes, by stochastic expectation maximisation.

The images are padded with holes and treated as periodic, as in Guinness (2019). Each round
estimates the spectrum from the completed stack, and then draws the holes afresh under it.
"""

from collections import deque
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy import fft, ndimage

from ...common import Array
from ..fourier.learning import Progress
from .completion import Completion
from .spectrum import Spectrum, Waves

ROUNDS, STEPS = 6, 8  # and the steps of each one's solve, which the next round carries on from
SMALL, MOST_ROUNDS = 3e6, 24  # a small stack gets more, up to this many cells times rounds
PADDING, CLEARANCE = 0.1, 3.0  # the least share of a side, and depths of a cloud at its edge
KEPT = 3  # the last draws are pooled, which averages their noise out of the result


@dataclass(frozen=True, eq=False)
class Stack:
    """Images with holes, as the solver takes them: less a trend, and padded.

    Attributes:
        images: The images [T, rows, columns], which should have a variance near 1.
        waves: The wavenumbers of the padded images.
        blurs: The widths, in cells, at which the first guess spreads the readings into the holes.
    """

    images: Array
    waves: Waves
    blurs: tuple[float, ...] = (32.0, 12.0, 4.0, 1.5)

    @cached_property
    def completion(self) -> Completion:
        """The holes, among which is the padding."""
        return Completion(np.isnan(self._padded(self.images)))

    @cached_property
    def trend(self) -> Array:
        """Each image's level, plus one plane for them all."""
        level, pattern = self._additive
        seen = ~np.isnan(pattern)
        rows, columns = (np.linspace(-1, 1, n) for n in pattern.shape)
        design = np.stack(np.broadcast_arrays(1.0, rows[:, None], columns), axis=-1)
        known = design[seen]
        gram = known.T @ known + np.diag([0, 0.01, 0.01]) * len(known)
        plane = design @ np.linalg.solve(gram, known.T @ pattern[seen])
        return (level[:, None, None] + plane).astype(np.float32)

    @cached_property
    def first_guess(self) -> Array:
        """The padded images less the trend, with a rough value in each hole."""
        level, pattern = self._additive
        rest = self._padded(self.images - self.trend)
        lasting = self._padded((level[0] + pattern - self.trend[0])[None].astype(np.float32))
        lasting = self._spread(lasting)
        # Only a pattern that explains most of the images is worth more than a blur of each.
        if np.nanmean((rest - lasting) ** 2) > np.nanmean(rest**2) / 4:
            lasting = 0 * lasting
        return lasting + self._spread(rest - lasting)

    def images_of(self, padded: Array) -> Array:
        """Return the images of which this is the solver's form."""
        return padded[:, : self.images.shape[1], : self.images.shape[2]] + self.trend

    @cached_property
    def _additive(self) -> tuple[Array, Array]:
        """A level [T] for each image and a value for each cell, whose sum fits the readings."""
        seen = ~np.isnan(self.images)
        values = np.nan_to_num(self.images)
        by_image, by_cell = seen.sum(axis=(1, 2)), seen.sum(axis=0)
        pattern = np.zeros(self.images.shape[1:], np.float32)
        for _ in range(5):
            level = np.sum(values - pattern, axis=(1, 2), where=seen) / by_image.clip(1)
            pattern = np.sum(values - level[:, None, None], axis=0, where=seen) / by_cell.clip(1)
        some = np.flatnonzero(by_image)
        level = np.interp(np.arange(len(level)), some, level[some])
        return level, np.where(by_cell > 0, pattern, np.nan)

    def _padded(self, images: Array) -> Array:
        found = np.full((len(images), *self.waves.shape), np.nan, np.float32)
        found[:, : images.shape[1], : images.shape[2]] = images
        return found

    def _spread(self, padded: Array) -> Array:
        seen = ~np.isnan(padded)
        weight = fft.rfft2(seen.astype(np.float32))
        found = np.zeros_like(padded)

        def blurred(z: Array, width: float) -> Array:
            smooth = ndimage.fourier_gaussian(z, (0, width, width), n=padded.shape[2])
            return fft.irfft2(smooth, self.waves.shape)

        for width in self.blurs:
            left = fft.rfft2(np.where(seen, padded - found, 0))
            found += blurred(left, width) / (blurred(weight, width) + 0.02)
        return np.where(seen, padded, found)


def waves_for(images: Array) -> Waves:
    """Return the wavenumbers of some images [T, rows, columns] with enough padding.

    A cloud at an edge must be much further from the opposite edge than from its own readings, or it
    would be filled from there.
    """
    seen = ~np.isnan(images)
    wanted = seen.any(axis=0) | (len(images) == 1)  # a stack's land is not filled
    depths = [ndimage.distance_transform_edt(~one) * wanted for one in seen if one.any()]
    sides = []
    for axis, length in enumerate(images.shape[1:]):
        depth = np.median([one.take([0, -1], axis).max() for one in depths])
        padding = int(np.clip(CLEARANCE * depth, PADDING * length, length)) + 4
        sides.append(fft.next_fast_len(length + padding, real=True))
    return Waves(tuple(sides))


def learn(stack: Stack, rng: Generator, progress: Progress) -> tuple[Spectrum, list[Array]]:
    """Return a stack's spectrum, and the last few draws of it, in the solver's form."""
    waves, draw = stack.waves, stack.first_guess
    rounds = int(np.clip(SMALL / draw.size, ROUNDS, MOST_ROUNDS))
    draws = deque[Array](maxlen=KEPT)
    for done in range(rounds):
        progress(done / rounds)
        spectrum = Spectrum.estimate(waves, [waves.forward(draw)])
        draw = stack.completion.complete(spectrum, draw, spectrum.push(rng), STEPS)
        draws.append(draw)
    return Spectrum.estimate(waves, [waves.forward(one) for one in draws]), list(draws)
