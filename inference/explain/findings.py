"""Gather everything that `mogp explain` reports about a fitted process, as numbers."""

from dataclasses import dataclass

import numpy as np

from ...common import Array, channel_of
from ..data import logged
from ..fitted import FittedProcess
from .cycles import Cycle, find_cycles
from .pairs import Correlation, Lead, find_correlations, find_leads


@dataclass(frozen=True)
class Findings:
    """What a fitted process says about its data, in the user's units.

    For a channel that is modelled as a logarithm, every figure is of the logarithm.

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
    """

    span: Array
    log: Array
    noise: Array
    spread: Array
    cycles: list[Cycle]
    leads: list[Lead] | None
    correlations: list[Correlation] | None


def explain(model: FittedProcess, along: int | None) -> Findings:
    """Return the findings of a fitted process, checked against the data that it holds.

    Args:
        model: The process.
        along: The number of the input that is time. With None, neither leads nor steady cycles
            are sought.
    """
    channel, terms, C = channel_of(model.x), model.terms, len(model.log)
    both = np.column_stack([model.x[:, :-1], logged(model.y, model.log[channel])])
    data, leads, correlations = [both[channel == c] for c in range(C)], None, None
    if terms is not None and terms.amplitude[~np.eye(C, dtype=bool)].any():
        correlations = find_correlations(terms, data)
        if along is not None and (terms.delay.any() or terms.phase.any()):
            leads = find_leads(terms, data, along)
    span, spread = np.ptp(model.x[:, :-1], axis=0), np.array([one[:, -1].std() for one in data])
    cycles = find_cycles(terms, model.noise, data, along)
    return Findings(span, model.log, np.sqrt(model.noise), spread, cycles, leads, correlations)
