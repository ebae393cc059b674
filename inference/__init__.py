"""Fitting and prediction. TensorFlow is imported only when a fit starts."""

from .choice import check
from .entry import Fitted, fit, restore
from .model import Model
from .prediction import Prediction
from .recipe import Recipe

__all__ = ["Fitted", "Model", "Prediction", "Recipe", "check", "fit", "restore"]
