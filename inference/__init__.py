"""Fitting and prediction. TensorFlow is imported only when a fit starts."""

from .entry import Fitted, fit, restore
from .fitted import FittedProcess
from .prediction import Prediction
from .recipe import Recipe
from .solvers.choice import check

__all__ = ["Fitted", "FittedProcess", "Prediction", "Recipe", "check", "fit", "restore"]
