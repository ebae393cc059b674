"""Heavy metals in the soil of the Swiss Jura: a costly measurement predicted from cheaper ones.

The survey has 259 training sites and 100 validation sites. Its files are bundled with mogp.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ..common import Array, InputError
from ..common.checks import subset, whole
from .layout import stack
from .registry import BUNDLED
from .task import Target, Task

METALS = ("Cd", "Co", "Cr", "Cu", "Pb", "Ni", "Zn")
FOLDS = 5
CLUSTER = 0.1  # km; most validation sites are further than this from any training site


def load(
    seed: int,
    metal: str = "Cd",
    others: Sequence[str] = ("Ni", "Zn"),
    train_size: int = 259,
    test_size: int = 100,
    validation: bool = False,
) -> list[Task]:
    """Return one task: to predict a metal at the validation sites, where the others are known.

    The inputs are east and north in km, and the values are in mg/kg.

    Args:
        seed: It has no effect on the published split.
        metal: The one of `METALS` to predict. It is channel 0, and is seen at the training sites.
        others: The metals that are seen at all sites. Their channels follow the order of `METALS`.
        train_size: How many of the training sites to keep, from the first.
        test_size: How many of the validation sites to keep, from the first.
        validation: Whether to return instead a task for each of five folds of the training sites,
            on which settings can be chosen. The seed then deals the folds.

    Raises:
        InputError: If a metal is not known or is in both roles, or a size is out of range.
    """
    subset("dataset.metal", str(metal), METALS)
    others = subset("dataset.others", others, [name for name in METALS if name != metal])
    training = _table("training")[: whole("dataset.train_size", train_size, 3, 259)]
    held_out = _table("validation")[: whole("dataset.test_size", test_size, 2, 100)]
    everywhere = np.concatenate([training, held_out])
    task = Task(
        name=metal,
        x_train=stack(_sites(training), *[_sites(everywhere)] * len(others)),
        y_train=np.concatenate([training[metal], *(everywhere[name] for name in others)]),
        x_test=stack(_sites(held_out)),
        y_test=held_out[metal].copy(),
        targets=(Target(metal, np.arange(test_size)),),
        inputs=("East (km)", "North (km)"),
        channels=(metal, *others),
        unit="mg/kg",
        baseline="regression",
        note="Data: Atteia, Dubois and Webster 1994, with the split of Goovaerts 1997. "
        f"The baseline is least squares on {', '.join(others)} at the same site.",
        truth={"dataset": "jura"},
    )
    return _folds(task, len(training), seed) if validation else [task]


def _folds(task: Task, sites: int, seed: int) -> list[Task]:
    """Return tasks that each hide the metal at some of the first `sites` training points.

    Many training sites lie a few metres apart. They are hidden together, or each would be predicted
    from its twin, as no validation site can be.
    """
    from scipy.cluster.hierarchy import fclusterdata

    cluster = fclusterdata(task.x_train[:sites, :2], CLUSTER, "distance", method="single") - 1
    if cluster.max() < FOLDS:
        raise InputError(f"{FOLDS} folds need more sites: raise dataset.train_size.")
    fold = np.random.default_rng(seed).permutation(cluster.max() + 1)[cluster] % FOLDS
    note = (
        f"{task.note} Scored on {FOLDS} folds of the training sites, not on the validation sites."
    )
    tasks = []
    for number in range(FOLDS):
        hidden = np.flatnonzero(fold == number)
        one = replace(
            task,
            name=f"{task.name} fold {number + 1}",
            x_train=np.delete(task.x_train, hidden, axis=0),
            y_train=np.delete(task.y_train, hidden),
            x_test=task.x_train[hidden],
            y_test=task.y_train[hidden],
            targets=(Target(task.name, np.arange(len(hidden))),),
            note=note,
            truth={},
        )
        tasks.append(one)
    return tasks


def region() -> Array:
    """Return the centres [5957, 2] of the 50 m cells that cover the surveyed region, in km."""
    return _sites(_table("grid"))


@cache
def _table(part: str) -> Array:
    return np.genfromtxt(BUNDLED / f"jura_{part}.csv", delimiter=",", names=True)


def _sites(table: Array) -> Array:
    return np.column_stack([table["Xloc"], table["Yloc"]])
