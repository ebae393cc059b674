"""Make a Gaussian process serve quantities that are not unbounded numbers, and draw from any model.

Start with `treatment.Treatment`. Before a fit it recodes the readings: an angle as its cosine and
sine (`angles`), a running total as its rate (`totals`), and longitude and latitude as a place
(`sphere`). Afterwards it turns the predictions back. `marginals` keeps each within its bounds, with
the chance of being at a bound from `piles`, and `draws` ties the points together.
"""

from .treatment import Treatment

__all__ = ["Treatment"]
