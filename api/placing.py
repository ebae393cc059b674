"""Fit the networks of a table's stations, and estimate places that have no readings from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from ..common import Array
from ..common.arrays import row_numbers
from ..common.stored import restored, state_of
from ..inference import Recipe
from ..models.network import Fills, Network
from ..models.treated import Treated
from ..tables.axes import Axis
from ..tables.observations import Channel
from ..tables.observations.places import station_of
from ..tables.places import Places
from .driving import warn_if_strange, with_known_drivers
from .estimating import predicted
from .findings import NoNetwork, OutsideNetwork
from .joint import Joint

FEWEST = 3  # readings: a station with fewer is estimated from its place alone


@dataclass(frozen=True)
class Asked:
    """The m times [m] and sites [m, 4] at which a network is to predict."""

    network: Network
    times: Array
    sites: Array


@dataclass(frozen=True, eq=False)
class Networks:
    """The stations' places, and a network for each quantity that enough of them measure."""

    places: Places
    each: tuple[Network, ...] = ()

    @classmethod
    def fit(
        cls,
        places: Places,
        treated: Treated | None,
        unread: Sequence[Channel],
        recipe: Recipe,
        anywhere: bool,
    ) -> "Networks":
        """Fit those that the `unread` channels need, or all if they may be asked `anywhere`."""
        needs = {one.name: own for one in unread if (own := station_of(places, one))}
        found = []
        for siting in treated.panel.sitings if treated else ():
            numbers = [at for at, quantity in needs.values() if quantity == siting.quantity]
            sites = None if anywhere else places.sites[numbers]
            if treated and (anywhere or numbers):
                found.append(Network.fit(treated, siting, recipe, sites))
        networks = cls(places, tuple(filter(None, found)))
        for finding in (finding for one in networks.each for finding in one.findings):
            finding.tell()
        homes = {one.name: networks.of(one) for one in unread if one.name in needs}
        if lost := [name for name, home in homes.items() if home is None]:
            NoNetwork(lost).tell()
        if far := [name for name, home in homes.items() if home and home[0].outside(home[1]).any()]:
            OutsideNetwork(far).tell()
        return networks

    @classmethod
    def restore(cls, state: Mapping[str, Any]) -> "Networks":
        """Return the networks whose `state()` this is."""
        return restored(cls, state, each=tuple(map(Network.restore, state["each"])))

    def state(self) -> dict[str, Any]:
        """Return all that `restore` needs."""
        return state_of(self)

    def of(self, channel: Channel) -> tuple[Network, Array] | None:
        """Return the network that a channel belongs to and its site [1, 4], if there is one."""
        own = station_of(self.places, channel)
        networks = (one for one in self.each if own and one.quantity == own[1])
        return next(((one, self.places.sites[[own[0]]]) for one in networks if own), None)


def predicted_together(
    treated: Treated, axes: Sequence[Axis], x: Array, asked: Sequence[Asked], level: float
) -> Joint:
    """Return the estimates at the channels' own points x, and then at each of some places.

    The stations' holes at the places' times are predicted along with x, so all the draws are joint.
    """
    times = {
        network: np.unique(np.hstack([one.times for one in asked if one.network is network]))
        for network in dict.fromkeys(one.network for one in asked)
    }
    holes = [network.stations.holes(treated.panel, own) for network, own in times.items()]
    points, rows = _joined(x, holes)
    found = Joint.gathered([], 0)
    if len(points):
        if (panel := with_known_drivers(treated.panel, points[:, 0])) is not treated.panel:
            treated = treated.given(panel)
        found = predicted(treated, axes, points, level)
        warn_if_strange(treated, points)
    sizes = [len(one.times) for one in asked]

    def with_places(values: Array, draws: Array | None = None, seed: int = 0) -> Array:
        """Return the values or the draws at x, followed by those at the places."""
        stations = values if draws is None else draws
        placed = np.empty((len(stations), sum(sizes)))
        for count, (network, own) in enumerate(zip(times, rows, strict=True), 1):
            fills = Fills.within(times[network], values[:, own], level)
            fills = fills if draws is None else replace(fills, draws=draws[:, own])
            mine = [one.network is network for one in asked]
            places = _at_places(list(compress(asked, mine)), treated, fills, level)
            wanted = places.values if draws is None else places.draw(len(draws), seed + 10 * count)
            placed[:, np.repeat(mine, sizes)] = wanted
        return np.hstack([treated.written(x, stations[:, : len(x)]), placed])

    return Joint(
        with_places(found.values),
        lambda count, seed: with_places(found.values, found.draw(count, seed), seed),
    )


def _at_places(asked: list[Asked], treated: Treated, fills: Fills, level: float) -> Joint:
    """Return one network's estimates, with heights wherever they are given."""
    times, sites = np.hstack([one.times for one in asked]), np.vstack([one.sites for one in asked])
    unknown = np.isnan(sites).any(axis=1)
    parts = []
    for rows in ~unknown, unknown:
        if rows.any():
            own = asked[0].network.distribution(treated.panel, fills, times[rows], sites[rows])
            parts.append((rows, Joint.of(own, level)))
    return Joint.gathered(parts, len(times))


def _joined(x: Array, others: list[Array]) -> tuple[Array, list[Array]]:
    """Return the points x and then those of the others that it lacks, with the others' rows."""
    if not others:
        return x, []
    every = np.vstack([x, *others])
    numbers = row_numbers(every)
    first = np.unique(numbers, return_index=True)[1][numbers]
    kept = (np.arange(len(every)) < len(x)) | (first == np.arange(len(every)))
    rows = (np.cumsum(kept) - 1)[first[len(x) :]]
    return every[kept], np.split(rows, np.cumsum(list(map(len, others)))[:-1])
