"""Solve for the holes of a periodic stack, by preconditioned conjugate gradients.

With m the holes and o the rest, the posterior mean solves Q_mm x_m = −Q_mo x_o. With a push on the
right, the solution is a posterior draw. Every step lowers the error as Q weighs it, so a solve that
is cut short adds no roughness for the next estimate of the spectrum to feed on. Solving on the
readings instead has no such safety, and diverges under large clouds.

The preconditioner splits the spectrum into scales. Each acts only as deep in a cloud as a wave of
that scale has room, and on a grid that is no finer than it needs.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, ndimage
from scipy.sparse.linalg import LinearOperator, cg

from ...common import Array
from .spectrum import Spectrum


@dataclass(frozen=True, eq=False)
class Completion:
    """The holes of a stack, which are solved for under any spectrum.

    Attributes:
        holes: Whether each cell [T, rows, columns] is one.
        scales: The wavelengths, in cells, at which the preconditioner splits the spectrum.
    """

    holes: Array
    scales: tuple[int, ...] = (8, 24, 72)

    def complete(self, spectrum: Spectrum, stack: Array, push: Array | float, steps: int) -> Array:
        """Return a copy of a stack whose holes, which hold guesses, are solved for.

        With a `push` of 0 they are the posterior mean. It takes at most so many steps.
        """
        right = (push - spectrum.precision_times(stack)) * self.holes
        product = self._on_holes(spectrum.precision_times)
        preconditioner = self._on_holes(self._preconditioner(spectrum))
        change = cg(product, right.ravel(), rtol=1e-5, maxiter=steps, M=preconditioner)[0]
        return stack + change.reshape(stack.shape)

    @cached_property
    def depth(self) -> Array:
        """How many cells each cell is from its own image's nearest reading."""
        found = np.full(self.holes.shape, max(self.holes.shape[1:]), np.float32)
        for own, holes in zip(found, self.holes, strict=True):
            if not holes.all():
                margin = min(self.scales[-1], *holes.shape)
                wrapped = np.pad(holes, margin, mode="wrap")
                own[:] = ndimage.distance_transform_edt(wrapped)[margin:-margin, margin:-margin]
        return found

    def _on_holes(self, function: Callable[[Array], Array]) -> LinearOperator:
        def product(vector: Array) -> Array:
            return (function(vector.reshape(self.holes.shape)) * self.holes).ravel()

        return LinearOperator((self.holes.size,) * 2, product, dtype=np.float32)

    def _preconditioner(self, spectrum: Spectrum) -> Callable[[Array], Array]:
        shape = self.holes.shape[1:]
        size = np.abs(spectrum.waves.vector).astype(np.float32).reshape(shape[0], -1)
        power = spectrum.own_power.reshape(-1, *size.shape)
        below = [1 / (1 + (size * one.scale) ** 6) for one in self._levels]
        finest = power * (1 - below[0])
        parts = [
            (power * (upper - lower))[:, level.rows, level.columns]
            for level, upper, lower in zip(self._levels, below, [*below[1:], 0 * size], strict=True)
        ]

        def solved(residual: Array) -> Array:
            z = fft.rfft2(residual)
            found = z * finest
            for level, part in zip(self._levels, parts, strict=True):
                cells = slice(None), level.rows, level.columns
                found[cells] += level.filtered(z[cells], part)
            return fft.irfft2(found, shape, overwrite_x=True)

        return solved

    @cached_property
    def _levels(self) -> list["_Level"]:
        return [_Level.of(self.depth, scale) for scale in self.scales]


@dataclass(frozen=True)
class _Level:
    """A coarse grid for the waves of one scale.

    Attributes:
        scale: Their shortest wavelength, in the fine grid's cells.
        rows: The rows of the fine grid's transform that it holds.
        columns: The columns that it holds.
        window: Fades those to nothing at the highest wavenumbers.
        room: How much room, from 0 to 1, each of its cells has for such waves.
    """

    scale: int
    rows: Array
    columns: slice
    window: Array
    room: Array

    @classmethod
    def of(cls, depth: Array, scale: int) -> "_Level":
        fine = depth.shape[1:]
        sizes = [min(n, fft.next_fast_len(max(4 * n // scale, 4), real=True)) for n in fine]
        down, across = fft.fftfreq(sizes[0]), fft.rfftfreq(sizes[1])
        window = np.outer(np.cos(np.pi * down), np.cos(np.pi * across)) ** 2
        rows, columns = (np.arange(few) * n // few for few, n in zip(sizes, fine, strict=True))
        room = (2 * depth[:, rows[:, None], columns] / scale - 0.3).clip(0, 1)
        held = np.rint(down * sizes[0]).astype(int), slice(len(across))
        return cls(scale, *held, window.astype(np.float32), room)

    def filtered(self, z: Array, power: Array) -> Array:
        """Return a transform after multiplying by the room, by a spectrum, and by the room."""
        shape = self.room.shape[1:]
        within = fft.rfft2(self.room * fft.irfft2(z * self.window, shape))
        return fft.rfft2(self.room * fft.irfft2(within * power, shape)) * self.window
