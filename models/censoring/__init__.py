"""Learn from readings that give only a limit, as "<0.05" does, and estimate them within it.

`learning` fits a Gaussian process to such a table by stochastic EM, on the scale that `tails`
chooses. `propagation` finds its posterior. The default model is then fitted to a table that one
draw has completed, and `estimates` joins the two models' distributions.
"""

from .estimates import as_holes, within_limits
from .learning import completed, with_medians

__all__ = ["as_holes", "completed", "with_medians", "within_limits"]
