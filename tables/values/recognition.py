"""Give each channel its kind, find longitude and latitude, and say what was found."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...common import Array, InputError
from ...common.findings import Caution, Remark
from ...common.kinds import ANGLE, GAUSSIAN, NUMBER, TAKES, TOTAL, Kind, impossible
from ..cells import point_at
from ..names import listed, quoted, words
from ..observations import Channel, Observations, Series
from ..observations.inputs import PAIRS
from .evidence import bounds_of, is_angle, is_signed, is_total
from .stated import Kinds, plain_inputs, stated_kinds, stated_likelihoods, stated_sphere


def forms_of(table: Observations, kinds: Kinds, likelihood: str = GAUSSIAN) -> list[Kind]:
    """Return each series' kind, as yet without the bounds that have to be recognised.

    Those wait for `with_bounds`, since one spike would hide them. `likelihood` is that of
    the series that have none of their own.

    Raises:
        InputError: If what the user stated does not suit the table.
    """
    stated, found = stated_kinds(table, kinds), []
    laws = stated_likelihoods(table, kinds)
    for number, series in enumerate(table.series):
        (inputs, values, _), law = table.readings(series), laws[number] or likelihood
        censored = table.censoring and len(series.limits.rows) > 0
        evident = Kind() if censored else evident_form(series.channel, inputs, values)
        kind = stated.get(number) or evident
        if law != GAUSSIAN and kind.stated:
            _require_agreement(series.channel, kind, law)
        kind = replace(kind, likelihood=laws[number]).under(likelihood)
        if kind.form == ANGLE:
            kind = replace(kind, low=-180.0 if np.mean(values < 0) > np.mean(values > 180) else 0.0)
        found.append(kind)
    return found


def evident_form(channel: Channel, inputs: Array, values: Array) -> Kind:
    """Return whether sorted readings [n] at inputs [n, D] are an angle, a total or a number."""
    along = inputs.shape[1] == 1
    if not len(values):
        return Kind()
    if is_angle(channel, values, along):
        return Kind(ANGLE)
    return Kind(TOTAL if along and is_total(channel, inputs[:, 0], values) else NUMBER)


def with_bounds(
    kind: Kind,
    channel: Channel,
    values: Array,
    codes: Sequence[float] = (),
    ranges: Array | None = None,
) -> Kind:
    """Return a kind from `forms_of` with the bounds of sorted readings [n], unless it is set.

    What is one of the table's missing-value `codes` is never a bound. Where some cells give only
    `ranges` [2, k], the readings do not show how far the channel goes on that side. It is then
    taken not to be negative, if none of them is.
    """
    if kind.stated or kind.discrete or kind.form != NUMBER or not len(values):
        return kind
    found = bounds_of(channel, values)
    low, high = (None if one in codes else one for one in (found.low, found.high))
    if ranges is not None and len(under := ranges[1, np.isfinite(ranges[1])]):
        low = 0.0 if values.min() >= 0 and under.min() > 0 and not is_signed(channel) else None
    if ranges is not None and high is not None and ranges[0].max(initial=-np.inf) >= values.min():
        high = high if high == 100 and ranges[0].max() < high else None  # a share stays one
    return replace(found, low=low, high=high, likelihood=kind.likelihood)


def require_possible(table: Observations, kinds: Sequence[Kind]) -> None:
    """Raise `InputError` at the first cell that its series' likelihood cannot have."""
    for series, kind in zip(table.series, kinds, strict=True):
        if table.censoring and len(series.limits.rows) and (kind.form != NUMBER or kind.discrete):
            raise InputError(
                f"{quoted(series.channel.name)} has limits, which an angle, a running total or a "
                "count cannot learn from. Give --censored missing, or treat it as a plain number."
            )
        if (wrong := impossible(kind.likelihood, series.values)).any():
            rows = np.isin(np.arange(len(series.column)), series.rows[wrong])
            cell, law = point_at(table.frame.iloc[:, series.position], rows), str(kind.likelihood)
            raise InputError(
                f"{cell} cannot be a reading, since the {law} likelihood takes {TAKES[law]}. "
                "Mend it, give it to --missing, or choose another likelihood."
            )


