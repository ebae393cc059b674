"""The models of a table's groups, which are used and saved as one, and `load` for either kind."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..common import InputError
from ..common.findings import Caution
from ..experiments.config.schema import EngineSettings
from ..reports.explanation import Explanations
from ..tables.names import listed, quoted
from ..tables.observations.levels import BETWEEN, spoken
from ..tables.values.listed import lists_by_group
from . import archive
from .accounting import accounted
from .answers import delivered, joined_answers, joined_fills
from .driving import Table
from .each import Outcomes, for_each
from .groups import Groups
from .inspecting import table_at
from .model import Model
from .wanted import PathLike, Per, Wanted

ONE_FIGURE = "--plot draws one model. Leave it out, or give the rows of one group without --by."


@dataclass(frozen=True, eq=False, repr=False)
class Models(Mapping[str, Model]):
    """A `Model` for each group of a table's rows, from `fit` with `by`, or from `load`.

    It is a mapping from a group's name, which is its cells joined by spaces. Its methods take what
    those of `Model` do, and tables that also have the columns in `by`. A group that fails is logged
    as an error, and is in the result's `attrs["failed"]`.

    Attributes:
        by: The columns that name the groups.
        packed: Each group's model as the bytes of its file, by its cells joined by U+001F.
        failed: Why each group that has no model failed, by its name.
        engine: Where its methods run. By default that is this process.

    Examples:
        >>> import numpy as np
        >>> import pandas as pd
        >>> from mogp.api import fit
        >>> table = pd.DataFrame({"shop": np.repeat(["east", "west"], 20), "day": [*range(20)] * 2})
        >>> table["sales"] = np.repeat([10, 50], 20) + np.random.default_rng(0).normal(0, 0.1, 40)
        >>> models = fit(table, x="day", by="shop")
        >>> models["west"]
        <mogp model of 'sales' along 'day'>
        >>> models.predict(ahead=1)[["shop", "day", "sales"]].round()
           shop   day  sales
        0  east  20.0   10.0
        1  west  20.0   50.0
    """

    by: tuple[str, ...]
    packed: Mapping[str, bytes]
    failed: Mapping[str, str] = field(default_factory=dict)
    engine: EngineSettings = field(default_factory=lambda: EngineSettings("serial"))

    def __getitem__(self, name: str) -> Model:
        levels = (level for level in self.packed if spoken(level) == name)
        return _unpacked(self.packed[next(levels, name)])

    def __iter__(self) -> Iterator[str]:
        return map(spoken, self.packed)

    def __len__(self) -> int:
        return len(self.packed)

    def __repr__(self) -> str:
        return f"<{len(self):,} mogp models by {listed(self.by)}>"

    def predict(
        self,
        points: pd.DataFrame | None = None,
        *,
        grid: int | None = None,
        ahead: str | float | None = None,
        drivers_file: Table | None = None,
        level: float = 0.95,
        samples: int | None = None,
        seed: int = 0,
        plot: PathLike | None = None,
        **reading: Any,
    ) -> pd.DataFrame:
        """Return what `Model.predict` does for each group, led by the columns in `by`.

        Points that lack those columns are predicted for every group.
        """
        wanted = Wanted(level, samples, seed, plot)
        groups = Groups.beside(points, self.by)
        tables: Mapping[str, pd.DataFrame | None] = dict.fromkeys(self.packed, points)
        if groups:
            tables = {level: groups.without(level) for level in self._parts(groups)}
        work = partial(Model._predict, grid=grid, ahead=ahead, wanted=wanted, **reading)
        outcomes = self._each(work, tables, drivers_file)
        return delivered(joined_answers(outcomes, self.by, self._cells(groups)), wanted)

    @accounted
    def forecast(
        self,
        table: pd.DataFrame,
        *,
        drivers_file: Table | None = None,
        **options: Any,
    ) -> pd.DataFrame:
        """Return what `Model.forecast` does for each group that the table has."""
        wanted = _wanted(options)
        groups = Groups.of(table, self.by)
        drop = options.pop("drop", None)
        work = partial(Model._forecast, wanted=wanted, **options)
        outcomes = self._each(work, self._parts(groups), drivers_file, drop)
        return delivered(joined_answers(outcomes, self.by, self._cells(groups)), wanted)

    @accounted
    def fill(
        self, table: pd.DataFrame, *, drivers_file: Table | None = None, **options: Any
    ) -> pd.DataFrame:
        """Return the table with each group's holes filled, as by `Model.fill`."""
        wanted = _wanted(options)
        if wanted.plot is not None:
            raise InputError(ONE_FIGURE)
        groups = Groups.of(table, self.by)
        drop = options.pop("drop", None)
        work = partial(Model._fill, wanted=wanted, **options)
        outcomes = self._each(work, self._parts(groups), drivers_file, drop)
        return delivered(joined_fills(outcomes, groups, wanted), wanted)

    def explain(self, plot: PathLike | None = None) -> Explanations:
        """Return what `Model.explain` does for each group, under its name."""
        if plot is not None:
            raise InputError(ONE_FIGURE)
        works = {level: partial(_on, one, Model.explain) for level, one in self.packed.items()}
        results = for_each(works, self.engine).results
        return Explanations({spoken(level): one for level, one in results.items()})

    def save(self, path: PathLike) -> None:
        """Write all the models to one file, as `Model.save` writes one."""
        groups = [
            {"level": level, "model": np.frombuffer(content, np.uint8)}
            for level, content in self.packed.items()
        ]
        archive.write(Path(path), {"by": self.by, "groups": groups, "failed": dict(self.failed)})

    def on(self, engine: str) -> "Models":
        """Return the same models, whose methods run on an engine: "local" uses all the cores."""
        return replace(self, engine=EngineSettings(engine))

    def _parts(self, groups: Groups) -> dict[str, pd.DataFrame]:
        """Return the rows of each group that has a model, and warn of the others."""
        if unknown := [spoken(level) for level in groups.rows if level not in self.packed]:
            if len(unknown) == len(groups.rows):
                raise InputError(f"{quoted(unknown[0])} has no model. There are {listed(self)}.")
            Caution(
                f"There is no model of {listed(unknown)}, so nothing is estimated there."
            ).tell()
        return {level: groups.part(level) for level in groups.rows if level in self.packed}

    def _cells(self, groups: Groups | None) -> dict[str, list[Any]]:
        if groups:
            return {level: groups.cells(level) for level in groups.rows}
        return {level: [*level.split(BETWEEN)] for level in self.packed}

    def _each(
        self,
        method: Callable[..., Any],
        tables: Mapping[str, pd.DataFrame | None],
        drivers_file: Table | None,
        drop: Any = None,
    ) -> Outcomes[Any]:
        """Call a method of each group's model, with its own table, drivers and list of faults."""
        file = None if drivers_file is None else table_at(drivers_file)
        beside = Groups.beside(file, self.by)
        own = {
            level: {"drivers_file": beside.without(level) if beside else file} for level in tables
        }
        if drop is not None:
            columns = list({one.column for one in next(iter(self.values())).channels})
            drops = dict(zip(self.packed, lists_by_group(drop, list(self), columns), strict=True))
            own = {level: {**own[level], "drop": drops[level]} for level in own}
        works = {
            level: partial(_on, self.packed[level], method, table, **own[level])
            for level, table in tables.items()
        }
        return for_each(works, self.engine)


