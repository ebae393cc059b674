"""Kriging from the other stations, for one whose own record is too short to say how it follows."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...common import Array, channel_of
from ...common.stored import learned
from ...inference import Prediction
from ...inference.powers import Powers
from ...tables.panel import Panel
from ..predictor import NEVER, Predictor, Prior, Request, remembered
from ..stations import Stations, sampled_times
from ..transforms import Power
from .kriging import Kriging

ENOUGH = 1000.0  # readings, with which a station's own record has the more weight at a lone hole
DEEP, LONG = 0.5, 0.5  # what its place gains in a gap, as in `Prior`
WORTH = 5.0  # readings that the network's variance counts as, beside a station's own errors


@dataclass(frozen=True, eq=False)
class Neighbours(Predictor):
    """One network's kriging at the places of some channels, each moved to its own readings.

    Attributes:
        stations: The channels that it is kriged from.
        served: Those that it predicts [K].
        sites: Their sites [K, 3 or 4].
        powers: The powers that the panel's channels are under, if any are.
        shared: The one power under which the stations are kriged, if there is one.
        units: The standard deviation [C] of each channel's readings.
        untested: The share of its deviation that the whole average gains, far from the readings.
        kriging: The kriging.
        offsets: How far each served channel lies above it [K].
        variances: The variance [K] of each one's errors.
    """

    kind = "neighbours"

    stations: Stations
    served: Array
    sites: Array
    powers: Powers | None = None
    shared: Powers | None = None
    units: Array = learned()
    untested: float = 0.7
    kriging: Kriging = learned()
    offsets: Array = learned()
    variances: Array = learned()

    @classmethod
    def refusal(cls, panel: Panel, request: Request) -> str | None:
        """Refuse a panel that has no places."""
        if reason := super().refusal(panel, request):
            return reason
        return None if panel.sitings else "It needs places."

    @classmethod
    def candidates(cls, panel: Panel, request: Request, main: Any) -> list[Predictor]:
        """Return one for each network that has stations with short records."""
        found: list[Predictor] = []
        power = request.transform.find(Power)
        units = np.array([own.values.std() or 1.0 for own in panel.traces])
        for siting in panel.sitings:
            stations = Stations.of(panel, siting)
            if stations is None:
                continue
            sites = siting.sites[:, : stations.sites.shape[1]]
            short = ~np.isin(siting.channels, stations.channels) & np.isfinite(sites).all(axis=1)
            if short.any():
                served = siting.channels[short]
                lone = np.full(panel.channels, NEVER)
                lone[served] = np.log(ENOUGH / panel.counts[served]) - 2 * (DEEP + LONG)
                about = stations, served, sites[short], power.powers if power else None
                prior = Prior(lone, deep=DEEP, long=LONG)
                found.append(cls(*about, units=units, label="kriging from the places", prior=prior))
        return found

    def fit(self, request: Request) -> "Neighbours":
        """Fit the kriging, and weigh each served channel's own readings against it."""
        table = self._table(sampled_times(self.panel, self.stations.channels))
        found = replace(self, shared=Powers.of([table.y]))
        table = replace(table, y=found._shared(table.y))
        found = replace(found, kriging=Kriging(panel=table).fit(request))
        offsets, variances = np.array([found._own(k) for k in range(len(self.served))]).T
        return replace(found, offsets=offsets, variances=variances)

    @remembered
    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the kriged values of the served channels, and the main process's of the rest."""
        found = self.main.predict(x, noise)
        rows = np.flatnonzero(np.isin(channel_of(x), self.served))
        if not len(rows):
            return found
        channel = channel_of(x[rows])
        k = np.searchsorted(self.served, channel)
        kriging, points = self._kriging_at(x[rows, 0], k)
        middle = kriging.predict(points).mean + self.offsets[k]
        deviation = np.sqrt(self.variances[k]) * np.exp(kriging.unrest(points).mean(axis=0) / 2)
        values = middle + np.outer([0, -1, 1], deviation)
        values = self.shared.inverse(values, 0 * k) if self.shared else values
        value, lower, upper = self.powers.forward(values, channel) if self.powers else values
        mean, variance, log = found.mean.copy(), found.variance.copy(), found.log.copy()
        mean[rows] = value
        variance[rows] = np.maximum(upper - lower, deviation / 2) ** 2 / 4
        log[rows] = False
        return Prediction(mean, variance, log)

    def doubt(self, x: Array) -> Array:
        """Return a share of its own deviation, further from a short record than that is long.

        The tests of such a record all lie near its other readings, and so look too good.
        """
        found = np.zeros(len(x))
        for channel in np.intersect1d(self.served, channel_of(x)):
            own = self.panel.traces[channel]
            if len(own.values) > 1:
                rows = np.flatnonzero(channel_of(x) == channel)
                distance = np.minimum(*own.around(x[rows, :1])[1:])
                share = self.untested * np.minimum(
                    distance / (len(own.values) * own.step + 1e-9), 1
                )
                found[rows] = share * np.sqrt(self.predict(x).variance[rows]) / self.units[channel]
        return found

    def _own(self, k: int) -> tuple[float, float]:
        """Return one served channel's offset, and the variance of its errors after that."""
        channel = self.served[k]
        own = self.panel.traces[channel]
        times = own.inputs[:, 0]
        values = self._shared(self._plain(own.values, np.full(len(times), channel)))
        kriging, points = self._kriging_at(times, np.full(len(times), k))
        errors = values - kriging.predict(points).mean
        level_doubt = self.kriging.of_levels.kriged(self.sites[[k]])[1][0]
        usual = self.kriging.of_departures.kriged(self.sites[[k]])[1][0]
        scatter = (WORTH * usual + len(errors) * errors.var()) / (WORTH + len(errors) - 1)
        scatter = max(scatter, usual)  # a short record may have seen only calm days
        # Readings that are close in time err together, and so say less of the level.
        lags = np.abs(np.subtract.outer(*[times[:: len(times) // 300 + 1]] * 2))
        alike = np.mean(np.exp(-lags[..., None] / self.kriging.memories) @ self.kriging.shares)
        level_doubt = max(level_doubt, errors.mean() ** 2 - alike * scatter)
        trust = level_doubt / (level_doubt + alike * scatter)
        return trust * errors.mean(), scatter + trust * alike * scatter

    def _kriging_at(self, times: Array, k: Array) -> tuple[Kriging, Array]:
        """Return the kriging for some times [m], and the points of some served channels [m]."""
        table = self._table(np.unique(times))
        kriging = self.kriging.conditioned(replace(table, y=self._shared(table.y)))
        return kriging, np.column_stack([times, self.sites[k], np.zeros(len(k))])

    def _table(self, times: Array) -> Panel:
        """Return the stations' own values at some times, with the main process's in their holes."""
        holes = self.stations.holes(self.panel, times)
        filled = self.main.predict(holes).value if len(holes) else np.empty(0)
        table = self.stations.table(self.panel, times, filled)
        return self.stations.panel(times, self._plain(table, self.stations.channels))

    def _plain(self, values: Array, channel: Array) -> Array:
        return self.powers.inverse(values, channel) if self.powers else values

    def _shared(self, values: Array) -> Array:
        return self.shared.forward(values, np.zeros(len(values), int)) if self.shared else values
