"""The options that say what a table's columns are, and which of its holes to fill."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any

from ..common import InputError
from .options import option

BOUNDS = "The least and the most that a column can be, as in rain=0: or humidity=0:100."
ANGLE = "A direction in degrees, so that 359 is next to 1."
CUMULATIVE = "A running total, such as a meter's, which never falls."
SPHERE = "The inputs that are longitude and latitude."
PLAIN = "A column that is none of these, whatever it looks like."
LIKELIHOOD = "poisson for a column of counts, bernoulli for 0 and 1, student_t for wild noise."
OUTLIERS = "Wild and stuck readings: keep (unfitted, the default), fill (replace) or use (as real)."
ONLY = "Fill just these, and learn from all the columns."
EVERY = "Add the rows that are absent at this step, such as 1h."
MAX_GAP = "Leave gaps that are longer than this empty, such as 6h."
SAMPLES = "Write N joint draws, numbered by a first column, in place of intervals."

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
        outliers: What to do with wild and stuck readings.
    """

    bounds: Annotated[list[str] | None, option("--bounds", "NAME=LOW:HIGH", BOUNDS)] = None
    angle: Annotated[list[str] | None, option("--angle", "NAME", ANGLE)] = None
    cumulative: Annotated[list[str] | None, option("--cumulative", "NAME", CUMULATIVE)] = None
    sphere: Annotated[list[str] | None, option("--sphere", "LON,LAT", SPHERE)] = None
    plain: Annotated[list[str] | None, option("--plain", "NAME", PLAIN)] = None
    likelihood: Annotated[list[str] | None, option("--likelihood", "NAME=KIND", LIKELIHOOD)] = None
    outliers: Annotated[str, option("--outliers", "RULE", OUTLIERS)] = "keep"

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords for `api.fit`, `api.fill` or `api.compare`."""
        from ..tables import Kinds

        kinds = Kinds(
            dict(map(_bounds, self.bounds or ())),
            self.angle or (),
            self.cumulative or (),
            self.sphere or (),
            self.plain or (),
            dict(map(_likelihood, self.likelihood or ())),
        )
        return {"kinds": kinds, "outliers": self.outliers}

    @property
    def arguments_for_model(self) -> dict[str, Any]:
        """The keywords for a saved model's `fill`. It raises `InputError` if a kind is stated."""
        if stated := [
            name for name, given in asdict(self).items() if isinstance(given, list) and given
        ]:
            raise InputError(
                f"--model knows what its columns are, so it takes no --{stated[0]}: give that to "
                "mogp fit."
            )
        return {"outliers": self.outliers}


def _likelihood(text: str) -> tuple[str, str]:
    name, _, kind = text.rpartition("=")
    if not name.strip():
        raise InputError(
            f"--likelihood {text} is not valid: give NAME=KIND, as in cases=poisson. For all the "
            "columns, write likelihood=poisson, with no dashes."
        )
    return name, kind.strip()


def _bounds(text: str) -> tuple[str, tuple[float | None, float | None]]:
    name, _, pair = text.rpartition("=")
    try:
        low, high = (
            float(one.replace(",", ".")) if one.strip() else None for one in pair.split(":")
        )
        if not name.strip():
            raise ValueError("There is no name.")
    except ValueError as error:
        raise InputError(
            f"--bounds {text} is not valid: give NAME=LOW:HIGH, as in humidity=0:100 or rain=0:."
        ) from error
    return name, (low, high)
