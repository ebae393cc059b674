"""The interface of a transform, and a chain of them."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, TypeVar

from ...common import Array
from ...common.findings import Finding
from ...common.stored import Stored, transient
from ...tables.panel import Panel
from ..distribution import Distribution

Predict = Callable[[Array], Distribution]  # from points [M, D + 1]
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Transform(Stored, ABC):
    """A change of a panel's readings before a fit, which is undone on the fit's predictions.

    A subclass is a frozen dataclass with a `kind`. Its fields are stored with a model.
    """

    kinds: ClassVar[dict[str, Any]] = {}

    @abstractmethod
    def forward(self, panel: Panel) -> Panel:
        """Return the readings as the model takes them. Any new channels come last."""

    @abstractmethod
    def back(self, predict: Predict, x: Array) -> Distribution:
        """Return the distribution at the points x [M, D + 1], in the terms of the readings.

        `predict` gives the model's distribution at any points, in the terms of `forward`.
        """

    def points(self, x: Array) -> Array:
        """Return about where the model will be asked, if `back` is asked at the points x."""
        return x

    def given(self, panel: Panel) -> "Transform":
        """Return the transform for other readings, with nothing learned anew."""
        return self

    @property
    def findings(self) -> list[Finding]:
        """What the user should be told of it, once it is fitted."""
        return []


@dataclass(frozen=True, eq=False)
class Chain(Transform):
    """Several transforms, each of which takes the readings as the one before left them.

    Attributes:
        links: The transforms. With none, the chain changes nothing.
        panel: The readings that it was last given, as they were before any transform.
    """

    kind = "chain"

    links: tuple[Transform, ...] = ()
    panel: Panel = transient()

    def forward(self, panel: Panel) -> Panel:
        """Return the readings after all the transforms."""
        for link in self.links:
            panel = link.forward(panel)
        return panel

    def back(self, predict: Predict, x: Array) -> Distribution:
        """Return the distribution with all the transforms undone, the last one first."""
        for link in reversed(self.links):
            predict = partial(link.back, predict)
        return predict(x)

    def points(self, x: Array) -> Array:
        """Return the points after all the transforms."""
        for link in self.links:
            x = link.points(x)
        return x

    def given(self, panel: Panel) -> "Chain":
        """Return the chain for other readings."""
        links = []
        coded = panel
        for link in self.links:
            links.append(link.given(coded))
            coded = links[-1].forward(coded)
        return Chain(tuple(links), panel=panel)

    @property
    def findings(self) -> list[Finding]:
        """Those of all its transforms."""
        return [finding for link in self.links for finding in link.findings]

    def find(self, kind: type[T]) -> T | None:
        """Return its transform of this class, or None if it has none."""
        return next((link for link in self.links if isinstance(link, kind)), None)
