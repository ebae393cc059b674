"""scoring."""

from .metrics import score
from .results import Results
from .scores import Row, Scores

__all__ = ["Results", "Row", "Scores", "score"]
