"""Predict a channel from the others at the same input, by a Gaussian process over their values.

It is a `structural` kernel of one channel, whose inputs are the table's own and then the other
channels. Its shapes are a line and smooth curves in those, and the usual shapes for what they leave
unexplained. This is the idea of GPAR (Requeima et al. 2019).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...common import Array, channel_of
from ...common.stored import transient
from ...inference import Prediction
from ...inference.data import Data, Scaling
from ...inference.simultaneous import BRIDGED, Simultaneous
from ...inference.solvers import Process, Solver
from ...inference.solvers.exact import Exact
from ...inference.solvers.vecchia import Vecchia
from ...inference.structural.amplitudes import Amplitudes
from ...inference.structural.fitting import Learner
from ...inference.structural.newton import ITERATIONS
from ...kernels.structure import Shape, Structure
from ...tables.panel import Panel
from ..parallel import logger
from ..predictor import NEVER, Predictor, Prior, Request
from .moments import completed, moments
from .structural import REFIT_STEPS

LINE = 0.5  # the usual deviation of the line in the predictors
CURVES = ((2.0, 0.15), (0.7, 0.05))  # the lengthscale and the usual deviation of each curve
REST = 0.4  # the share of their usual size that the table's own shapes keep
MOST_PREDICTORS = 12
PRESENT = 0.7  # a predictor has to be there at this share of the channel's holes
MOST_EXACT = 800  # values of one channel
MOST_SITES = 5000
# Whether each variant is curved, and whether it has the table's own shapes for what it leaves over.
VARIANTS = {
    "nonlinear link": (True, True),
    "regression": (False, True),
    "bare nonlinear link": (True, False),
}


@dataclass(frozen=True, eq=False)
class ChannelLink:
    """One channel's process.

    Attributes:
        channel: The channel's number.
        predictors: The numbers of the m channels that it reads.
        structure: Its kernel, of D + m inputs.
        noise: Its noise variance [1, 1].
        start: Its parameters, from which another fit may start.
    """

    channel: int
    predictors: Array
    structure: Structure
    noise: Array
    start: Array | None = transient()


@dataclass(frozen=True, eq=False)
class Link(Predictor):
    """A process over the other channels, for each of some channels.

    Attributes:
        scaling: The map to scaled units.
        links: The processes.
        mean: The channels' mean [C], in scaled units.
        covariance: Their covariance [C, C], by which a missing predictor is guessed.
        counts: How many readings of each channel [C] it was fitted to.
        faint: A factor on the predictors, so that Vecchia's neighbours are near in the inputs.
        bridged: The longest gap in a predictor that is interpolated, in its spacings.
        most_exact: The most readings of a channel that it predicts from with no approximation.
    """

    kind = "link"
    fourier = False
    regresses = True

    scaling: Scaling
    links: list[ChannelLink]
    mean: Array
    covariance: Array
    counts: Array
    faint: float = 1e-4
    bridged: float = BRIDGED
    most_exact: int = 3 * MOST_EXACT

    @classmethod
    def candidates(cls, panel: Panel, request: Request, main: Any) -> list[Predictor]:
        """Return each variant for each of the main process's choices of logarithms, fitted."""
        C = panel.channels
        predictors = _predictors(panel, request.holes) if request.fills else {}
        linked = np.isin(np.arange(C), list(predictors))
        prior = Prior(lone=np.where(linked, -2.0, NEVER), deep=1.0)
        found: list[Predictor] = []
        joints = {bool(one.log.any()): one.joint for one in (main, *main.others)}
        for logs, joint in joints.items() if predictors else ():
            for name, (curved, rest) in VARIANTS.items():
                logger.debug(f"Fitting the {name}")
                links = []
                for channel, others in predictors.items():
                    shapes = _shapes(joint.learner.shapes, len(others), curved, rest, cls.faint)
                    kernel = Structure(shapes, np.empty(0), np.zeros((1, len(shapes[0].rate))))
                    links.append(ChannelLink(channel, others, kernel, np.empty(0)))
                label = f"{name}, logs" if logs else name
                unfitted = cls(joint.model.scaling, links, np.zeros(C), np.eye(C), np.zeros(C))
                found.append(replace(unfitted, label=label, prior=prior, panel=panel).fit(request))
        return found

    def fit(self, request: Request) -> "Link":
        """Learn each channel's amplitudes, in a few steps if the whole table's are known."""
        counts = self.panel.counts
        if np.array_equal(counts, self.counts):
            return self
        places = np.unique(self.scaling.inputs(self.panel.x)[:, :-1], axis=0)
        mean, covariance = moments(self._values.at(places[:: len(places) // MOST_SITES + 1]))
        found = replace(self, links=[], mean=mean, covariance=covariance, counts=counts)
        for link in self.links:
            data = found._training(link)
            kernel = link.structure
            amplitudes = Amplitudes([one.usual for one in kernel.shapes], np.ones((1, 1)))
            solver = _solver(data, MOST_EXACT)
            learner = Learner(kernel.shapes, kernel.delay, amplitudes, solver, request.recipe)
            best = learner.learn(
                data, link.start, ITERATIONS if link.start is None else REFIT_STEPS
            )
            structure, noise = learner.parts(best)
            found.links.append(replace(link, structure=structure, noise=noise, start=best.vector))
        return found

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the prediction. A channel that has no link gets its mean and its variance."""
        channel = channel_of(x)
        inputs = self.scaling.inputs(x)[:, :-1]
        mean = self.mean[channel]
        variance = self.covariance.diagonal()[channel]
        for link in self.links:
            rows = channel == link.channel
            if not rows.any():
                continue
            points, lacking, line, left = self._points(inputs[rows], link)
            mean[rows] = line
            variance[rows] = left + lacking
            if len(self._values.channels[link.channel]):
                data = self._training(link)
                process = Process.of_structure(link.structure, link.noise)
                posterior = _solver(data, self.most_exact).condition(process, data)
                rest, spread = posterior.predict(points, noise)
                mean[rows] += rest
                variance[rows] = spread + lacking
        return self.scaling.prediction(channel, mean, variance)

    @cached_property
    def _values(self) -> Simultaneous:
        data = self.scaling.data(self.panel.x, self.panel.y, self.panel.sigma)
        return Simultaneous(data, len(self.mean), self.bridged)

    def _training(self, link: ChannelLink) -> Data:
        own = self._values.channels[link.channel]
        points, lacking, line, _ = self._points(own.inputs, link)
        return Data(points, own.y - line, own.known_noise + lacking)

    def _points(self, inputs: Array, link: ChannelLink) -> tuple[Array, ...]:
        """Return a link's points [M, D + m + 1], and what the regression says of them.

        That is the variance [M] from absent predictors, the value [M] that the link starts from,
        and the variance that is left with every predictor.
        """
        used = np.append(link.predictors, link.channel)
        covariance = self.covariance[np.ix_(used, used)]
        table = self._values.at(inputs, used)
        table[:, -1] = np.nan
        table, spreads, pattern = completed(table, self.mean[used], covariance)
        left = 1 / np.linalg.inv(covariance)[-1, -1]
        points = np.column_stack([inputs, self.faint * table[:, :-1], np.zeros(len(inputs))])
        # A link infers its line from the readings, and a shorter table may have too few for that.
        # There it starts from the regression that the fit found, and models only what is left.
        thinned = len(self._values.channels[link.channel]) < self.counts[link.channel]
        line = table[:, -1] if thinned else np.zeros(len(inputs))
        return points, (spreads[pattern, -1, -1] - left).clip(0), line, left


def _predictors(panel: Panel, holes: Array | None) -> dict[int, Array]:
    """Return the channels that the link of each channel with holes should read, if it has any.

    They are those that are mostly there both at its readings and at its `holes` [M, D + 1].
    """
    plain = Scaling.of(panel.x, panel.y, np.zeros(panel.channels, dtype=bool))
    values = Simultaneous(plain.data(panel.x, panel.y, None))
    found = {}
    for channel, own in enumerate(values.channels):
        own = own[np.arange(0, len(own), len(own) // MOST_SITES + 1)]
        table = values.at(own.inputs)
        usable = np.isfinite(table).mean(axis=0) >= 0.5
        if holes is not None:
            wanted = plain.inputs(holes[channel_of(holes) == channel])[:, :-1]
            if not len(wanted):
                continue
            there = np.isfinite(values.at(wanted[:: len(wanted) // MOST_SITES + 1]))
            usable &= there.mean(axis=0) >= PRESENT
        usable[channel] = False
        likeness = np.abs((own.y - own.y.mean()) @ np.nan_to_num(table))
        ranked = np.argsort(-likeness, kind="stable")
        if usable.any():
            found[channel] = np.sort(ranked[usable[ranked]][:MOST_PREDICTORS])
    return found


def _solver(data: Data, most: int) -> Solver:
    return Exact() if len(data) <= most else Vecchia(blocks=20)


def _shapes(own: list[Shape], count: int, curved: bool, rest: bool, faint: float) -> list[Shape]:
    """Return the table's own shapes, blind to `count` predictors, and then the predictors'."""
    found = [replace(one.widened(count), usual=REST * one.usual) for one in own if rest]
    rate = np.pad(np.ones(count), (len(own[0].rate), 0)) / faint / np.sqrt(count)
    found.append(Shape(rate, None, LINE))
    if curved:
        found += [Shape(rate / length, 2.5, usual) for length, usual in CURVES]
    return found
