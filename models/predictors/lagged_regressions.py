"""Four regressions of a block of B steps on the blocks before it, and on the drivers.

One is `analogues`, and three are ridge regressions. The first of those has weights of its own for
each step of the block, as in Lago et al. (2021). The other two share their weights between the
steps, and so can learn more: a plain one of the last weeks, and a curved one of the last years. Old
blocks count for less, since markets and habits change.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...common import Array
from ...common.arrays import spread_sample
from ...common.stored import learned
from ...inference.prediction import Z95
from .analogues import Analogues

WAVES, FEWEST_FOR_CURVES = 100, 3000  # random Fourier features, and the steps that they need
ANALOGUES = 0.75  # of the blocks that the ridge regressions read, if those are many
PENALTIES = np.geomspace(0.1, 1e4, 11)


@dataclass(frozen=True, eq=False)
class Blocks:
    """A record of n whole blocks, which ends where a block does.

    Attributes:
        values: The channel [n, B], with estimates in its holes.
        read: Which of those are readings [n, B].
        drivers: The drivers [D, n + h, B], which go on for h more blocks.
        first: The number of the first block, from the time 0. In days, it gives the weekday.
    """

    values: Array
    read: Array
    drivers: Array
    first: int

    @classmethod
    def of(cls, values: Array, read: Array, drivers: Array, block: int, end: int) -> "Blocks":
        """Cut a channel [T] and its drivers [D, T + hB]. `end` counts the steps from the time 0."""
        count, skipped = divmod(len(values), block)
        later = drivers[:, skipped:].reshape(len(drivers), drivers.shape[1] // block, block)
        values, read = (one[skipped:].reshape(count, block) for one in (values, read))
        return cls(values, read, later, end // block - count)

    @property
    def count(self) -> int:
        """The number of blocks, n."""
        return len(self.values)


@dataclass(frozen=True, eq=False)
class BlockRegressions:
    """The four regressions of one channel. They work on its asinh, which tames spikes.

    Attributes:
        centre: The channel's median.
        unit: One and a half times its usual distance from that.
        waves: The random features' frequencies and, in the last row, their phases.
        each_step: The weights [F, B] of the regression for each step.
        plain: The weights [P] of the plain regression.
        curved: Those of the curved one, whose first P are on the same features.
        analogues: The Gaussian process.
        optimism: The factor by which errors on the blocks that were fitted understate new ones.
        history: The blocks that a forecast reads.
        memories: The blocks over which the three ridge regressions forget.
    """

    centre: float
    unit: float
    waves: Array
    each_step: Array = learned()
    plain: Array = learned()
    curved: Array = learned()
    analogues: Analogues = learned()
    optimism: float = 1.0
    history: int = 14
    memories: tuple[float, ...] = (300.0, 60.0, 400.0)

    @classmethod
    def fit(cls, record: Blocks, rows: int, seed: int) -> "BlockRegressions":
        """Fit about so many of a record's steps, from its last blocks."""
        recent = record.values[-730:]
        centre = float(np.median(recent))
        unit = float(max(2.2 * np.median(np.abs(recent - centre)), 0.75 * recent.std(), 1e-6))
        rng = np.random.default_rng([seed, 4])
        count = WAVES if min(record.read.sum(), rows) >= FEWEST_FOR_CURVES else 0
        inputs = 4 + 2 * len(record.drivers)
        waves = rng.normal(0, np.sqrt(2 / inputs), (inputs + 1, count))
        waves[-1] = rng.uniform(0, 2 * np.pi, count)
        found = cls(centre, unit, waves.astype(np.float32))

        B = record.values.shape[1]
        origins = np.arange(record.count - 1, found.history - 1, -1)[: max(2 * rows // B, 200)]
        origins = origins[: int(3 * max(found.memories))]
        past, drivers, day = found._windows(record, origins)
        y = found.tamed(record.values[origins]) - past[:, -1].mean(axis=1, keepdims=True)
        read = record.read[origins]
        each, lately, long = (np.exp(-np.arange(len(y)) / one)[:, None] for one in found.memories)
        design, weights = _by_block(past, drivers, day), each[:, 0] * read.mean(axis=1)
        errors = np.abs(y - design @ _ridge(design, y, weights)[0]).mean(axis=1)
        each_step, freedom = _ridge(design, y, weights / _excess(errors))
        last = slice(max(int(ANALOGUES * len(y)), 200))
        numbers = record.first + origins[last]
        analogues = Analogues.fit(design[last, :-1], numbers, y[last], read[last].mean(axis=1))
        plain, more = found._by_step(past, drivers, day)
        some = spread_sample(np.arange(y.size), rows)
        plain, more = (one.reshape(y.size, -1)[some] for one in (plain, more))
        y, lately, long = (one.ravel()[some] for one in (y, lately * read, long * read))
        near = lately >= 0.05 * lately.max()
        freedom += (2 * plain.shape[1] + more.shape[1]) / max(long.sum(), 1)
        return replace(
            found,
            each_step=each_step,
            plain=_robust(plain[near], y[near], lately[near]),
            curved=_robust(np.hstack([plain, more]), y, long),
            analogues=analogues,
            optimism=float(1 + min(freedom / 3, 1)),
        )

    def tamed(self, values: Array) -> Array:
        """Return values in the units that it works in."""
        return np.arcsinh((values - self.centre) / self.unit).astype(np.float32)

    def original(self, tamed: Array) -> Array:
        """Undo `tamed`."""
        return self.centre + self.unit * np.sinh(tamed.clip(-12, 12))

    def deviation(self, tamed: Array, spread: Array) -> Array:
        """Return the standard deviations that match 95% intervals of this spread in its units."""
        lower, upper = (self.original(tamed + side * Z95 * spread) for side in (-1, 1))
        return (upper - lower) / (2 * Z95) + 1e-9

    def forecast(self, record: Blocks, origins: Array, blocks: int) -> Array:
        """Return tamed forecasts [m, blocks × B] from the start of each of some blocks [m].

        The analogues have no say in those from within the record, which they would just repeat.
        """
        past, found = self._windows(record, origins)[0], []
        tamed = self.tamed(record.values)
        for ahead in range(blocks):
            _, drivers, day = self._windows(record, origins + ahead)
            plain, more = self._by_step(past, drivers, day)
            P = plain.shape[2]
            design = _by_block(past, drivers, day)
            total = design @ self.each_step
            total += plain @ (self.plain + self.curved[:P]) + more @ self.curved[P:]
            block = total / 3
            if origins.min() >= record.count:
                block = (total + self.analogues(design[:, :-1], record.first + origins + ahead)) / 4
            block += past[:, -1].mean(axis=1, keepdims=True)
            found.append(block.clip(tamed.min() - 1, tamed.max() + 1).astype(np.float32))
            past = np.concatenate([past[:, 1:], found[-1][:, None]], axis=1)
        return np.hstack(found)

    def _windows(self, record: Blocks, origins: Array) -> tuple[Array, Array, Array]:
        """Return what is known at the start of some blocks [m].

        That is the channel [m, history, B], the drivers [D, m, 8, B] up to the blocks' ends, and
        the weekdays [m, 7].
        """
        before = np.minimum(origins[:, None] + np.arange(-self.history, 0), record.count - 1)
        drivers = record.drivers[:, origins[:, None] + np.arange(-7, 1)].astype(np.float32)
        return self.tamed(record.values[before]), drivers, np.eye(7)[(record.first + origins) % 7]

    def _by_step(self, past: Array, drivers: Array, day: Array) -> tuple[Array, Array]:
        """Return the plain features [m, B, P] of each step, and the further ones for curves."""
        m, _, B = past.shape
        place = np.arange(B, dtype=np.float32) / B
        fading = [np.exp(-8 * place), np.exp(-2 * place), np.ones(B, np.float32)]
        level = past[:, -1].mean(axis=1, keepdims=True)
        own = past - level[:, None]
        last = own[:, -1]
        columns = [level, *(own[:, -back] for back in (1, 2, 3, 7, 14)), own[:, -7:].mean(axis=1)]
        facts = [last[:, -1], last[:, -2], own[:, -2, -1], own[:, -8, -1], last.min(1), last.max(1)]
        facts += [own[:, -back].mean(axis=1) for back in (2, 7, 8)]
        columns += [fact[:, None] * shape for fact in facts for shape in fading]
        columns += [one * shape for one in (last, level) for shape in fading[:2]]
        for u in drivers:
            now, before = u[:, -1], u[:, -2]
            columns += [now, before, u[:, -3], u[:, 0], u[:, :-1].mean(axis=1)]
            columns += [one.mean(axis=1, keepdims=True) for one in (now, before, u[:, 0])]
            columns += [before[:, -1:] * shape for shape in fading]
            columns += [one * shape for one in (now, before) for shape in fading[:2]]
            columns += [0.3 * now**2, 0.3 * before**2]
        weekdays = list(day.T[:, :, None])
        parts = min(B, 24)
        columns += weekdays + [0.5 * (np.arange(B) * parts // B == k) for k in range(parts)]
        plain = _stacked(columns, m, B)
        if not self.waves.size:
            return plain, plain[:, :, :0]

        recent = [u[:, back] for u in drivers for back in (-1, -2)]
        turns = [wave(2 * np.pi * k * place) for k in (1, 2, 3) for wave in (np.sin, np.cos)]
        week = own[:, -7] - own[:, -7].mean(axis=1, keepdims=True)
        varying = _stacked([last, week, last[:, -1:], *recent[:8], *weekdays], m, B)
        varying = 0.5 * varying[..., None] * np.transpose(turns)[:, None, :]
        state = _stacked([past[:, -1], past[:, -1, -1:], *turns[:2], *recent, np.ones(1)], m, B)
        return plain, np.dstack([varying.reshape(m, B, -1), 0.15 * np.cos(state @ self.waves)])


def _stacked(columns: list[Array], m: int, B: int) -> Array:
    found = np.empty((len(columns), m, B), np.float32)
    for row, column in zip(found, columns, strict=True):
        row[:] = column
    return np.ascontiguousarray(found.transpose(1, 2, 0))


def _by_block(past: Array, drivers: Array, day: Array) -> Array:
    """Return the features [m, F] of whole blocks, of which the last is a constant."""
    level = past[:, -1].mean(axis=1, keepdims=True)
    steps = slice(None, None, -(-past.shape[2] // 24))
    # The factors say how much each part is expected to matter, under the one penalty.
    own = [
        size * (past[:, -back, steps] - level)
        for back, size in ((1, 1), (2, 0.5), (3, 0.4), (7, 0.5))
    ]
    own.append(past[:, -7:, steps].mean(axis=1) - level)
    known = [
        size * u[:, back, steps] for u in drivers for back, size in ((-1, 1.5), (-2, 0.7), (0, 0.2))
    ]
    last = 3 * (past[:, -1, -1:] - level)
    return np.hstack([*own, level, last, *known, day, np.ones_like(level)])


def _ridge(design: Array, y: Array, weights: Array) -> tuple[Array, float]:
    """Return the weights [F, B] whose penalty does best on blocks left out, and their leverage."""
    root = np.sqrt(weights + 1e-9)[:, None]
    scale = np.append(np.ones(design.shape[1] - 1), 100)  # so the constant is hardly penalised
    design, y = design * scale * root, y * root
    values, vectors = np.linalg.eigh(design.T @ design)
    turned = design @ vectors
    moment = turned.T @ y
    tries = []
    for penalty in PENALTIES:
        leverage = turned**2 @ (1 / (values + penalty))
        errors = (y - turned @ (moment / (values + penalty)[:, None])) / (1 - leverage)[:, None]
        tries.append(
            (np.mean(np.abs(errors) * root), penalty, np.average(leverage, weights=root[:, 0]))
        )
    _, penalty, freedom = min(tries)
    return scale[:, None] * (vectors @ (moment / (values + penalty)[:, None])), float(freedom)


def _robust(design: Array, y: Array, weights: Array) -> Array:
    """Return the weights [F] of a ridge regression in which large errors count for less."""
    now = weights
    for _ in range(3):
        scaled = design * np.sqrt(now).astype(np.float32)[:, None]
        gram = (scaled.T @ scaled).astype(float)
        gram += np.diag(1 + 1e-5 * gram.diagonal())
        found = np.linalg.solve(gram, (now * y).astype(np.float32) @ design).astype(np.float32)
        now = weights / _excess(np.abs(y - design @ found))
    return found


def _excess(errors: Array) -> Array:
    """Return how many times the median each error [n] is, or 1 for a smaller one."""
    return np.maximum(errors / (np.median(errors) + 1e-9), 1)
