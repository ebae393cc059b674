"""Features of the drivers' past, on T even steps. Drivers are in standard units.

A linear regression on them is a Gaussian process over that past. There are five families:

    linear  Each driver's last few values, its exponential averages, and both after any delay. Any
            smooth response to a pulse is near a sum of those.
    waves   Random Fourier features of a few averages at a time, for any curve in them.
    gates   A driver times a sigmoid of some averages, averaged again. Rain counts for more on wet
            ground.
    stores  The level of a store that a mix of drivers fills and drains, and what spills from it.
    holds   A driver that is held back until another is high, as snow is until a thaw.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy.linalg import lapack
from scipy.special import expit

from ...common import Array
from ...common.stored import learned
from ...tables.drivers import Driver

LINEAR, WAVES, GATES, STORES, HOLDS = "linear", "waves", "gates", "stores", "holds"
COUNTS = {WAVES: 300, GATES: 64, STORES: 48, HOLDS: 64}  # at most, of each kind of random unit
READ = 3.0  # about how many averages a gate or a wave reads

Groups = list[Array]  # each [f, T], whose features share one prior variance


def averaged(values: Array, memory: float) -> Array:
    """Return the exponential averages [..., T] of values [..., T] over about so many steps."""
    keep = np.exp(-1 / memory)
    right = (1 - keep) * values.reshape(-1, values.shape[-1]).T
    # The recursion is a banded solve, which spares the slow import of scipy.signal.
    bands = np.full((2, len(right)), -keep, np.float32)
    return lapack.stbtrs(bands, right, uplo="L", diag="U")[0].T.reshape(values.shape)


def laid_out(driver: Driver, start: float, step: float, count: int) -> Array:
    """Return a driver [count] on even steps: the mean of those near each, or what lies between."""
    cell = np.rint((driver.times - start) / step)
    cells, own = np.unique(cell, return_inverse=True)
    means = np.bincount(own, driver.values) / np.bincount(own)
    if driver.held:
        return means[(np.searchsorted(cells, np.arange(count), "right") - 1).clip(0)]
    return np.interp(np.arange(count), cells, means)


@dataclass(frozen=True, eq=False)
class Units:
    """The n random units of one family.

    Attributes:
        family: Its name.
        source: The driver that flows through each [n].
        weights: What each reads [n, S] of the averages or, in a store or a hold, of the drivers.
        bias: What is added to that [n].
        size: A store's capacity or a hold's rate of release [n].
        usual: The mean of each of their flows.
        averages: Over how many of the memories the flows of stores and holds are averaged.
    """

    family: str
    source: Array
    weights: Array
    bias: Array
    size: Array
    usual: Array = learned()
    averages: int = 4

    @classmethod
    def drawn(cls, family: str, count: int, u: Array, state: Array, rng: Generator) -> "Units":
        """Draw units for the drivers u [D, T], whose averages are `state` [S, T]."""
        # A driver that comes in bursts, as rain does, is the likeliest to be what flows.
        bursts = np.maximum(np.mean(u**3, axis=1, dtype=float), 0.3)
        odds = bursts**2 if family == HOLDS else bursts
        source = rng.choice(len(u), count, p=odds / odds.sum())
        read = u if family in (STORES, HOLDS) else state
        chance = {STORES: 2.5 * odds / odds.sum(), HOLDS: 0.0}.get(family, READ / len(read))
        weights = rng.normal(size=(count, len(read))) * (rng.random((count, len(read))) < chance)
        first = source if family == STORES else rng.integers(len(read), size=count)
        weights[np.arange(count), first] += 1
        weights /= (weights @ read[:, :: read.shape[1] // 2000 + 1]).std(axis=1)[:, None] + 1e-6
        bias, size = rng.normal(size=count), np.ones(count)
        if family == WAVES:
            weights *= rng.lognormal(-0.7, 0.6, (count, 1))
            bias = rng.uniform(0, 2 * np.pi, count)
        elif family == GATES:
            source = np.arange(count) % len(u)
            weights *= 2
        elif family == STORES:
            bias, size = bias / 4, np.exp(rng.uniform(np.log(3), np.log(100), count))
        else:
            bias, size = 0.7 * bias, np.exp(rng.uniform(np.log(0.04), 0, count))
        single = [one.astype(np.float32) for one in (weights, bias, size)]
        found = cls(family, source, single[0], single[1], single[2])
        flows = found._run(u, u - u.min(axis=1, keepdims=True), state)[1]
        return replace(found, usual=flows.mean(axis=1))

    def groups(self, u: Array, amounts: Array, state: Array, memories: tuple[float, ...]) -> Groups:
        """Return the units' features. `amounts` [D, T] are the drivers above their lowest."""
        levels, flows = self._run(u, amounts, state)
        flows = flows - self.usual[:, None]  # so that their averages start from a usual level
        if self.family == GATES:
            flows = np.array([flows, *(averaged(flows, memory) for memory in memories)])
            sources = np.unique(self.source)
            return [flows[:, self.source == one].reshape(-1, u.shape[1]) for one in sources]
        slow = (
            [averaged(flows, memory) for memory in memories[: self.averages]] if len(flows) else []
        )
        return [levels, *slow] if len(levels) else slow

    def _run(self, u: Array, amounts: Array, state: Array) -> tuple[Array, Array]:
        """Return the units' levels, which are features as they are, and their flows [f, T]."""
        read = u if self.family in (STORES, HOLDS) else state
        mix = self.weights @ read + self.bias[:, None]
        if self.family == WAVES:
            return np.cos(mix), mix[:0]
        if self.family == GATES:
            return mix[:0], expit(mix) * amounts[self.source]
        if self.family == STORES:
            return _stored(mix, self.size)
        rate = np.minimum(self.size[:, None] * np.logaddexp(0, 6 * mix) / 6 + 0.002, 1)
        return mix[:0], _released(amounts[self.source], rate)


