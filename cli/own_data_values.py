"""The options that say what a table's columns are, what to trust, and which holes to fill."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from ..common import InputError
from .options import option

BOUNDS = "The least and the most that a column can be, as in rain=0: or humidity=0:100."
ANGLE = "A direction in degrees, so that 359 is next to 1."
CUMULATIVE = "A running total, such as a meter's, which never falls."
SPHERE = "The inputs that are longitude and latitude."
PLAIN = "A column that is none of these, whatever it looks like."
LIKELIHOOD = "poisson for a column of counts, bernoulli for 0 and 1, student_t for long tails."
OUTLIERS = "Gross faults: keep (unfitted, the default), fill (replace) or use (as real)."
VALID = "A reading outside this range is a fault, as in ph=0:14 or flow=0:."
DROP = "Treat the stretches in this list, which mogp check writes, as holes."
AUDIT = "Add NAME_status, which says where each value came from, and NAME_raw."
ONLY = "Estimate just these, and learn from all the columns."
EVERY = "Add the rows that are absent at this step, such as 1h, or usual for the table's own."
MAX_GAP = "Leave gaps that are longer than this empty, such as 6h."
SAMPLES = "Write N joint draws, numbered by a first column, in place of intervals."
PER = "Write a row for each period, such as 1d, 1mo or 1y, with --sum or --mean."

Valid = Annotated[list[str] | None, option("--valid", "NAME=LOW:HIGH", VALID)]
Drop = Annotated[Path | None, option("--drop", "FILE", DROP)]
Audit = Annotated[bool, typer.Option("--audit", help=AUDIT)]
Only = Annotated[list[str] | None, option("--only", "COLUMNS", ONLY)]
Strays = Annotated[str, option("--outliers", "RULE", "use keeps the rows that have stray times.")]
Every = Annotated[str | None, option("--every", "STEP", EVERY)]
MaxGap = Annotated[str | None, option("--max-gap", "LENGTH", MAX_GAP)]
Level = Annotated[float, option("--level", "SHARE", "Of the intervals. Default: 0.95.")]
Samples = Annotated[int | None, option("--samples", "N", SAMPLES)]
Seed = Annotated[int, option("--seed", "N", "Fixes the draws of --samples. Default: 0.")]


@dataclass(frozen=True)
class Values:
    """What a table's values are. Each field is an option of every command that fits one.

    Attributes:
        bounds: The bounds of columns, each as NAME=LOW:HIGH.
        angle: The columns that are angles.
        cumulative: The columns that are running totals.
        sphere: The inputs that are longitude and latitude.
        plain: The columns that are none of these.
        likelihood: The likelihoods of columns, each as NAME=KIND.
    """

    bounds: Annotated[list[str] | None, option("--bounds", "NAME=LOW:HIGH", BOUNDS)] = None
    angle: Annotated[list[str] | None, option("--angle", "NAME", ANGLE)] = None
    cumulative: Annotated[list[str] | None, option("--cumulative", "NAME", CUMULATIVE)] = None
    sphere: Annotated[list[str] | None, option("--sphere", "LON,LAT", SPHERE)] = None
    plain: Annotated[list[str] | None, option("--plain", "NAME", PLAIN)] = None
    likelihood: Annotated[list[str] | None, option("--likelihood", "NAME=KIND", LIKELIHOOD)] = None

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords for `api.check`, `api.fit`, `api.fill` or `api.compare`."""
        from ..tables import Kinds

        kinds = Kinds(
            ranges(self.bounds, "--bounds"),
            self.angle or (),
            self.cumulative or (),
            self.sphere or (),
            self.plain or (),
            dict(map(_likelihood, self.likelihood or ())),
        )
        return {"kinds": kinds}

    def require_none(self) -> None:
        """Raise `InputError` if a kind is stated, since a saved model has its own."""
        if stated := [name for name, given in asdict(self).items() if given]:
            raise InputError(
                f"--model knows what its columns are, so it takes no --{stated[0]}: give that to "
                "mogp fit."
            )


@dataclass(frozen=True)
class Faults:
    """Which readings are not to be trusted. Each field is an option of every command that fits.

    Attributes:
        outliers: What to do with gross faults.
        valid: The valid ranges of columns, each as NAME=LOW:HIGH.
        drop: The file of a list of faults.
    """

    outliers: Annotated[str, option("--outliers", "RULE", OUTLIERS)] = "keep"
    valid: Valid = None
    drop: Drop = None

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords for the functions of the API, and for a saved model's `fill`."""
        return {
            "outliers": self.outliers,
            "valid": ranges(self.valid, "--valid"),
            "drop": self.drop,
        }


@dataclass(frozen=True)
class Periods:
    """What to give for each period. Each field is an option of `fill` and `forecast`.

    Attributes:
        per: The periods' length.
        sum: The columns to add up.
        mean: The columns to average.
    """

    per: Annotated[str | None, option("--per", "STEP", PER)] = None
    sum: Annotated[list[str] | None, option("--sum", "COLUMNS", "With --per, add these up.")] = None
    mean: Annotated[list[str] | None, option("--mean", "COLUMNS", "With --per, average these.")] = (
        None
    )

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords for `api.fill` and `api.forecast`, and for a saved model's."""
        return {"per": self.per, "sum": self.sum or None, "mean": self.mean or None}


def ranges(texts: list[str] | None, flag: str) -> dict[str, tuple[float | None, float | None]]:
    """Return the ranges that an option gave as NAME=LOW:HIGH, or raise `InputError`."""
    return dict(_range(text, flag) for text in texts or ())


def _likelihood(text: str) -> tuple[str, str]:
    name, _, kind = text.rpartition("=")
    if not name.strip():
        raise InputError(
            f"--likelihood {text} is not valid: give NAME=KIND, as in cases=poisson. For all the "
            "columns, write likelihood=poisson, with no dashes."
        )
    return name, kind.strip()


def _range(text: str, flag: str) -> tuple[str, tuple[float | None, float | None]]:
    name, _, pair = text.rpartition("=")
    try:
        low, high = (
            float(one.replace(",", ".")) if one.strip() else None for one in pair.split(":")
        )
        if not name.strip():
            raise ValueError("There is no name.")
    except ValueError as error:
        raise InputError(
            f"{flag} {text} is not valid: give NAME=LOW:HIGH, as in humidity=0:100 or rain=0:."
        ) from error
    return name, (low, high)
