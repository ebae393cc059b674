"""The table of `mogp compare --ahead`: the errors of forecasts, by distance ahead."""

from collections.abc import Mapping, Sequence
from typing import Any

from .render.formats import as_csv, as_json, decimals, number, require_valid
from .render.sheet import Bold, Sheet

ERRORS = {"mae": "MAE", "last_value": "last value", "last_season": "last season"}


def render_backtest(
    name: str, records: Sequence[Mapping[str, Any]], notes: Sequence[str], form: str
) -> str:
    """Return a backtest's records as text. The least error of each row is in bold.

    Raises:
        InputError: If there is no such form.
    """
    require_valid(form, None)
    if form in ("csv", "json"):
        return (as_csv if form == "csv" else as_json)(records)
    keys = [
        key for key in ("group", "target", "kernel", "ahead") if any(key in one for one in records)
    ]
    errors = [key for key in ERRORS if any(one[key] is not None for one in records)]
    rows = []
    for one in records:
        sizes = [one[key] for key in errors if one[key] is not None]
        cells = ["" if one[key] is None else number(one[key], decimals(sizes)) for key in errors]
        cells = [
            Bold(cell) if one[key] == min(sizes) else cell
            for key, cell in zip(errors, cells, strict=True)
        ]
        rows.append(
            [*(one[key] for key in keys), f"{one['values']:,}", *cells, f"{one['coverage']:.0%}"]
        )
    header = [*keys, "values", *(ERRORS[key] for key in errors), "coverage"]
    return Sheet(f"{name}: forecasts by distance ahead", header, rows, notes, len(keys)).render(
        form
    )
