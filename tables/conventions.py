"""How a table writes its values, for the cases that its cells do not settle."""

import math
import re
import zoneinfo
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real

from ..common import InputError
from .names import key, quoted

DECIMALS = ("point", "comma")
ORDERS = ("day-first", "month-first", "year-first")
COUNTS = ("unix", "unix-ms", "unix-us", "unix-ns", "excel")
CENSORED = ("below", "half", "limit", "missing")

Codes = str | float | Sequence[str | float]


@dataclass(frozen=True)
class Conventions:
    """How your table writes missing values, numbers and dates.

    Most tables need none of this, since it is worked out from the cells. Where they are ambiguous,
    as 03/04/2020 is, an `InputError` names the option to give: its `--dates` is `dates` here. Pass
    the result as `conventions` to `fill`, `fit`, `compare` or `Model.predict`. Each attribute is an
    optional argument of the constructor.

    Attributes:
        missing: A code that means "no value", or a list of them, such as -999 or "broken". Empty
            cells and the usual words, such as NA and null, always count as missing, and the usual
            numeric codes are found without being named. In an input column, a numeric code counts
            only if it lies far from the other values.
        decimal: The decimal mark, "point" or "comma".
        dates: "day-first", "month-first" or "year-first", or a `strptime` format such as "%d%m%Y".
            For numbers that count time, it is "unix" (seconds since 1970), "unix-ms", "unix-us" or
            "unix-ns" (its smaller units), or "excel" (a spreadsheet's days). "number" says that no
            column of numbers is a date or a part of one.
        timezone: The zone of times that have no offset from UTC, such as "Europe/London". Give it
            if the clocks change during the record.
        censored: What to do with a cell that gives only a limit, such as <0.5 or >100. With
            "below", the fit learns that its value is beyond the limit, and it is estimated there.
            "missing" makes it a hole, whose fill keeps to the limit. "limit" uses the limit, and
            "half" uses half of it after < and all of it after >. By default it is an error.
        missing_in: Codes that hold in one column only, by its name, as in `{"dew": 999}`.
        keep: A number, or a list of them, that is a real value though it looks like a code.
        flags: Letters or signs, or a list of them, that stand beside a number and are to be passed
            over, as "E" is in 1.56E.
        read_as: The values of words among the numbers, as in `{"T": 0}` for a trace of rain.

    Raises:
        InputError: If a choice is not one of those above, the time zone is not known, a code is in
            both `missing` and `keep`, or a flag or a word could be a part of a number.

    Examples:
        This logger writes -1 for no reading, and puts the day before the month.

        >>> import pandas as pd
        >>> from mogp.api import Conventions, fill
        >>> days = [f"{day:02}/03/2024" for day in range(1, 13)]
        >>> level = [10, 11, 12, 13, 14, -1, 16, 17, 18, 19, 20, 21]
        >>> table = pd.DataFrame({"day": days, "level": level})
        >>> conventions = Conventions(missing=[-1], dates="day-first")
        >>> filled = fill(table, x="day", conventions=conventions)
        >>> filled.loc[4:6, ["day", "level"]].round()
                  day  level
        4  05/03/2024   14.0
        5  06/03/2024   15.0
        6  07/03/2024   16.0
    """

    missing: Sequence[str | float] = ()
    decimal: str | None = None
    dates: str | None = None
    timezone: str | None = None
    censored: str | None = None
    missing_in: Mapping[str, Codes] = field(default_factory=dict, hash=False)
    keep: Sequence[str | float] = ()
    flags: Sequence[str] = ()
    read_as: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        own = {str(name): as_texts(codes) for name, codes in self.missing_in.items()}
        object.__setattr__(self, "missing", as_texts(self.missing))
        object.__setattr__(self, "missing_in", own)
        object.__setattr__(self, "keep", as_texts(self.keep))
        object.__setattr__(self, "flags", tuple(map(_flag, as_texts(self.flags))))
        object.__setattr__(self, "read_as", dict(_word(*pair) for pair in self.read_as.items()))
        if both := [code for code in self.keep if code in self.missing]:
            raise InputError(f"--missing and --keep both name {both[0]}: give it to one of them.")
        _one_of("--decimal", self.decimal, DECIMALS)
        _one_of("--censored", self.censored, CENSORED)
        if "%" not in (self.dates or ""):
            _one_of("--dates", self.dates, (*ORDERS, *COUNTS, "number", "a format such as %d%m%Y"))
        if self.timezone is not None:
            try:
                zoneinfo.ZoneInfo(self.timezone)
            except (KeyError, ValueError, OSError) as error:
                raise InputError(
                    f"--timezone {self.timezone} is not known: give a name such as Europe/London."
                ) from error

    def after(self, earlier: "Conventions | None") -> "Conventions":
        """Return these conventions with those of an earlier table, which they overrule."""
        if earlier is None:
            return self
        kept = set(map(_value, self.keep))

        def codes(old: Codes, new: Codes) -> list[str]:
            return [*(one for one in as_texts(old) if _value(one) not in kept), *as_texts(new)]

        names = {**earlier.missing_in, **self.missing_in}
        return replace(
            self,
            missing=codes(earlier.missing, self.missing),
            missing_in={
                name: codes(earlier.missing_in.get(name, ()), self.missing_in.get(name, ()))
                for name in names
            },
            keep=[*(one for one in earlier.keep if one not in self.missing), *self.keep],
            dates=self.dates or earlier.dates,
            censored=self.censored or earlier.censored,
            flags=[*earlier.flags, *self.flags],
            read_as={**earlier.read_as, **self.read_as},
        )

    def in_column(self, name: object) -> "Conventions":
        """Return the conventions of one column, whose own codes are then among the `missing`."""
        own = [codes for column, codes in self.missing_in.items() if key(column) == key(name)]
        if not own:
            return self
        missing = [*self.missing, *(code for codes in own for code in as_texts(codes))]
        keep = [code for code in self.keep if code not in missing]
        return replace(self, missing=missing, missing_in={}, keep=keep)


def as_texts(codes: Codes) -> tuple[str, ...]:
    """Return one code or several as texts."""
    several = [codes] if isinstance(codes, str | int | float) else codes
    return tuple(str(code).strip() for code in several)


def _value(code: str | float) -> str | float:
    """Return a code in a form in which -999 and -999.0 are the same."""
    try:
        return float(str(code).replace(",", "."))
    except ValueError:
        return code


def _flag(text: str) -> str:
    if not text or re.search(r"[-−–+.,<>≤≥()\d]", text):
        raise InputError(f"--flags={text} is not valid: give letters or signs, as in --flags=E,*.")
    return text


def _word(word: str, value: float) -> tuple[str, float]:
    word = str(word).strip()
    finite = isinstance(value, Real) and math.isfinite(value)
    if not finite or re.fullmatch(r"|[-+]?[\d.,]*\d([eE][-+]?\d+)?", word):
        raise InputError(f"--read-as is not valid for {quoted(word)}: give WORD=NUMBER, as in T=0.")
    return word.casefold(), float(value)


def _one_of(option: str, value: str | None, choices: Sequence[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{option} {value} is not valid: choose from {', '.join(choices)}.")
