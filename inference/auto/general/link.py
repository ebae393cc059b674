"""Predict a channel from the others at the same input, by a Gaussian process over their values.

It is a `structural` kernel of one channel, whose inputs are the table's own and then the other
channels. Its shapes are a line and smooth curves in those, and the usual shapes for what they leave
unexplained. This is the idea of GPAR (Requeima et al. 2019).
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ....common import Array, channel_of
from ....kernels.structure import Shape, Structure
from ...data import Data, Scaling
from ...prediction import Prediction
from ...simultaneous import Simultaneous
from ...solvers import Process, Solver
from ...solvers.exact import Exact
from ...solvers.vecchia import Vecchia
from ...structural.amplitudes import Amplitudes
from ...structural.fitting import Joint, Learner
from ...trust import Trust
from ..regression import completed, moments

LINE = 0.5  # the usual deviation of the line in the predictors
CURVES = ((2.0, 0.15), (0.7, 0.05))  # the lengthscale and the usual deviation of each curve
REST = 0.4  # the share of their usual size that the table's own shapes keep
MOST_PREDICTORS = 12
PRESENT = 0.7  # a predictor has to be there at this share of the channel's holes
MOST_EXACT = 800  # values of one channel
MOST_SITES = 5000
FAINT = 1e-4  # a factor on the predictors, so that Vecchia's neighbours are near in the inputs


@dataclass(frozen=True, eq=False)
class Link:
    """One channel's process.

    Attributes:
        channel: The channel's number.
        predictors: The numbers of the m channels that it reads.
        structure: Its kernel, of D + m inputs.
        noise: Its noise variance [1, 1].
    """

    channel: int
    predictors: Array
    structure: Structure
    noise: Array


@dataclass(frozen=True, eq=False)
class Linked:
    """A `Link` for each of some channels, and the readings that they predict from.

    Attributes:
        x: The observed points [N, D + 1], in the user's units.
        y: The observed values [N].
        sigma: Their known errors [N], or None.
        scaling: The map to scaled units.
        mean: The channels' mean [C], in scaled units.
        covariance: Their covariance [C, C], by which a missing predictor is guessed.
        links: The processes.
        thinned: The channels that `given` has left with fewer readings than they were fitted to.
    """

    x: Array
    y: Array
    sigma: Array | None
    scaling: Scaling
    mean: Array
    covariance: Array
    links: list[Link]
    thinned: Sequence[int] = ()

    @classmethod
    def fit(
        cls, joint: Joint, rows: Array, predictors: Mapping[int, Array], curved: bool, rest: bool
    ) -> "Linked":
        """Fit links to some `rows` of a joint fit's readings, with its shapes and its scaling.

        `predictors` has the channels to read, by the number of each channel that gets a link. If
        not `curved`, the links are linear. Without `rest`, what they leave over is plain noise.
        """
        model, C = joint.model.only(rows), len(joint.model.log)
        linked = cls(model.x, model.y, model.sigma, model.scaling, np.zeros(C), np.eye(C), [])
        places = np.unique(model.scaling.inputs(model.x)[:, :-1], axis=0)
        mean, covariance = moments(linked._values.at(places[:: len(places) // MOST_SITES + 1]))
        linked = replace(linked, mean=mean, covariance=covariance)
        for channel, others in predictors.items():
            data = linked._training(channel, others)
            shapes = _shapes(joint.learner.shapes, len(others), curved, rest)
            amplitudes = Amplitudes([one.usual for one in shapes], np.ones((1, 1)))
            delay = np.zeros((1, data.inputs.shape[1]))
            learner = Learner(
                shapes, delay, amplitudes, _solver(data, MOST_EXACT), joint.learner.recipe
            )
            linked.links.append(Link(channel, others, *learner.parts(learner.learn(data, None))))
        return linked

    def given(self, x: Array, y: Array, sigma: Array | None = None) -> "Linked":
        """Return the model conditioned on other observations, with no parameter changed.

        A link infers its line from the readings, and a short table has too few for that. So there
        it starts from the regression that the fit found, and models only what is left over.
        """
        now, before = (np.bincount(channel_of(it), minlength=len(self.mean)) for it in (x, self.x))
        thinned = sorted({*self.thinned, *np.flatnonzero(now < before).tolist()})
        return replace(self, x=x, y=y, sigma=sigma, thinned=thinned)

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the prediction at the points x [M, D + 1], in the user's units.

        A channel that has no link gets its mean and its whole variance.
        """
        channel, inputs = channel_of(x), self.scaling.inputs(x)[:, :-1]
        mean, variance = self.mean[channel], self.covariance.diagonal()[channel]
        for link in self.links:
            rows = channel == link.channel
            if not rows.any():
                continue
            points, lacking, line, left = self._points(inputs[rows], link.channel, link.predictors)
            mean[rows], variance[rows] = line, left + lacking
            if len(self._values.channels[link.channel]):
                data = self._training(link.channel, link.predictors)
                process = Process.of_structure(link.structure, link.noise)
                posterior = _solver(data, 3 * MOST_EXACT).condition(process, data)
                rest, found = posterior.predict(points, noise)
                mean[rows], variance[rows] = line + rest, found + lacking
        return self.scaling.prediction(channel, mean, variance)

    def state(self) -> dict[str, Any]:
        """Return the whole model as JSON values and arrays, from which `restore` rebuilds it."""
        return {"kind": "linked", **asdict(self)}

    @classmethod
    def restore(cls, state: Mapping[str, Any], trusted: Trust = False) -> "Linked":
        """Return the model whose `state()` this is. It imports nothing, so needs no trust."""
        links = [
            Link(**{**one, "structure": Structure.restore(one["structure"])})
            for one in state["links"]
        ]
        fields = {**state, "scaling": Scaling.restore(state["scaling"]), "links": links}
        del fields["kind"]
        return cls(**fields)

    @cached_property
    def _values(self) -> Simultaneous:
        return Simultaneous(self.scaling.data(self.x, self.y, self.sigma), len(self.mean))

    def _training(self, channel: int, others: Array) -> Data:
        own = self._values.channels[channel]
        points, lacking, line, _ = self._points(own.inputs, channel, others)
        return Data(points, own.y - line, own.known_noise + lacking)

    def _points(self, inputs: Array, channel: int, others: Array) -> tuple[Array, ...]:
        """Return a link's points [M, D + m + 1], and what the regression says of them.

        That is the variance [M] from absent predictors, the value [M] that the link starts from,
        and the variance that is left with every predictor.
        """
        used = np.append(others, channel)
        table, covariance = self._values.at(inputs)[:, used], self.covariance[np.ix_(used, used)]
        table[:, -1] = np.nan
        table, spreads, pattern = completed(table, self.mean[used], covariance)
        left = 1 / np.linalg.inv(covariance)[-1, -1]
        points = np.column_stack([inputs, FAINT * table[:, :-1], np.zeros(len(inputs))])
        line = table[:, -1] * (channel in self.thinned)
        return points, (spreads[pattern, -1, -1] - left).clip(0), line, left


