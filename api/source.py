"""A table with all that the user said of it, which `fit`, `fill`, `forecast` and `compare` take."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from ..common.kinds import GAUSSIAN
from ..tables import Conventions, Kinds
from ..tables.names import Names, key
from ..tables.observations import Observations, observe
from ..tables.observations.columns import with_index
from .driving import Driving, Table, for_outputs
from .inspecting import table_at
from .preparing import Prepared
from .screening import Screening


@dataclass(frozen=True)
class Source:
    """The arguments of `fit` that say what the table is. `fit` describes each."""

    table: pd.DataFrame
    x: Names | None = None
    y: Names | None = None
    channel: Names | None = None
    sigma: Names | None = None
    kinds: Kinds | None = None
    screening: Screening = field(default_factory=Screening)
    driving: Driving = field(default_factory=Driving)
    places: pd.DataFrame | None = None

    def beside(self, drivers: Names | None, file: Table | None, places: Table | None) -> "Source":
        """Return it with its drivers and its places, whose tables are read if they are paths."""
        listed = None if places is None else table_at(places)
        return replace(self, driving=Driving.of(drivers, file), places=listed)

    @property
    def conventions(self) -> Conventions:
        """How the table writes its values, where the cells do not show it."""
        return self.screening.conventions or Conventions()

    def observed(self) -> Observations:
        """Return the table with its inputs and its outputs found and parsed."""
        roles = self.x, self.y, self.channel, self.sigma
        drivers = self.driving.within(self.table)
        return observe(self.table, *roles, self._own, drivers, self.places, unread=True)

    def prepared(
        self, likelihoods: Sequence[str] = (GAUSSIAN,), parsed: Observations | None = None
    ) -> Prepared:
        """Return the table ready to be fitted, with its drivers. It may be `parsed` already."""
        parsed = parsed or self.observed()
        valid = self.screening.valid or {}
        names = self.driving.within(self.table) + self._columns_beside
        own = for_outputs(valid, names, parsed)
        found = Prepared.of(parsed, self.kinds, replace(self.screening, valid=own), likelihoods)
        return replace(found, drivers=self.driving.read(found.table, self.conventions, valid))

    @property
    def _columns_beside(self) -> list[str]:
        file = self.driving.file
        return [] if file is None else list(with_index(file, []).columns)

    @property
    def _own(self) -> Conventions:
        """The conventions without the codes of columns that only the drivers' table has."""
        beside = set(map(key, self._columns_beside))
        if not beside:
            return self.conventions
        beside -= set(map(key, with_index(self.table, []).columns))
        codes = self.conventions.missing_in
        return replace(
            self.conventions, missing_in={k: codes[k] for k in codes if key(k) not in beside}
        )
