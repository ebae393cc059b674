"""What the user says that a table's columns are."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...common import InputError
from ...common.checks import one_of
from ...common.kinds import ANGLE, LIKELIHOODS, NUMBER, TOTAL, Kind
from ..names import Names, find, find_all, quoted, split
from ..observations import Observations
from .faults import INVALID, Fault, stretches

Bound = float | None
Ranges = Mapping[str, tuple[Bound, Bound]]


@dataclass(frozen=True)
class Kinds:
    """What your table's columns are, for the cases that their names and values do not settle.

    Most tables need none of this: bounds, angles, running totals, and longitude and latitude are
    recognised, and a line in the log says so. Pass the result as `kinds` to `fill`, `fit` or
    `compare`. A name is that of a column or, in a long table, of one channel. Each attribute is an
    optional argument of the constructor.

    Attributes:
        bounds: The least and the greatest value of an output, by its name, as in
            `{"humidity": (0, 100)}`. Either may be None, for no bound on that side.
        angle: The outputs that are directions in degrees, so that 359 is next to 1.
        cumulative: The outputs that are running totals, such as a meter's, which never fall.
        sphere: The two inputs that are longitude and latitude in degrees, in that order.
        plain: The outputs or inputs that are none of these, whatever they look like.
        likelihood: How an output's readings vary, by its name, as in `{"cases": "poisson"}`. That
            is for counts, "bernoulli" for 0 and 1, and "student_t" for noise with outliers.
            The others have the setting `likelihood`, which is "gaussian" by default.

    Raises:
        InputError: If a pair of bounds is not two numbers in rising order, or a likelihood is
            not known.

    Examples:
        The vane turned through north while it was not being read.

        >>> import pandas as pd
        >>> from mogp.api import Kinds, fill
        >>> vane = [310, 320, 330, 340, 350, None, None, 20, 30, 40, 50, 60]
        >>> table = pd.DataFrame({"hour": range(12), "vane": vane})
        >>> round(fill(table, x="hour", kinds=Kinds(angle="vane"))["vane"][6])
        10
    """

    bounds: Mapping[str, tuple[Bound, Bound]] = field(default_factory=dict, hash=False)
    angle: Names = ()
    cumulative: Names = ()
    sphere: Names = ()
    plain: Names = ()
    likelihood: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "bounds", checked_ranges(self.bounds, "bounds"))
        if not isinstance(self.likelihood, Mapping):
            raise InputError("Give each likelihood by name, as in likelihood={'cases': 'poisson'}.")
        for name in self.likelihood.values():
            one_of("likelihood", str(name), LIKELIHOODS)


def checked_kinds(kinds: Kinds | None) -> Kinds:
    """Return the kinds that were given, if any, or raise `InputError` if they are no `Kinds`."""
    if kinds is not None and not isinstance(kinds, Kinds):
        raise InputError("kinds has to be a Kinds, as in kinds=Kinds(angle='direction').")
    return kinds or Kinds()


def checked_ranges(ranges: Ranges, option: str) -> dict[str, tuple[Bound, Bound]]:
    """Return the pairs of the option "bounds" or "valid" as floats, with None for an open end.

    Raises:
        InputError: If they are not given by name, or one is not two numbers in rising order.
    """
    if not isinstance(ranges, Mapping):
        raise InputError(f"Give each range by name, as in {option}={{'humidity': (0, 100)}}.")
    return {str(name): _checked(name, pair, option) for name, pair in ranges.items()}


def invalid_faults(table: Observations, valid: Ranges) -> list[Fault]:
    """Return the stretches of readings that lie outside their valid range.

    Raises:
        InputError: If a name is no output's, or a range is not valid.
    """
    names, found = _output_names(table), []
    pairs = checked_ranges(valid, "valid").items()
    said = {names[find(name, names, "--valid")]: pair for name, pair in pairs}
    for number, series in enumerate(table.series):
        if pair := said.get(series.channel.name) or said.get(series.channel.column):
            _, values, rows = table.readings(series)
            low, high = Kind(NUMBER, *pair).bounds
            outside = (values < low) | (values > high)
            ends = ":".join("" if one is None else f"{one:.10g}" for one in pair)
            spans = map(slice, *stretches(outside, int(len(table.axes) == 1)))
            reason = f"It is outside the valid range, {ends}."
            found += [Fault(number, INVALID, rows[span], reason) for span in spans]
    return found


def stated_kinds(table: Observations, kinds: Kinds) -> dict[int, Kind]:
    """Return the kinds that the user gave, by the number of the table's series.

    What is said of one channel of a long table wins over what is said of its column.

    Raises:
        InputError: If a name is no output's, one has two kinds, or a total has several inputs.
    """
    channels = [series.channel for series in table.series]
    names = _output_names(table)
    inputs = [name for axis in table.axes for name in axis.columns]
    said = [("--bounds", name, Kind(NUMBER, *pair, True)) for name, pair in kinds.bounds.items()]
    for option, given, form in [
        ("--angle", kinds.angle, ANGLE),
        ("--cumulative", kinds.cumulative, TOTAL),
        ("--plain", kinds.plain, NUMBER),
    ]:
        said += [(option, name, Kind(form, stated=True)) for name in split(given, names + inputs)]
    options, found = dict[str, str](), dict[str, Kind]()
    for option, typed, kind in said:
        name = (names + inputs)[find(typed, names + inputs, option)]
        if name not in names and option != "--plain":
            raise InputError(f"{option} takes an output, and {quoted(name)} is an input.")
        if options.setdefault(name, option) != option:
            raise InputError(f"{options[name]} and {option} both name {quoted(name)}: keep one.")
        if kind.form == TOTAL and len(table.axes) > 1:
            raise InputError(
                "--cumulative needs a single input, such as a time. If there are several meters, "
                "name them with --channel."
            )
        found[name] = kind
    own = (found.get(one.name) or found.get(one.column) for one in channels)
    return {number: kind for number, kind in enumerate(own) if kind}


def stated_likelihoods(table: Observations, kinds: Kinds) -> list[str | None]:
    """Return the likelihood that the user gave each series, or None.

    Raises:
        InputError: If a name is no output's.
    """
    channels = [series.channel for series in table.series]
    names = _output_names(table)
    option = "--likelihood, which takes outputs (--y chooses them)"
    said = {names[find(str(name), names, option)]: law for name, law in kinds.likelihood.items()}
    return [said.get(one.name) or said.get(one.column) for one in channels]


def stated_sphere(table: Observations, kinds: Kinds) -> Sequence[int] | None:
    """Return the numbers of the inputs that the user gave as longitude and latitude, or None.

    Raises:
        InputError: If they are not two inputs, or one of them is also said to be plain.
    """
    inputs = [axis.name for axis in table.axes]
    if not (found := find_all(kinds.sphere, inputs, "--sphere, which takes inputs")):
        return None
    if len(found) != 2 or any(table.axes[at].is_time for at in found):
        raise InputError("--sphere takes two inputs that are degrees, as in --sphere lon,lat.")
    if both := plain_inputs(table, kinds) & set(found):
        raise InputError(f"--sphere and --plain both name {quoted(inputs[min(both)])}: keep one.")
    return found


def plain_inputs(table: Observations, kinds: Kinds) -> set[int]:
    """Return the numbers of the inputs that the user said are plain."""
    owner = {name: at for at, axis in enumerate(table.axes) for name in axis.columns}
    names = list(dict.fromkeys([*owner, *_output_names(table)]))
    return {owner[names[at]] for at in find_all(kinds.plain, names, "--plain") if at < len(owner)}


def _output_names(table: Observations) -> list[str]:
    """Return the names by which an option may call an output: its column's, or its channel's."""
    channels = (series.channel for series in table.series)
    return list(dict.fromkeys(name for one in channels for name in (one.column, one.name)))


def _checked(name: object, pair: tuple[Bound, Bound], option: str) -> tuple[Bound, Bound]:
    try:
        low, high = (None if one is None else float(one) for one in pair)
        ends = -math.inf if low is None else low, math.inf if high is None else high
    except (TypeError, ValueError):
        ends = math.nan, math.nan
    if isinstance(pair, str) or not ends[0] < ends[1]:
        raise InputError(
            f"The bounds of {quoted(name)} are not valid: give the lower one and then the upper, "
            f"as in --{option} humidity=0:100."
        )
    return (low if math.isfinite(ends[0]) else None), (high if math.isfinite(ends[1]) else None)
