"""Heavy metals in the soil of the Swiss Jura: a costly measurement predicted from cheaper ones.

The survey has 259 training sites and 100 validation sites. Its files are bundled with mogp.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ..common import Array
from ..common.checks import subset, whole
from .layout import stack
from .registry import BUNDLED
from .task import Target, Task

METALS = ("Cd", "Co", "Cr", "Cu", "Pb", "Ni", "Zn")


def load(
    seed: int,
    metal: str = "Cd",
    others: Sequence[str] = ("Ni", "Zn"),
    train_size: int = 259,
    test_size: int = 100,
) -> list[Task]:
    """Return one task: to predict a metal at the validation sites, where the others are known.

    The inputs are east and north in km, and the values are in mg/kg.

    Args:
        seed: Not used, since the split is the published one.
        metal: The one of `METALS` to predict. It is channel 0, and is seen at the training sites.
        others: The metals that are seen at all sites. Their channels follow the order of `METALS`.
        train_size: How many of the training sites to keep, from the first.
        test_size: How many of the validation sites to keep, from the first.

    Raises:
        InputError: If a metal is not known or is in both roles, or a size is out of range.
    """
    subset("dataset.metal", str(metal), METALS)
    others = subset("dataset.others", others, [name for name in METALS if name != metal])
    training = _table("training")[: whole("dataset.train_size", train_size, 3, 259)]
    validation = _table("validation")[: whole("dataset.test_size", test_size, 2, 100)]
    everywhere = np.concatenate([training, validation])
    task = Task(
        name=metal,
        x_train=stack(_sites(training), *[_sites(everywhere)] * len(others)),
        y_train=np.concatenate([training[metal], *(everywhere[name] for name in others)]),
        x_test=stack(_sites(validation)),
        y_test=validation[metal].copy(),
        targets=(Target(metal, np.arange(test_size)),),
        inputs=("East (km)", "North (km)"),
        channels=(metal, *others),
        unit="mg/kg",
        baseline="regression",
        note="Data: Atteia, Dubois and Webster 1994, with the split of Goovaerts 1997. "
        f"The baseline is least squares on {', '.join(others)} at the same site.",
        truth={"dataset": "jura"},
    )
    return [task]


def region() -> Array:
    """Return the centres [5957, 2] of the 50 m cells that cover the surveyed region, in km."""
    return _sites(_table("grid"))


@cache
def _table(part: str) -> Array:
    return np.genfromtxt(BUNDLED / f"jura_{part}.csv", delimiter=",", names=True)


def _sites(table: Array) -> Array:
    return np.column_stack([table["Xloc"], table["Yloc"]])
