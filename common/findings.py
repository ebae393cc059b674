"""The base of everything that mogp has to tell the user about a table or a fit."""

import logging
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from . import logger
from .stored import Stored


@dataclass(frozen=True)
class Finding(Stored, ABC):
    """A typed record of something that was guessed, set aside, measured or found.

    Its fields are the facts, which a table or a page can show in any form. `lines` is the plain
    wording that the terminal shows and that a stored run keeps.

    Attributes:
        level: The logging level at which it is told.
    """

    kinds: ClassVar[dict[str, Any]] = {}
    level: ClassVar[int] = logging.INFO

    @abstractmethod
    def lines(self) -> list[str]:
        """Return the finding in words."""

    def tell(self) -> None:
        """Log its lines."""
        for line in self.lines():
            logger.log(self.level, line)
