"""Measures how well runs predict their held-out values, and compares kernels.

Start at `metrics.py`, which scores one prediction. `Results` holds an experiment's runs, `Scores`
arranges their metrics as a table, and `significance.py` tests the differences between its rows.
`baselines.py` has the reference predictions that the kernels are set beside.
"""

from .metrics import score
from .results import Results
from .scores import Row, Scores

__all__ = ["Results", "Row", "Scores", "score"]