def sphere_of(table: Observations, kinds: Kinds) -> tuple[int, int] | None:
    """Return the numbers of the inputs that are longitude and latitude, or None if none are.

    Raises:
        InputError: If the user named them, and they are not such inputs.
    """

    def outside(at: int, most: float) -> Array:
        return np.abs(table.inputs[:, at]) > most

    if stated := stated_sphere(table, kinds):
        for at, most, what in zip(stated, (360, 90), ("longitude", "latitude"), strict=True):
            if outside(at, most).any():
                name, value = table.axes[at].name, table.inputs[outside(at, most), at][0]
                raise InputError(
                    f"{quoted(name)} has {value:g}, which is no {what}. "
                    "--sphere takes the longitude first, and degrees."
                )
        return stated[0], stated[1]
    names, plain = [" ".join(words(axis.name)) for axis in table.axes], plain_inputs(table, kinds)
    easts, norths = (
        [at for at, name in enumerate(names) if pattern.fullmatch(name) and at not in plain]
        for pattern in PAIRS[0]
    )
    if len(easts) != 1 or len(norths) != 1:
        return None
    east, north = easts[0], norths[0]
    if outside(east, 360).any() or outside(north, 90).any():
        return None
    Remark(
        f"{listed([table.axes[east].name, table.axes[north].name])}: longitude and latitude, with "
        "distances on the sphere. --plain turns this off.",
        "--plain",
    ).tell()
    return east, north


def tell_of_kinds(table: Observations, kinds: Sequence[Kind]) -> None:
    """Log a line for each kind that was recognised, and warn of readings beyond stated bounds."""
    groups: dict[str, list[str]] = {}
    for series, kind in zip(table.series, kinds, strict=True):
        if kind.stated:
            _warn_if_outside(table, series, kind)
        elif replace(kind, likelihood=None) != Kind():
            groups.setdefault(_described(kind), []).append(series.channel.name)
    for description, names in groups.items():
        Remark(
            f"{listed(names, 6)}: {description}. --plain turns this off.", "--plain, or --bounds"
        ).tell()


def _require_agreement(channel: Channel, kind: Kind, likelihood: str) -> None:
    """Refuse what was stated of a channel, if its likelihood would overrule that."""
    bounded = kind.low is not None or kind.high is not None
    if kind.form != NUMBER or (bounded and likelihood in TAKES):
        option = {ANGLE: "--angle", TOTAL: "--cumulative", NUMBER: "--bounds"}[kind.form]
        raise InputError(
            f"{quoted(channel.name)} cannot have both {option} and the {likelihood} likelihood: "
            "keep one."
        )


def _described(kind: Kind) -> str:
    if kind.form != NUMBER:
        return {
            ANGLE: "taken as an angle in degrees, which wraps around",
            TOTAL: "taken as a running total, which never falls",
        }[kind.form]
    if kind.low is not None and kind.high is not None:
        return f"kept between the bounds {kind.low:.10g} and {kind.high:.10g}"
    side, bound = ("below", kind.high) if kind.low is None else ("above", kind.low)
    return f"kept at or {side} the bound {bound:.10g}"


def _warn_if_outside(table: Observations, series: Series, kind: Kind) -> None:
    outside = np.zeros(len(series.column), dtype=bool)
    outside[series.rows] = (series.values < kind.bounds[0]) | (series.values > kind.bounds[1])
    if outside.any():
        Caution(
            f"{point_at(table.frame.iloc[:, series.position], outside)} is beyond its bounds. Such "
            f"cells stay as typed, and count as being at the bound: {outside.sum():,} in all."
        ).tell()
