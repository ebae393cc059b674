"""Gather everything that `mogp explain` reports about a fitted process, as numbers."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...common import Array, channel_of
from ...common.arrays import rows_by_channel
from ...common.host import one_thread
from ...common.kinds import STUDENT_T
from ...inference.fitted import FittedProcess
from ...inference.variational.process import VariationalProcess
from .cycles import Cycle, find_cycles
from .leads import Lead, find_leads, likely_leads
from .pairs import Correlation, find_correlations
from .spectral import Spectral
from .trends import Trend, find_trends


@dataclass(frozen=True)
class Findings:
    """What a fitted process says about its data, in the user's units.

    For a channel that is modelled as a logarithm, every figure is of the logarithm. For one that
    is modelled as a power, it is of that power, in the channel's own units at its median.

    Attributes:
        span: The range that the data covers along each input [D].
        log: Which channels are modelled as logarithms [C].
        noise: The standard deviation of each channel's noise [C].
        spread: The standard deviation of each channel's values [C].
        cycles: The periodic patterns, largest first.
        leads: Which channels run ahead of which, strongest first. It is None if `correlations` is,
            if the kernel has no delays or phases, or if no input is a time.
        correlations: One for each pair of channels, strongest first. It is None if the kernel is
            not stationary, or links no two channels.
        powers: The power [C] that each channel is modelled as, or None if all are 1.
        trends: Each channel's rise or fall, in its own units. There are none if no input is a time.
        likelihoods: Each channel's likelihood, or none if all are Gaussian. The noise of a count or
            a class is that of its hidden value. For Student's t it includes the scale of that.
    """

    span: Array
    log: Array
    noise: Array
    spread: Array
    cycles: list[Cycle]
    leads: list[Lead] | None
    correlations: list[Correlation] | None
    powers: Array | None = field(default=None, kw_only=True)
    trends: list[Trend] = field(default_factory=list, kw_only=True)
    likelihoods: list[str] = field(default_factory=list, kw_only=True)


@one_thread()
def explain(model: FittedProcess, along: int | None, dated: bool = False) -> Findings:
    """Return the findings of a fitted process, checked against the data that it holds.

    Args:
        model: The process.
        along: The number of the input that is time. With None, no leads, trends or steady
            cycles are sought.
        dated: Whether that input holds dates or times, in seconds.
    """
    channel, kernel, C = channel_of(model.x), Spectral.of(model), len(model.log)
    both = np.column_stack([model.x[:, :-1], model.scaling.transformed(model.y, channel)])
    groups = rows_by_channel(channel, C)
    data, leads, correlations = [both[rows] for rows in groups], None, None
    hidden, noise, laws = model, np.sqrt(model.noise), []
    if isinstance(model, VariationalProcess):
        hidden, laws = model.hidden, model.likelihoods
        noise = np.hypot(noise, model.laws[1] * np.equal(laws, STUDENT_T))
    if kernel is not None and kernel.linked:
        correlations = find_correlations(kernel, data)
        if along is not None and kernel.lagged:
            fixed = model.scaled_structure is not None
            leads = likely_leads(hidden, kernel) if fixed else find_leads(kernel, data, along)
    span, spread = np.ptp(model.x[:, :-1], axis=0), np.array([one[:, -1].std() for one in data])
    cycles = find_cycles(kernel, model.noise, data, along, dated)
    powers = model.scaling.powers.exponent if model.scaling.powers else None
    readings = [np.column_stack([model.x[rows, :-1], model.y[rows]]) for rows in groups]
    trends = [] if along is None else find_trends(readings, cycles, along)
    more: dict[str, Any] = {"powers": powers, "trends": trends, "likelihoods": laws}
    return Findings(span, model.log, noise, spread, cycles, leads, correlations, **more)
