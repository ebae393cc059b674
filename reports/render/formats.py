"""The output formats: records as CSV and JSON, and how metrics and numbers are written."""

import csv
import io
import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

from ...common.checks import one_of
from ...experiments.config.schema import METRICS
from . import escape

FORMATS = ("table", "md", "latex", "csv", "json")


def require_valid(form: str, metric: str | None) -> None:
    one_of("format", form, FORMATS)
    if metric is not None:
        one_of("metric", metric, METRICS)


def metric_name(metric: str) -> str:
    return "coverage of the 95% intervals" if metric == "coverage" else metric.upper()


def decimals(values: Sequence[float]) -> int:
    """Enough places for three significant digits in the smallest of a column's values."""
    sizes = [abs(value) for value in values if value]
    smallest = max(min(sizes), max(sizes) / 100) if sizes else 1.0
    return max(2 - math.floor(math.log10(smallest)), 0)


def number(value: float, places: int) -> str:
    return f"{value:.{places}f}" if places <= 7 and abs(value) < 1e9 else f"{value:.2e}"


def as_json(records: Sequence[Mapping[str, Any]]) -> str:
    return json.dumps(records, indent=2, allow_nan=False) + "\n"


def as_csv(records: Sequence[Mapping[str, Any]]) -> str:
    """A row per record. A dict's items get a column each, and a list's share one cell."""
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
