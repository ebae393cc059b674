"""A fitted model with the recoding of its table, which predicts in the table's own terms."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..common import Array
from ..common.arrays import rows_by_channel
from ..common.stored import restored, state_of
from ..inference import Recipe
from ..inference.solvers import Solver
from ..inference.solvers.choice import choose
from ..tables.panel import Panel
from .censoring import as_holes, completed, with_medians, within_limits
from .distribution import Distribution
from .ensemble import Ensemble
from .entry import Fitted, as_predictor, fit_panel, restore
from .migration import migrated_treatment
from .predictor import Predictor, Request, problem_of
from .transforms import Bounds, Chain, Totals
from .transforms.treatment import treatment_of


@dataclass(frozen=True, eq=False)
class Treated:
    """A table's readings, their recoding, and the model of the recoded ones.

    Attributes:
        treatment: The transforms that their kinds call for, which hold the readings themselves.
        fitted: The model.
    """

    treatment: Chain
    fitted: Fitted

    @classmethod
    def fit(
        cls,
        panel: Panel,
        recipe: Recipe,
        holes: Array | None,
        sphere: Sequence[int] | None = None,
        forecasts: bool = False,
        wanted: Array | None = None,
        fills: bool = True,
        tested: bool = True,
        thorough: bool = False,
        before: Callable[[Panel, Solver], None] = lambda panel, solver: None,
    ) -> "Treated":
        """Recode a panel, choose a solver and fit.

        Args:
            panel: The readings.
            recipe: The settings.
            holes: The points [M, D + 1] that will be predicted, or None if they may be anywhere.
            sphere: The numbers of the inputs that are longitude and latitude, if any are.
            forecasts: Whether times outside the record may be asked for later.
            wanted: The numbers of the channels whose errors are to be reported. None is all.
            fills: Whether points within the record may be asked for.
            tested: Whether the default model tests its candidates, or is its main process alone.
            thorough: Whether it reports the error of every channel, however many there are.
            before: Is given the recoded readings and their solver before the fit, and may refuse.
        """
        panel = replace(panel, kinds=tuple(kind.under(recipe.likelihood) for kind in panel.kinds))
        if panel.censored is not None and panel.censored.informs:
            panel = completed(panel, recipe.seed)
        treatment = treatment_of(panel, recipe, sphere)
        coded = treatment.forward(panel)
        points = None if holes is None else treatment.points(holes)
        solver = choose(problem_of(coded, recipe, None if forecasts else points))
        before(coded, solver)
        source = panel, holes
        request = Request(recipe, solver, points, forecasts, wanted, source, treatment)
        request = replace(request, fills=fills and tested, tested=tested)
        found = cls(treatment, fit_panel(coded, replace(request, thorough=thorough)))
        if panel.censored is None:
            return found
        # It was fitted to a draw, which varies as true values would, and predicts from the medians.
        return found.given(with_medians(panel) if panel.censored.informs else panel)

    @classmethod
    def restore(cls, state: Mapping[str, Any]) -> "Treated":
        """Return the model whose `state()` this is, from this release or an earlier one."""
        fitted = restore(state["fitted"])
        stored = state.get("treatment") or {}
        panel = as_predictor(fitted).panel
        if "codings" in stored:
            treatment, panel = migrated_treatment(stored, panel)
        else:
            treatment = restored(Chain, stored)
        if state.get("readings"):
            panel = restored(Panel, state["readings"])
        return cls(treatment.given(panel), fitted)

    def state(self) -> dict[str, Any]:
        """Return all that `restore` needs. Only recoded readings are stored a second time."""
        recoded = any(not isinstance(link, Bounds) for link in self.treatment.links)
        return {
            "fitted": self.fitted.state(),
            "treatment": self.treatment.state(),
            "readings": state_of(self.panel) if recoded or self.panel.censored else None,
        }

    @property
    def panel(self) -> Panel:
        """The readings, as the table has them."""
        return self.treatment.panel

    @cached_property
    def predictor(self) -> Predictor:
        """The model of the recoded readings, as a predictor."""
        return as_predictor(self.fitted)

    def given(self, panel: Panel) -> "Treated":
        """Return the model that predicts from other readings of the same channels, with no fit.

        Any censored ones are estimated first, by a process that is fitted to its own readings.
        """
        if panel.censored is not None and panel.censored.quantiles is None:
            if panel.censored.informs:
                panel = with_medians(completed(panel, 0, self.panel))
            else:
                panel = as_holes(panel, self.given(replace(panel, censored=None)).distribution)
        treatment = self.treatment.given(panel)
        coded = treatment.forward(panel)
        coded = coded[(coded.y > 0) | ~self.fitted.log[coded.channel]]
        if not len(coded.y):  # a total that was read once has no rate
            return Treated(treatment, self.fitted)
        if isinstance(self.fitted, Ensemble):
            own = self.fitted.panel
            own = replace(own, x=coded.x, y=coded.y, sigma=coded.sigma, drivers=coded.drivers)
            return Treated(treatment, self.fitted.conditioned(own))
        return Treated(treatment, self.fitted.given(coded.x, coded.y, coded.sigma))

    def distribution(self, x: Array) -> Distribution:
        """Return the distribution at the points x [M, D + 1]. Angles and totals do not wrap."""
        x = self.panel.checked(x)
        found = self.treatment.back(self.predictor.distribution, x)
        if self.panel.censored is None:
            return found
        return within_limits(found, x, self.panel, lambda one, at: self.given(one).distribution(at))

    def written(self, x: Array, values: Array) -> Array:
        """Return values [..., M] at the points x as the table holds them.

        Angles are within one turn and totals roll over, so an interval's lower end may be the
        larger.
        """
        values = np.array(values)
        totals = self.treatment.find(Totals)
        meters = totals.meters if totals else {}
        for c, rows in enumerate(rows_by_channel(x[:, -1].astype(int), self.panel.channels)):
            if len(rows):
                write = meters[c].written if c in meters else self.panel.kinds[c].written
                values[..., rows] = write(values[..., rows])
        return values
