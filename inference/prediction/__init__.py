"""What a model predicts.

Start with `distributions`, which has `Prediction`. `families` has the likelihoods of counts, of
classes and of noise with heavy tails, which a prediction may have in place of the Gaussian.
"""

from .distributions import Z95, Prediction

__all__ = ["Z95", "Prediction"]
