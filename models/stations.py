"""Lay out the readings of a network's stations as one table, which kriging takes."""

from dataclasses import dataclass

import numpy as np

from ..common import Array
from ..common.arrays import distinct_rows, spread_sample
from ..common.kinds import NUMBER, Kind
from ..tables.panel import NETWORK, Panel
from ..tables.places import SPACE, STATIONS, Siting

SHORT = 0.25  # a record with less than this share of the usual one's readings is short
MOST_TIMES, RUN = 800, 4  # that a network is fitted to, in runs of so many


@dataclass(frozen=True, eq=False)
class Stations:
    """The C channels of a panel from which other places are estimated.

    Attributes:
        channels: Their numbers [C].
        sites: Their sites [C, 3 or 4], which have heights only if all do, and those differ.
    """

    channels: Array
    sites: Array

    @classmethod
    def of(cls, panel: Panel, siting: Siting) -> "Stations | None":
        """Return those of a siting's channels whose records are not short, or None if too few."""
        counts = panel.counts[siting.channels]
        kept = counts >= SHORT * np.quantile(counts, 0.75)
        sites = siting.sites[kept]
        if len(distinct_rows(sites[:, :SPACE])[0]) < STATIONS:
            return None
        has_heights = np.isfinite(sites).all() and np.ptp(sites[:, SPACE]) > 0
        return cls(siting.channels[kept], sites if has_heights else sites[:, :SPACE])

    def holes(self, panel: Panel, times: Array) -> Array:
        """Return the points [H, 2] at which they have no reading, among rising times [T]."""
        time, station = np.nonzero(np.isnan(self.table(panel, times)))
        return np.column_stack([times[time], self.channels[station]])

    def table(self, panel: Panel, times: Array, filled: Array | float = np.nan) -> Array:
        """Return their readings [T, C], with other values [H] at the `holes`."""
        table = np.column_stack([panel.traces[c].at(times[:, None], 0) for c in self.channels])
        table[np.isnan(table)] = filled
        return table

    def panel(self, times: Array, table: Array, doubt: Array | None = None) -> Panel:
        """Return a full table [T, C] as one channel along the time and the sites.

        `doubt` [T, C] is above 0 where a value is an estimate.
        """
        sites = np.repeat(self.sites, len(times), axis=0)
        x = np.column_stack([np.tile(times, len(self.sites)), sites, np.zeros(len(sites))])
        sigma = None if doubt is None else doubt.T.ravel()
        return Panel(x, table.T.ravel(), sigma, ("",), (Kind(NUMBER),), layout=NETWORK)


def sampled_times(panel: Panel, channels: Array) -> Array:
    """Return times over the whole record at which these channels are not mostly out."""
    times, counts = np.unique(panel.x[np.isin(panel.channel, channels), 0], return_counts=True)
    times = times[counts >= np.quantile(counts, 0.75) / 2]
    if len(times) <= MOST_TIMES:
        return times
    starts = spread_sample(np.arange(len(times) - RUN + 1), MOST_TIMES // RUN)
    return times[np.unique(starts[:, None] + np.arange(RUN))]
