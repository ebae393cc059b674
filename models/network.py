"""Predict at places that have no sensor, from the stations of a network.

The stations' own model completes their table. The `Ensemble` then takes that table as one channel
along the time and the places, and is tested on whole stations that are left out.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtri

from ..common import Array
from ..common.arrays import distinct_rows
from ..common.findings import Finding
from ..common.stored import restored, state_of
from ..inference import Recipe
from ..inference.kriging import distances
from ..inference.solvers.exact import Exact
from ..tables.panel import Panel
from ..tables.places import SPACE, Siting
from .distribution import Distribution, Draws
from .ensemble import Ensemble
from .explain.places import Agreement, agreement_of
from .findings import Accuracy, PlacesTested, Weights
from .predictor import Request
from .predictors.kriging import weighted
from .stations import Stations, sampled_times
from .treated import Treated

FAR = 1.5  # a place is outside the network if it is so many times further off than any test was


@dataclass(frozen=True)
class Fills:
    """What the stations' own model says of their H holes at some times.

    Attributes:
        times: The rising times [T].
        values: The estimates [H], in the order of `Stations.holes`.
        deviations: Their standard deviations [H].
        draws: Joint draws of them [count, H], if any are wanted.
    """

    times: Array
    values: Array
    deviations: Array
    draws: Array | None = None

    @classmethod
    def of(cls, treated: Treated, stations: Stations, times: Array) -> "Fills":
        """Return a model's estimates at rising times, with no draws."""
        holes = stations.holes(treated.panel, times)
        if not len(holes):
            return cls(times, np.empty(0), np.empty(0))
        return cls.within(times, treated.distribution(holes).interval())

    @classmethod
    def within(cls, times: Array, interval: Array, level: float = 0.95) -> "Fills":
        """Return the estimates that have these values and ends [3, H] of their intervals."""
        value, lower, upper = interval
        return cls(times, value, (upper - lower) / (2 * ndtri((1 + level) / 2)))