def load(path: PathLike) -> Any:
    """Read a model that `Model.save` or `mogp fit` wrote.

    No code that the file holds is run, and no class from outside mogp is imported for it.

    Args:
        path: The model's file.

    Returns:
        A `Model` that gives the same predictions as the one that was saved, or `Models` if it was
        fitted with `by`.

    Raises:
        InputError: If the file cannot be read, is not a model, is damaged or too large, has a
            newer format, or cannot predict without code from outside mogp.

    Examples:
        >>> import numpy as np
        >>> import pandas as pd
        >>> from mogp.api import fit, load
        >>> hour = np.arange(0, 96, 2)
        >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
        >>> fit(table, x="hour").save("weather.mogp")
        >>> model = load("weather.mogp")
        >>> model.predict(pd.DataFrame({"hour": [29]}))[["hour", "temp"]].round(1)
           hour  temp
        0    29  15.8
    """
    with archive.reading(Path(path)) as state:
        if "groups" not in state:
            return Model._restored(state)
        packed = {str(one["level"]): one["model"].tobytes() for one in state["groups"]}
        if not packed:
            raise ValueError("There is no group.")
        return Models(tuple(map(str, state["by"])), packed, dict(state["failed"]))


def _wanted(options: dict[str, Any]) -> Wanted:
    """Take out of a method's keywords those that give the form of its answer."""
    per = Per.of(*(options.pop(name, None) for name in ("per", "sum", "mean")))
    names = ("level", "samples", "seed", "plot", "only", "output", "audit", "report")
    return Wanted(per=per, **{name: options.pop(name) for name in names if name in options})


def _unpacked(content: bytes) -> Model:
    with archive.reading(Path("A group's model"), content) as state:
        return Model._restored(state)


def _on(content: bytes, method: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    return method(_unpacked(content), *arguments, **keywords)
