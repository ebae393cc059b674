"""The default model for users' tables, and the transforms that serve any kernel.

Start with `ensemble`, which is `kernel=auto`. docs/architecture.md follows one fill through it.

    predictor     The interface of everything that predicts. `predictors` has the candidates.
    transforms    Bounds, angles, totals, the sphere, powers and level shifts. They pass on a
                  `distribution`, and `treated` joins them to a fitted model.
    validation    Hides readings as `splits` says, so that predictions can be tested.
    stacking      The weights and the intervals' widths, by the facts in `holes`. They are learned
                  from `trials`.
    scores        The error of what would be written, beside that of the `baseline`.
    findings      What the user is told.
    migration     Opens the models of earlier releases.
    explain       Finds periods, trends, correlations and leads in a fitted model.

`entry` fits or restores a model of any kernel, `members` gathers and fits the candidates, and
`parallel` shares that work among the cores.
"""

from .ensemble import Ensemble
from .entry import Fitted, fit, restore
from .predictor import Predictor, Prior, Request

__all__ = ["Ensemble", "Fitted", "Predictor", "Prior", "Request", "fit", "restore"]