@dataclass(frozen=True, eq=False)
class Network:
    """One quantity's model of the places between its stations.

    Attributes:
        quantity: Its name.
        stations: The stations.
        bounds: The least and the greatest value that it can have, which may be infinite.
        agreement: What it finds of distance and height.
        ensembles: The model with any heights, and then perhaps one without, for places that lack
            theirs. Neither holds the stations' readings, which each prediction gives them.
    """

    quantity: str
    stations: Stations
    bounds: Array
    agreement: Agreement
    ensembles: list[Ensemble]

    @classmethod
    def fit(
        cls, treated: Treated, siting: Siting, recipe: Recipe, sites: Array | None = None
    ) -> "Network | None":
        """Return the network of a siting's channels, or None if they are too few.

        If the `sites` [P, 4] that it will be asked about are known, it prepares only for those.
        """
        panel = treated.panel
        stations = Stations.of(panel, siting)
        if stations is None:
            return None
        fills = Fills.of(treated, stations, sampled_times(panel, stations.channels))
        table, doubt = _completed(stations, panel, fills)
        forms = [stations]
        if stations.sites.shape[1] > SPACE and (sites is None or np.isnan(sites).any()):
            forms.append(replace(stations, sites=stations.sites[:, :SPACE]))
        ensembles = []
        for form in forms:
            whole = form.panel(fills.times, table, doubt)
            fitted = Ensemble(panel=whole).fit(Request(recipe, Exact()))
            ensembles.append(fitted.holding(whole[whole.x[:, 0] == fills.times[0]]))
        agreement = agreement_of(stations.sites, table)
        bounds = _shared_bounds(panel, stations.channels)
        return cls(siting.quantity, stations, bounds, agreement, ensembles)

    @classmethod
    def restore(cls, state: Mapping[str, Any]) -> "Network":
        """Return the network whose `state()` this is."""
        return restored(cls, state, ensembles=[Ensemble.restore(one) for one in state["ensembles"]])

    def state(self) -> dict[str, Any]:
        """Return all that `restore` needs."""
        return state_of(self)

    @property
    def findings(self) -> list[Finding]:
        """How it did on the stations that were left out."""
        found = self.ensembles[0].findings
        weights = next(one for one in found if isinstance(one, Weights))
        return [
            PlacesTested(self.quantity, len(self.stations.channels), weights, one)
            for one in found
            if isinstance(one, Accuracy)
        ]

    def outside(self, sites: Array) -> Array:
        """Return whether each site [P, 4] lies well beyond the stations, in distance or height."""
        own = self.stations.sites
        apart = distances(own, own) + np.diag(np.full(len(own), np.inf))
        found = distances(sites, own).min(axis=1) > FAR * apart.min(axis=1).max()
        if own.shape[1] > SPACE:
            low, high = own[:, SPACE].min(), own[:, SPACE].max()
            found |= np.abs(sites[:, SPACE] - (low + high) / 2) > FAR * (high - low) / 2
        return found

    def distribution(self, panel: Panel, fills: Fills, times: Array, sites: Array) -> Distribution:
        """Return what new stations would read at some times [M] and sites [M, 4].

        `panel` has the stations' readings, and `fills` their holes at those times. Heights are used
        only if all the sites have one.
        """
        ensemble = self.ensembles[-1 if np.isnan(sites).any() else 0]
        width = ensemble.panel.x.shape[1] - 2
        stations = replace(self.stations, sites=self.stations.sites[:, :width])
        table, doubt = _completed(stations, panel, fills)
        ensemble = ensemble.conditioned(stations.panel(fills.times, table))
        exact = ensemble.distribution(np.column_stack([times, sites[:, :width], 0 * times]))

        # The errors of the stations' own fills pass through the kriging weights.
        kriging: Any = ensemble.members[0]
        time = np.searchsorted(fills.times, times)
        distinct, site = distinct_rows(sites[:, :width])
        twin = distinct_rows(stations.sites)[1]
        weights = kriging.of_departures.kriged(distinct)[0][:, twin] / np.bincount(twin)[twin]
        holes = doubt > 0
        # The more stations are out together, the more alike are their errors.
        alike = holes.mean(axis=1)[time]
        variance = alike * weighted(doubt, time, weights, site) ** 2
        variance += (1 - alike) * weighted(doubt**2, time, weights**2, site)

        def draw(count: int, seed: int) -> Draws:
            assert fills.draws is not None and len(fills.draws) == count
            values, z = exact.draw(count, seed)
            errors = np.zeros_like(table)
            for own, drawn in zip(values, fills.draws, strict=True):
                errors[holes] = drawn - fills.values
                own += weighted(errors, time, weights, site)
            return values, z

        found = replace(exact.widened(np.sqrt(variance)), draw=draw)
        return found.mapped(lambda values: values.clip(*self.bounds))


def _shared_bounds(panel: Panel, channels: Array) -> Array:
    """Return the bounds [2] that most of some channels have, unless a reading passes them."""
    kinds = [panel.kinds[c] for c in channels]
    outward = np.array([(0, np.inf) if one.discrete else one.bounds for one in kinds]) * [-1, 1]
    values = panel.y[np.isin(panel.channel, channels)]
    usual = np.sort(outward, axis=0)[len(kinds) // 2]
    return np.where(usual >= [-values.min(), values.max()], usual, outward.max(axis=0)) * [-1, 1]


def _completed(stations: Stations, panel: Panel, fills: Fills) -> tuple[Array, Array]:
    """Return the stations' full table [T, C], and its standard deviations, 0 at each reading."""
    table = stations.table(panel, fills.times)
    holes = np.isnan(table)
    doubt = np.zeros_like(table)
    table[holes] = fills.values
    doubt[holes] = np.maximum(fills.deviations, 1e-100)
    return table, doubt
