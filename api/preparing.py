"""Decide which of a parsed table's readings to trust, and what kind of quantity each column is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..common.kinds import GAUSSIAN, LIKELIHOODS, Kind
from ..tables import Kinds
from ..tables.drivers import Driver
from ..tables.observations import Observations
from ..tables.observations.places import tell_of_places
from ..tables.values.recognition import (
    forms_of,
    require_possible,
    sphere_of,
    tell_of_kinds,
    with_bounds,
)
from ..tables.values.stated import checked_kinds, stated_likelihoods
from .inspecting import announced
from .screening import Screening, require_readings


@dataclass(frozen=True)
class Prepared:
    """A table that is ready to be fitted.

    Attributes:
        table: The table, without the readings that are not trusted.
        forms: Each series' kind, without the bounds that were only recognised, and with a
            likelihood only if it has one of its own.
        kinds: Each series' kind, with them.
        sphere: The numbers of the inputs that are longitude and latitude, if any are.
        drivers: The columns that are known where the series are not.
    """

    table: Observations
    forms: list[Kind]
    kinds: list[Kind]
    sphere: tuple[int, int] | None
    drivers: tuple[Driver, ...] = ()

    @classmethod
    def of(
        cls,
        table: Observations,
        stated: Kinds | None,
        screening: Screening,
        likelihoods: Sequence[str] = (GAUSSIAN,),
    ) -> "Prepared":
        """Prepare a table, and log how it was read and what was decided.

        `likelihoods` are those that the fits to come give all channels. The readings have to suit
        each of them.

        Raises:
            InputError: If what the user stated, or the rule for outliers, is not valid, or a
                reading does not suit its likelihood.
        """
        stated = checked_kinds(stated)
        # Each likelihood takes all the values that the next one does.
        strictest = max(likelihoods, key=LIKELIHOODS.index)
        table, invalid = screening.stated(announced(table, screening.outliers))
        require_readings(table)
        if table.places:
            tell_of_places(table.places, [series.channel for series in table.series])
        forms, sphere = forms_of(table, stated, strictest), sphere_of(table, stated)
        require_possible(table, forms)
        table = screening.screened(table, forms, invalid)
        codes = [code for own in table.codes.values() for code in own]
        kinds = [
            with_bounds(
                form, series.channel, table.readings(series)[1], codes, series.limits.ranges
            )
            for form, series in zip(forms, table.series, strict=True)
        ]
        tell_of_kinds(table, kinds)
        own = stated_likelihoods(table, stated)
        forms = [replace(form, likelihood=law) for form, law in zip(forms, own, strict=True)]
        return cls(table, forms, kinds, sphere)
