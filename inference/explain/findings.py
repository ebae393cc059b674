"""Everything that `mogp explain` tells of a fitted process, as numbers."""

from dataclasses import dataclass

import numpy as np

from ...common import Array, channel_of
from ..data import logged
from ..fitted import FittedProcess
from .cycles import Cycle, find_cycles
from .pairs import Correlation, Lead, find_correlations, find_leads


@dataclass(frozen=True)
class Findings:
    """A list is None if the kernel cannot hold such findings."""

    span: Array  # [D] of the data
    log: Array  # [C] whether the model is of the channel's logarithm
    noise: Array  # [C] standard deviations
    spread: Array  # [C] standard deviations of the values
    cycles: list[Cycle]
    leads: list[Lead] | None
    correlations: list[Correlation] | None


def explain(model: FittedProcess, along: int | None) -> Findings:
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