@dataclass(frozen=True, eq=False)
class Basis:
    """All the families' features of D drivers, with one longest memory.

    Attributes:
        memories: The M lengths that are averaged over, in steps.
        lags: How many of the last values are features too.
        during: Over how many steps a target's reading lasts. With more than one, the drivers' mean
            over those is a feature, as a day's mean temperature is for the day's sales.
        delays: After how many steps each driver [D] acts sharply, as a flood wave does, or 0.
        lowest: Each driver's lowest value [D].
        scale: The standard deviation [D, M + 1] of each driver and of its averages.
        units: The random families.
    """

    memories: tuple[float, ...]
    lags: int
    during: int
    delays: Array
    lowest: Array
    scale: Array = learned()
    units: tuple[Units, ...] = ()

    def fitted(self, u: Array, season: Array, share: float, rng: Generator) -> "Basis":
        """Return the basis for the drivers u [D, T], with this share of the most random units."""
        found = replace(self, scale=np.ones((1, 1), np.float32))
        found = replace(self, scale=found.past(u).std(axis=2) + np.float32(1e-6))
        state = found._state(found.past(u), season)
        counts = {family: int(share * count) for family, count in COUNTS.items()}
        units = (Units.drawn(*one, u, state, rng) for one in counts.items() if one[1] > 1)
        return replace(found, units=tuple(units))

    def past(self, u: Array) -> Array:
        """Return the drivers and their averages [D, M + 1, T], each in its standard deviations."""
        rows = [u, *(averaged(u, memory) for memory in self.memories)]
        if self.during > 1:
            sums = np.cumsum(np.pad(u, ((0, 0), (1, self.during)), "edge"), axis=1, dtype=float)
            rows.append((sums[:, self.during :] - sums[:, : -self.during])[:, :-1] / self.during)
        return (np.stack(rows, axis=1) / self.scale[:, :, None]).astype(np.float32)

    def linear(self, u: Array) -> Groups:
        """Return three groups for each driver: its averages, its last values, and delayed ones."""
        past = self.past(u)
        last = [_shifted(row, range(1, self.lags + 1)) for row in u]
        delayed = [np.zeros((1, u.shape[1]), np.float32)] * len(u)
        for d in np.flatnonzero(self.delays):
            near = _shifted(u[d], self.delays[d] + np.arange(-2, 3))
            slow = [_shifted(row, [self.delays[d]]) for row in past[d, 1 : len(self.memories) + 1]]
            delayed[d] = np.vstack([near, *slow])
        return [*past, *last, *delayed]

    def groups(self, u: Array, season: Array) -> dict[str, Groups]:
        """Return each family's features of the drivers u [D, T], in the season [s, T]."""
        found = {LINEAR: self.linear(u)}
        state = self._state(np.array(found[LINEAR][: len(u)]), season)
        amounts = np.maximum(u - self.lowest[:, None], 0)
        for one in self.units:
            found[one.family] = one.groups(u, amounts, state, self.memories)
        return found

    @staticmethod
    def _state(past: Array, season: Array) -> Array:
        return np.vstack([past.reshape(-1, past.shape[2]), season]).astype(np.float32)


def _shifted(row: Array, lags: Iterable[int]) -> Array:
    """Return a row [T] as it was so many steps before [L, T], and 0 before its start."""
    return np.array([np.pad(row, (lag, 0))[: len(row)] for lag in lags])


def _stored(inflow: Array, capacity: Array) -> tuple[Array, Array]:
    """Return the levels [n, T] of stores, and what they spill and then what they lack [2n, T]."""
    inflow = np.ascontiguousarray(inflow.T)
    levels = np.empty((len(inflow) + 1, len(capacity)), np.float32)
    levels[0] = capacity / 2
    for before, flow, after in zip(levels, inflow, levels[1:], strict=False):
        np.minimum(np.maximum(before + flow, 0), capacity, out=after)
    lost = (levels[:-1] + inflow - levels[1:]).T
    return levels[1:].T, np.vstack([np.maximum(lost, 0), np.maximum(-lost, 0)])


def _released(inflow: Array, rate: Array) -> Array:
    """Return what leaves holds [n, T] that give up these shares of their content at each step."""
    bands = np.ones((2, inflow.shape[1]), np.float32)
    content = np.empty_like(inflow)
    for row, flow, share in zip(content, inflow, rate, strict=True):
        bands[1] = share - 1
        row[:] = lapack.stbtrs(bands, flow[:, None], uplo="L", diag="U")[0][:, 0]
    return content * rate