def predictors_for(data: Data, holes: Array | None, channels: list[int]) -> dict[int, Array]:
    """Return the channels that each of some channels' links should read, if it has any.

    They are those that are mostly there both at its readings and at its scaled `holes` [M, D + 1].
    """
    values, found = Simultaneous(data), {}
    for channel in channels:
        own = values.channels[channel]
        own = own[np.arange(0, len(own), len(own) // MOST_SITES + 1)]
        table = values.at(own.inputs)
        usable = np.isfinite(table).mean(axis=0) >= 0.5
        if holes is not None and len(wanted := holes[channel_of(holes) == channel, :-1]):
            usable &= (
                np.isfinite(values.at(wanted[:: len(wanted) // MOST_SITES + 1])).mean(axis=0)
                >= PRESENT
            )
        usable[channel] = False
        likeness = np.abs((own.y - own.y.mean()) @ np.nan_to_num(table)) * usable
        if usable.any():
            found[channel] = np.sort(
                np.argsort(-likeness - usable, kind="stable")[: min(usable.sum(), MOST_PREDICTORS)]
            )
    return found


def _solver(data: Data, most: int) -> Solver:
    return Exact() if len(data) <= most else Vecchia(blocks=20)


def _shapes(own: list[Shape], count: int, curved: bool, rest: bool) -> list[Shape]:
    """Return the table's own shapes, blind to `count` predictors, and then the predictors'."""
    found = []
    for one in own if rest else []:
        frequency = None if one.frequency is None else np.pad(one.frequency, (0, count))
        rate, usual = np.pad(one.rate, (0, count)), REST * one.usual
        found.append(replace(one, rate=rate, frequency=frequency, usual=usual))
    D = len(own[0].rate)
    rate = np.pad(np.ones(count), (D, 0)) / FAINT / np.sqrt(count)
    found.append(Shape(rate, None, LINE))
    if curved:
        found += [Shape(rate / length, 2.5, usual) for length, usual in CURVES]
    return found
