"""The output formats: records as CSV and JSON, and how metrics and numbers are written."""

import csv
import io
import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

from ...common.checks import one_of
from . import escape

FORMATS = ("table", "md", "latex", "csv", "json")


def require_valid(form: str, metric: str | None) -> None:
    """Raise `InputError` unless `form` is in `FORMATS`, and `metric` is None or in `METRICS`."""
    one_of("format", form, FORMATS)
    if metric is not None:
        # The schema brings in SciPy and Hydra, for which `mogp inspect` should not wait.
        from ...experiments.config.schema import METRICS, OWN_METRICS

        one_of("metric", metric, METRICS + OWN_METRICS)


def metric_name(metric: str) -> str:
    """Return a metric's name as titles show it, such as "MAE" for "mae"."""
    names = {
        "coverage": "coverage of the 95% intervals",
        "quantile": "quantile loss",
        "nlml": "negative log marginal likelihood",
    }
    return names.get(metric, metric.upper())


def decimals(values: Sequence[float]) -> int:
    """Return the decimal places that give three significant digits to a column's smallest value.

    Zeros are ignored. A value under a hundredth of the largest counts as that hundredth, so that
    one tiny value does not lengthen the whole column.
    """
    sizes = [abs(value) for value in values if value]
    smallest = max(min(sizes), max(sizes) / 100) if sizes else 1.0
    return max(2 - math.floor(math.log10(smallest)), 0)


def number(value: float, places: int) -> str:
    """Return a number as text, with that many decimal places.

    With more than 7 places, or a magnitude of 10⁹ or more, it has three digits and an exponent.
    """
    return f"{value:.{places}f}" if places <= 7 and abs(value) < 1e9 else f"{value:.2e}"


def as_json(records: Sequence[Mapping[str, Any]] | Mapping[str, Any]) -> str:
    """Return one record or a list of them as indented JSON. NaN or infinity raises `ValueError`."""
    return json.dumps(records, indent=2, allow_nan=False) + "\n"


def as_csv(records: Sequence[Mapping[str, Any]]) -> str:
    """Return the records as CSV, with a header and a row for each.

    A value that is a dict gets a column for each of its items, named KEY_ITEM. A list goes in one
    cell, as JSON. Text values are escaped, so that no spreadsheet takes them for formulas.
    """
    rows = []
    for record in records:
        row: dict[str, Any] = {}
        for key, value in record.items():
            if isinstance(value, dict):
                row |= {f"{key}_{name}": item for name, item in value.items()}
            else:
                row[key] = value
        rows.append({key: _csv_cell(value) for key, value in row.items()})
    text = io.StringIO()
    columns = list(dict.fromkeys(key for row in rows for key in row))
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        return escape.spreadsheet(value)
    return json.dumps(value) if isinstance(value, list | dict) else value


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 fault" or "1,200 faults"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
