"""The unit of work that an engine takes: a function that any process can call."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Call:
    """One piece of work, such as a run or the models of a few groups.

    Attributes:
        function: Does it, and returns its result. It and the result have to be picklable.
        cost: A very rough time for it, in seconds on one core.
        family: What the calls have in common whose costs are wrong by the same factor.
        size: How many things it counts as on the progress bar.
    """

    function: Callable[[], Any]
    cost: float = 1.0
    family: Hashable = None
    size: int = 1


@dataclass(frozen=True)
class Died:
    """The result of a call whose workers kept dying."""

    cause: str
