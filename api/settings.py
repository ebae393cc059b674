"""From keyword arguments and overrides to what decides a fit."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..common import InputError
from ..datasets.tables.cells import point_at
from ..datasets.tables.observations import Observations
from ..experiments.config import Folders, compose
from ..experiments.config.overrides import leaves
from ..inference import Recipe


def as_overrides(overrides: Sequence[str], settings: Mapping[str, Any]) -> list[str]:
    """`Q=[1, 3], fit={"restarts": 2}` become `Q=1,3` and `fit.restarts=2`."""
    lines = [overrides] if isinstance(overrides, str) else list(overrides)
    for key, value in leaves(settings):
        values = value if isinstance(value, list | tuple | range) else [value]
        lines.append(f"{key}={','.join('null' if one is None else str(one) for one in values)}")
    for line in lines:
        if "=" not in line and not line.startswith("~"):
            raise InputError(
                f"Cannot place {line!r}. Join columns with commas, as in --y a,b, and quote a "
                "name with spaces. A setting is KEY=VALUE."
            )
    return ["kernel=auto", *lines]


def recipe_for(overrides: Sequence[str], config_dirs: Folders) -> Recipe:
    config = compose(overrides, config_dirs)
    if config.choices.config or config.choices.dataset:
        raise InputError("config= and dataset= do not apply to your own data: leave them out.")
    return config.recipe


def require_positive(table: Observations) -> None:
    """For transform=log. The solver would refuse too, but could not name the cell."""
    for series in table.varying:
        if (series.values <= 0).any():
            cell = point_at(table.frame.iloc[:, series.position], series.column <= 0)
            raise InputError(f"{cell} has no logarithm. Use transform=auto or transform=none.")
