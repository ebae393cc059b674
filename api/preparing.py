"""Decide which of a parsed table's readings to trust, and what kind of quantity each column is."""

from dataclasses import dataclass

from ..common import InputError
from ..common.kinds import Kind
from ..datasets.tables import Kinds
from ..datasets.tables.observations import Observations
from ..datasets.tables.values.recognition import forms_of, sphere_of, tell_of_kinds, with_bounds
from ..datasets.tables.values.screening import screened
from .inspecting import announced


@dataclass(frozen=True)
class Prepared:
    """A table that is ready to be fitted.

    Attributes:
        table: The table, without the readings that are not trusted.
        forms: Each series' kind, without the bounds that were only recognised.
        kinds: Each series' kind, with them.
        sphere: The numbers of the inputs that are longitude and latitude, if any are.
    """

    table: Observations
    forms: list[Kind]
    kinds: list[Kind]
    sphere: tuple[int, int] | None

    @classmethod
    def of(cls, table: Observations, stated: Kinds | None, outliers: str) -> "Prepared":
        """Prepare a table, and log how it was read and what was decided.

        Raises:
            InputError: If what the user stated, or the rule for outliers, is not valid.
        """
        stated = Kinds() if stated is None else stated
        if not isinstance(stated, Kinds):
            raise InputError("kinds has to be a Kinds, as in kinds=Kinds(angle='direction').")
        forms, sphere = forms_of(announced(table), stated), sphere_of(table, stated)
        table = screened(table, forms, outliers)
        kinds = [
            with_bounds(form, series.channel, table.readings(series)[1])
            for form, series in zip(forms, table.series, strict=True)
        ]
        tell_of_kinds(table, kinds)
        return cls(table, forms, kinds, sphere)
