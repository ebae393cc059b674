"""Choose the transforms that a table's kinds of column and its calendar call for."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...inference.recipe import Recipe
from ...inference.solvers.choice import most_channels
from ...tables.panel import Panel
from ...tables.schedule import is_dated
from .angles import Angles
from .base import Chain, Transform
from .bounds import Bounds
from .clock import ClosedTimes, LocalClock
from .special_days import SpecialDays
from .sphere import Globe
from .totals import Totals


def treatment_of(panel: Panel, recipe: Recipe, sphere: Sequence[int] | None) -> Chain:
    """Return the chain for a panel's readings, as far as the recipe's kernel and solver allow.

    `sphere` has the numbers of the inputs that are longitude and latitude, if any are.
    """
    gridded = recipe.inference.get("solver") == "kronecker" or not recipe.local
    globe = None
    if sphere:
        may_be_solid = not gridded and (recipe.about.inputs or np.inf) >= panel.x.shape[1]
        globe = Globe.of(panel.x, sphere[0], sphere[1], may_be_solid)
    room = 1 if gridded and panel.channels == 1 else most_channels(panel, recipe)
    found: list[Transform | None] = [
        globe,
        Angles.of(panel, room),
        Totals.of(panel, recipe.transform == "log"),
    ]
    recoding = Chain(tuple(filter(None, found))).given(panel)
    coded = recoding.forward(panel)
    later: list[Callable[[Panel], Transform | None]] = [partial(Bounds.of, seed=recipe.seed)]
    if recipe.even and is_dated(panel.axis) and coded.x.shape[1] == 2:
        later += [ClosedTimes.of, SpecialDays.of, LocalClock.of]
    for make in later:
        if link := make(coded):
            recoding = replace(recoding, links=(*recoding.links, link))
            coded = link.forward(coded)
    return recoding
