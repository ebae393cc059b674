"""Turn the keyword arguments of `fit`, `fill` and `compare` into the settings of a fit.

They first become overrides, the command line's KEY=VALUE strings, so that Python and the command
line share one set of configs and checks.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ..common import InputError
from ..common.kinds import NUMBER, Kind
from ..experiments.config import Folders, compose
from ..experiments.config.overrides import leaves
from ..experiments.config.schema import EngineSettings
from ..inference import Recipe
from ..inference.solvers import Solver
from ..inference.trust import allows_kernel
from ..tables import limits
from ..tables.cells import point_at
from ..tables.observations import Observations


def as_overrides(overrides: Sequence[str], settings: Mapping[str, Any]) -> list[str]:
    """Return the overrides and the keyword settings as one list of KEY=VALUE strings.

    The list starts with the default `kernel=auto` and ends with the settings. Of two strings for
    one key, the later wins.

    Args:
        overrides: Strings that are in that form already, or `~KEY` to remove a key.
        settings: Values by key. `Q=[1, 3]` becomes `Q=1,3`, and `fit={"restarts": 2}` becomes
            `fit.restarts=2`.

    Raises:
        InputError: If an override has neither form.
    """
    lines = [overrides] if isinstance(overrides, str) else list(overrides)
    for key, value in leaves(settings):
        values = value if isinstance(value, list | tuple | range) else [value]
        lines.append(f"{key}={','.join('null' if one is None else str(one) for one in values)}")
    for line in lines:
        if "=" not in line and not line.startswith("~"):
            raise InputError(
                f"Cannot place {line!r}. Join columns with commas, as in --y a,b, and quote a "
                "name with spaces or a pattern of files. A setting is KEY=VALUE."
            )
    return ["kernel=auto", *lines]


@dataclass(frozen=True)
class Settings:
    """How to fit and, if there are groups, where.

    Attributes:
        recipe: The kernel, the solver and their settings.
        engine: Where the groups are fitted.
        folders: The user's folders of configs and modules.
    """

    recipe: Recipe
    engine: EngineSettings
    folders: tuple[Path, ...]

    @classmethod
    def of(
        cls,
        overrides: Sequence[str],
        settings: Mapping[str, Any],
        config_dirs: Folders,
        grouped: bool,
    ) -> "Settings":
        """Return what the overrides and the keyword settings choose.

        Raises:
            InputError: If a setting is not valid, chooses a built-in experiment or dataset, or asks
                for a cluster when there are no groups.
        """
        # Serial by default, since worker processes would import the calling script again.
        lines = ["engine=serial"] * grouped + as_overrides(overrides, settings)
        config = compose(lines, config_dirs)
        if config.choices.config or config.choices.dataset:
            raise InputError("config= and dataset= do not apply to your own data: leave them out.")
        engine = config.engine
        if not grouped and (engine.kind == "slurm" or engine.given().keys() - {"workers"}):
            raise InputError(
                "One fit runs in this process, so engine=slurm, engine.address, engine.tls and "
                "engine.timeout do not apply to fill and fit: leave them out."
            )
        return cls(config.recipe, engine, tuple(Path(one).resolve() for one in config_dirs))


def recipe_for(overrides: Sequence[str], config_dirs: Folders) -> Recipe:
    """Return the kernel, solver and settings that the overrides choose for one fit."""
    return Settings.of(overrides, {}, config_dirs, grouped=False).recipe


@cache
def default_recipe() -> Recipe:
    """Return the recipe of `kernel=auto`, with no other setting."""
    return recipe_for([], ())


def require_positive(table: Observations, kinds: Sequence[Kind]) -> None:
    """Raise `InputError` if a number that will be fitted is zero or less. `kinds` are the series'.

    Call it for `transform=log`. The fit would refuse such a value too, but could not name its cell.
    """
    for series, kind in zip(table.series, kinds, strict=True):
        if (
            series.varies
            and kind.form == NUMBER
            and not kind.discrete
            and (series.values <= 0).any()
        ):
            cell = point_at(table.frame.iloc[:, series.position], series.column <= 0)
            raise InputError(f"{cell} has no logarithm. Use transform=auto or transform=none.")


def require_room(
    solver: Solver, channels: int, values: int, holes: int = 0, fixed_shapes: bool = False
) -> None:
    """Raise `InputError` if a table is larger than this solver can work through.

    A kernel of `fixed_shapes`, as the default's is, takes a short table of any width.
    """
    fix = (
        "The limit is higher for kernel=auto or bands on even steps of one input, with no --sigma "
        "and a Gaussian likelihood. Otherwise choose fewer columns with --y, or keep fewer rows."
    )
    if not (fixed_shapes and values <= limits.SHORT and solver.name != "variational"):
        limits.refuse_above(solver.most_channels, channels, "channels", fix)
    limits.refuse_above(solver.most_values, values, "observations", fix)
    limits.refuse_above(solver.most_values, holes, "empty cells", fix)


def require_savable(recipe: Recipe) -> None:
    """Refuse, before the work of a fit, a recipe whose model `Model.save` is sure to refuse."""
    if target := recipe.inference.get("_target_"):
        raise unsavable(f"The solver {target} is not part of mogp.")
    if not (recipe.about.stationary or allows_kernel(False, recipe.kernel)):
        raise unsavable(f"{recipe.kernel['_target_']} is not part of mogp, and is not stationary.")


def unsavable(reason: str) -> InputError:
    """Return the error for a model that needs a class which `load` would not import."""
    return InputError(
        f"{reason} The model cannot be saved, since it could not be loaded. Use mogp fill, or a "
        "kernel and a solver that mogp list shows without --config-dir."
    )
