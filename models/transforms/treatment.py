"""What is done to a table's readings before a fit, and to the fit's predictions afterwards."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ...common import Array, channel_of
from ...common.kinds import ANGLE, GAUSSIAN, NUMBER, Kind
from ...inference.data import rows_by_channel
from ...inference.entry import Fitted
from ...inference.solvers import Problem, Solver
from ...inference.solvers.fourier import Fourier
from .coding import Coding, bounds_by_channel, on_channel, recoded
from .outcome import Outcome, traces_of
from .piles import Pile
from .sphere import Globe


@dataclass(frozen=True, eq=False)
class Treatment:
    """The recoding of C channels and of the inputs, with what was learned of their bounds.

    Make one with `of`, fit a model to its `problem`, and pass that to `learned`. `outcome` then
    predicts in the table's own terms.

    Attributes:
        codings: How each channel is recoded.
        globe: Which inputs are longitude and latitude, if any are.
        piles: The regressions of the channels that are often at a bound.
    """

    codings: tuple[Coding, ...] = ()
    globe: Globe | None = None
    piles: tuple[Pile, ...] = ()

    @classmethod
    def of(
        cls, problem: Problem, kinds: Sequence[Kind], sphere: Sequence[int] | None
    ) -> "Treatment":
        """Return the treatment of a problem's readings, as far as its kernel and solver allow.

        `kinds` has the kind of each channel, and `sphere` the numbers of the inputs that are
        longitude and latitude.
        """
        x, y, recipe, C = problem.x, problem.y, problem.recipe, len(kinds)
        kinds = [kind.under(recipe.likelihood) for kind in kinds]
        gridded = recipe.inference.get("solver") == "kronecker" or not recipe.local
        groups = zip(kinds, rows_by_channel(channel_of(x), C), strict=True)
        log = recipe.transform == "log"
        codings = [Coding.of(kind, x[rows, 0], y[rows], log) for kind, rows in groups]
        angles = [c for c, kind in enumerate(kinds) if kind.form == ANGLE]
        if angles and C + len(angles) <= _most_channels(problem, C, len(angles), gridded):
            for sine, c in enumerate(angles, C):
                codings[c] = replace(codings[c], sine=sine)
        room = not gridded and (recipe.about.inputs or np.inf) >= x.shape[1]
        globe = Globe.of(x, sphere[0], sphere[1], room) if sphere else None
        return cls(tuple(codings), globe)._holding(x, y)

    @classmethod
    def plain(cls, channels: int) -> "Treatment":
        """Return the treatment that changes nothing, for a model of this many channels."""
        return cls((Coding(Kind()),) * channels)

    def problem(self, problem: Problem) -> Problem:
        """Return the problem to fit in place of the one that this treatment was made for."""
        x, y, sigma = recoded(self.codings, problem.x, problem.y, problem.sigma)
        metric = self.globe.metric(x.shape[1] - 1) if self.globe else None
        laws = [one.kind.likelihood or GAUSSIAN for one in self.codings]
        laws += [GAUSSIAN for one in self.codings if one.sine]
        return replace(
            problem, x=self._placed(x), y=y, sigma=sigma, metric=metric, likelihoods=tuple(laws)
        )

    def holes(self, holes: Array) -> Array:
        """Return the points that the fit will be asked about, for the table's holes [M, D + 1]."""
        sines = [
            on_channel(holes[channel_of(holes) == c], one.sine)
            for c, one in enumerate(self.codings)
            if one.sine
        ]
        return self._placed(np.vstack([holes, *sines]))

    def names(self, names: Sequence[str]) -> list[str]:
        """Return a name for each fitted channel, given those of the table's C channels."""
        pairs = list(zip(names, self.codings, strict=True))
        own = [name + one.suffix for name, one in pairs]
        return own + [f"{name} (sine)" for name, one in pairs if one.sine]

    @threadpool_limits.wrap(1)
    def learned(self, fitted: Fitted, seed: int) -> "Treatment":
        """Return the treatment with a regression for each channel that is often at a bound."""
        y, channel = fitted.spectral.y, channel_of(fitted.spectral.x)
        bounds = bounds_by_channel(self.codings, len(fitted.log))
        reached = (np.unique(channel[y == one[channel]]).tolist() for one in bounds.T)
        places = [(c, side) for side, channels in enumerate(reached) for c in channels]
        places = [one for one in places if self.codings[one[0]].kind.likelihood in (None, GAUSSIAN)]
        traces, rng = traces_of(fitted) if places else [], np.random.default_rng(seed)
        piles = (Pile.fit(traces, c, side, float(bounds[c, side]), rng) for c, side in places)
        return replace(self, piles=tuple(filter(None, piles)))

    def outcome(self, fitted: Fitted, x: Array) -> Outcome:
        """Return what a model that was fitted to `problem` says at the points x [M, D + 1].

        Raises:
            InputError: If the points have the wrong number of inputs, or are not finite.
            FitError: If a prediction is not finite.
        """
        return Outcome(fitted, self.codings, self.piles, self._placed(x))

    def given(
        self, fitted: Fitted, x: Array, y: Array, sigma: Array | None
    ) -> tuple["Treatment", Fitted]:
        """Return the treatment and the model that predict from other readings, with no new fit."""
        groups = zip(self.codings, rows_by_channel(channel_of(x), len(self.codings)), strict=True)
        codings = tuple(replace(one, kind=one.kind.admitting(y[rows])) for one, rows in groups)
        piles = tuple(one for one in self.piles if one.bound in codings[one.channel].bounds)
        found = replace(self, codings=codings, piles=piles)._holding(x, y)
        x, y, sigma = recoded(found.codings, x, y, sigma)
        usable = (y > 0) | ~fitted.log[channel_of(x)]
        if not usable.any():  # a total that was read once has no rate
            return found, fitted
        sigma = None if sigma is None else sigma[usable]
        return found, fitted.given(self._placed(x[usable]), y[usable], sigma)

    def readings(self, fitted: Fitted) -> list[Array]:
        """Return each channel's readings [n, D + 1]: their inputs, and then their value."""
        x, y = fitted.spectral.x, fitted.spectral.y
        groups = rows_by_channel(channel_of(x), len(fitted.log))
        return [
            np.column_stack([x[rows, :-1], y[rows]]) if one.readings is None else one.readings
            for one, rows in zip(self.codings, groups, strict=False)
        ]

    def state(self) -> dict[str, Any]:
        """Return all that `restore` needs, as nested JSON values and arrays."""
        return asdict(self)

    @classmethod
    def restore(cls, state: Mapping[str, Any]) -> "Treatment":
        """Return the treatment whose `state()` this is."""
        return cls(
            tuple(Coding(**{**one, "kind": Kind(**one["kind"])}) for one in state["codings"]),
            state["globe"] and Globe(**state["globe"]),
            tuple(Pile(**one) for one in state["piles"]),
        )

    def _placed(self, x: Array) -> Array:
        return self.globe.placed(x) if self.globe else x

    def _holding(self, x: Array, y: Array) -> "Treatment":
        """Return the treatment holding those readings that the fit will not hold as they are."""
        codings, solid = [], self.globe and self.globe.solid
        groups = rows_by_channel(channel_of(x), len(self.codings))
        for one, rows in zip(self.codings, groups, strict=True):
            if solid or one.kind.form != NUMBER:
                inputs = (self.globe.joined(x[rows]) if self.globe else x[rows])[:, :-1]
                one = replace(one, readings=np.column_stack([inputs, y[rows]]))
            codings.append(one)
        return replace(self, codings=tuple(codings))


def _most_channels(problem: Problem, channels: int, sines: int, gridded: bool) -> int:
    """Return how many channels the kernel and the solver take, for a table with some angles."""
    recipe = problem.recipe
    if gridded and channels == 1:
        return 1
    even = (recipe.even or recipe.banded) and problem.sigma is None
    wide = even and channels + sines > Solver.most_channels and problem.steps
    return recipe.about.channels or (Fourier if wide else Solver).most_channels
