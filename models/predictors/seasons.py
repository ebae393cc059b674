"""The seasons of a long table that repeat many times, such as the day in a year of hours.

They are sums of sine waves. Times are in scaled units, and frequencies are in cycles per such unit.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...common import Array
from ...common.arrays import spread_sample

CHUNK = 2**14  # steps whose waves are held at once
STRETCHES = 100  # of a table
PARTIAL = 0.05  # a channel that lacks more of those whole is measured against the fuller ones
ROWS, RIDGE = 10_000, 0.01  # of that regression


@dataclass(frozen=True, eq=False)
class Seasons:
    """L sine waves in each of C channels.

    Attributes:
        frequencies: Their frequencies [L].
        weights: Each channel's complex amplitude [C, L]. A wave is the real part of that times
            exp(2πi f t).
        most_steps: The most steps that the weights are fitted to.
        least_pairs: The share of a channel's readings that need a neighbour, for it to be whitened.
    """

    frequencies: Array
    weights: Array
    most_steps: int = 100_000
    least_pairs: float = 0.5

    @classmethod
    def fit(cls, table: Array, times: Array, frequencies: Array) -> "Seasons":
        """Fit waves to a table [C, T] with NaN at its holes, whose steps are at the times [T].

        Each channel keeps a wave as far as it stands out of that channel's noise.
        """
        found = cls(frequencies, np.zeros((len(table), len(frequencies)), complex))
        if not len(frequencies):
            return found
        found = found._refitted(table, times)
        stretches = np.array_split(np.isnan(table), min(STRETCHES, len(times)), axis=1)
        missing = np.mean([stretch.all(axis=1) for stretch in stretches], axis=0)
        order = np.argsort(missing, kind="stable")
        # A season may change, so one that is measured on a part of the record is not that of the
        # whole. What the fuller channels did in that part shows the difference.
        rest = np.nan_to_num(without_lines(table - found.table(times)))
        adjusted = table.copy()
        for rank, c in enumerate(order):
            if rank and missing[c] > PARTIAL:
                steps = spread_sample(np.flatnonzero(~np.isnan(table[c])), ROWS)
                others = rest[order[:rank]]
                design = np.vstack([others.take(steps, axis=1), found._waves(times[steps])])
                gram = (design @ design.T).astype(float)
                gram += np.diag(RIDGE * gram.diagonal() * (np.arange(len(gram)) < rank) + 1e-6)
                adjusted[c] -= np.linalg.solve(gram, design @ rest[c, steps])[:rank] @ others
        return found._refitted(adjusted, times) if missing.max() > PARTIAL else found

    def given(self, table: Array, times: Array) -> "Seasons":
        """Return the waves for another table, each scaled and turned alike in all the channels.

        So a channel that is dead there keeps its seasons, in step with the others'.
        """
        L = len(self.frequencies)
        gram = np.eye(2 * L)
        sums = np.append(np.ones(L), np.zeros(L))
        for weights, (own, right, response, _) in zip(
            self.weights, self._equations(table, times), strict=True
        ):
            real, imaginary = np.diag((weights * response).real), np.diag((weights * response).imag)
            turn = np.block([[real, -imaginary], [-imaginary, -real]])
            gram += turn.T @ own @ turn
            sums += turn.T @ right
        real, imaginary = np.linalg.solve(gram, sums).reshape(2, -1)
        return replace(self, weights=self.weights * (real + 1j * imaginary))

    def table(self, times: Array) -> Array:
        """Return every channel's seasons [C, M] at the times [M]."""
        weights = np.hstack([self.weights.real, -self.weights.imag]).astype(np.float32)
        return np.hstack([weights @ self._waves(part) for part in _chunks(times)])

    @property
    def strongest(self) -> float:
        """The frequency of the wave with the most variance, or 0 if there is none."""
        if not len(self.frequencies):
            return 0.0
        return float(self.frequencies[np.sum(np.abs(self.weights) ** 2, axis=0).argmax()])

    def _refitted(self, table: Array, times: Array) -> "Seasons":
        weights = np.zeros_like(self.weights)
        for c, (gram, sums, response, count) in enumerate(self._equations(table, times)):
            inverse = np.linalg.inv(gram + np.eye(len(gram)))
            plain = inverse @ sums
            noise = max(count - float(plain @ sums), 1e-6 * count) / max(count - len(sums), 1)
            size = np.mean(plain.reshape(2, -1) ** 2, axis=0)
            doubt = noise * inverse.diagonal().reshape(2, -1).mean(axis=0)
            prior = np.tile(np.maximum(size - 2 * doubt, 1e-6 * doubt), 2)
            cosine, sine = np.linalg.solve(gram + np.diag(noise / prior), sums).reshape(2, -1)
            weights[c] = (cosine - 1j * sine) / response
        return replace(self, weights=weights)

    def _waves(self, times: Array) -> Array:
        turns = np.outer(self.frequencies, times)
        angle = (turns - np.rint(turns)).astype(np.float32) * np.float32(2 * np.pi)
        return np.vstack([np.cos(angle), np.sin(angle)])

    def _equations(self, table: Array, times: Array) -> Iterator[tuple[Array, Array, Array, int]]:
        """Yield each channel's normal equations, the factor [L] that they put on a wave, and n.

        Neighbouring readings err together, and a gap's edges would leak slow changes into every
        wave. So the equations are for each reading less a share of the one before, scaled to unit
        variance. That multiplies each wave by a known factor.
        """
        steps = spread_sample(np.arange(1, len(times)), self.most_steps)
        waves = self._waves(times[steps]).astype(float)
        whole = waves @ waves.T
        turn = np.exp(-2j * np.pi * self.frequencies * np.ptp(times) / max(len(times) - 1, 1))
        for row in without_lines(table):
            now = row[steps].astype(float)
            before = row[steps - 1].astype(float)
            used = ~np.isnan(now + before)
            memory = 0.0
            if used.sum() > self.least_pairs * np.sum(~np.isnan(now)):
                memory = now[used] @ before[used] / (before[used] @ before[used] + 1e-30)
                memory = np.clip(memory, 0, 1)
                now = now - memory * before
            used = ~np.isnan(now)
            unit = np.sqrt(np.mean(now[used] ** 2) + 1e-20) if used.any() else 1.0
            unused = waves.compress(~used, axis=1)
            gram = whole - unused @ unused.T
            sums = waves @ np.where(used, now, 0) / unit
            yield gram, sums, (1 - memory * turn) / unit, max(int(used.sum()), 1)


def without_lines(table: Array) -> Array:
    """Return a table [C, T] less each channel's straight line, which would leak into the waves."""
    found = table.copy()
    for row in found:
        steps = np.flatnonzero(~np.isnan(row))
        if len(steps):
            time = steps - steps.mean()
            row[steps] -= row[steps].mean() + time * (time @ row[steps]) / (time @ time + 1e-9)
    return found


def _chunks(times: Array) -> list[Array]:
    return np.array_split(times, len(times) // CHUNK + 1)
