"""Read and write Parquet files, whose columns keep their types.

The file's schema goes with the table, among the notes of `source`. A column is written in the type
that it was read in, wherever that holds its values exactly.
"""

import base64
import datetime
import io
import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ....common import Array
from ....common.archive import damage_as
from ... import limits
from ...cells import Stored
from ...names import distinct, unused
from ...source import SCHEMA, TYPED, UNITS, Notes
from .typed import EXACT, is_missing_word, typed_columns

UNNAMED_INDEX = "__index_level_0__"
REFUSED = (pa.ArrowException, TypeError, ValueError, OverflowError)


def read_parquet(data: bytes, name: str) -> pd.DataFrame:
    """Return a file's columns, with a stored index among them, and its rows numbered from 1.

    Raises:
        InputError: If the file is damaged or too large.
    """
    from pyarrow import parquet

    _register_pandas_types()
    with damage_as(f"{name} is a damaged Parquet file. Copy it again."):
        about = parquet.read_metadata(pa.BufferReader(data))
        groups = [about.row_group(number) for number in range(about.num_row_groups)]
        limits.check_bytes(sum(group.total_byte_size for group in groups), name)
        parts = [group.column(number) for group in groups for number in range(group.num_columns)]
        limits.check_cells(sum(part.num_values for part in parts), name)
        schema = parquet.ParquetFile(pa.BufferReader(data)).schema_arrow
        # A text that many rows share is then held once, as it is in the file.
        texts = [part.path_in_schema for part in parts if part.physical_type == "BYTE_ARRAY"]
        table = parquet.ParquetFile(pa.BufferReader(data), read_dictionary=texts).read()
        table.validate(full=True)
        names = [_shown(one) for one in table.column_names]
        columns = list(map(_column, table.columns))
        if (index := _range_index(schema, len(table))) is not None:
            names.append(_shown(index.name))
            columns.append(pd.Series(index))
        frame = pd.DataFrame(dict(enumerate(columns)))
        frame.columns, frame.index = names, pd.RangeIndex(1, len(frame) + 1)
        categories = {
            _shown(one.name): column.unify_dictionaries().chunk(0).dictionary.to_pylist()
            for one, column in zip(schema, table.columns, strict=True)
            if _is_category(one.type) and column.num_chunks
        }
        arrow = base64.b64encode(schema.serialize()).decode()
        frame.attrs = {TYPED: True, SCHEMA: Notes(arrow=arrow, categories=categories)}
        pairs = zip(distinct(names), schema, strict=False)
        units = {name: (one.metadata or {}).get(b"unit", b"") for name, one in pairs}
        if any(units.values()):
            frame.attrs[UNITS] = Notes({one: units[one].decode() for one in units if units[one]})
        return frame


def parquet_bytes(frame: pd.DataFrame) -> bytes:
    """Return a table as a Parquet file. Its index is written only if its own file had one."""
    from pyarrow import parquet

    _register_pandas_types()
    schema, categories = pa.schema([]), {}
    if about := frame.attrs.get(SCHEMA):
        schema = pa.ipc.read_schema(pa.py_buffer(base64.b64decode(about["arrow"])))
        categories = about["categories"]
    earlier = {_shown(one.name): one for one in schema}
    units = frame.attrs.get(UNITS, {})
    fields, arrays = dict[str, pa.Field](), []
    names = zip(map(str, frame.columns), distinct(frame.columns), strict=True)
    for (name, own), values in zip(names, typed_columns(frame), strict=True):
        field = earlier.get(name)
        array = _array(values, None if field is None else field.type)
        if field is not None and name in categories and _is_category(array.type):
            array = _in_order(array, categories[name], field.type)
        if field is None:
            field = pa.field(
                name, array.type, metadata={"unit": units[own]} if own in units else None
            )
        field = field.with_type(array.type).with_nullable(field.nullable or array.null_count > 0)
        field = field.with_name(unused(field.name, fields))
        fields[field.name] = field
        arrays.append(array)
    table = _with_metadata(pa.Table.from_arrays(arrays, schema=pa.schema(fields.values())), schema)
    file = io.BytesIO()
    parquet.write_table(table, file)
    return file.getvalue()


def _register_pandas_types() -> None:
    """Let Arrow know pandas' periods and intervals, which pandas tells it when it first has one."""
    pa.array(pd.period_range("2000", periods=1, freq="M"))


def _shown(name: object) -> str:
    return "index" if name in (None, UNNAMED_INDEX) else str(name)


def _pandas_metadata(schema: pa.Schema) -> dict[str, Any]:
    return json.loads((schema.metadata or {}).get(b"pandas", "{}"))


def _range_index(schema: pa.Schema, rows: int | None = None) -> pd.RangeIndex | None:
    """Return the index that pandas stored as a mere range, if it says more than the rows' order."""
    for one in _pandas_metadata(schema).get("index_columns", ()):
        if isinstance(one, dict) and (one["name"] or (one["start"], one["step"]) != (0, 1)):
            index = pd.RangeIndex(one["start"], one["stop"], one["step"], name=one["name"])
            taken = _shown(index.name) in schema.names
            return None if taken or rows not in (None, len(index)) else index
    return None


def _column(values: pa.ChunkedArray) -> pd.Series:
    """Return a column as numbers, times or text, in a form that loses nothing."""
    if pa.types.is_dictionary(values.type) and not pa.types.is_string(values.type.value_type):
        values = values.cast(values.type.value_type)
    kind = values.type
    if pa.types.is_decimal(kind):
        floats = values.cast(pa.string()).cast(pa.float64())
        if _cast(floats, kind) == values:
            return floats.to_pandas()
    if pa.types.is_decimal(kind) or pa.types.is_nested(kind):
        cells = [None if one is None else Stored.of(one) for one in values.to_pylist()]
        return pd.Series(cells, dtype=object)
    if pa.types.is_integer(kind) and 0 < values.null_count < len(values):
        ends = pc.min_max(values).as_py()
        if max(-ends["min"], ends["max"]) > EXACT:
            return pd.Series(
                pd.array(values.to_pylist(), "UInt64" if ends["min"] >= 0 else "Int64")
            )
    column = values.to_pandas(date_as_object=False)
    return column.astype(object) if isinstance(column.dtype, pd.CategoricalDtype) else column


def _array(values: Array | pd.Series, earlier: pa.DataType | None) -> pa.Array:
    """Return a column's values in the type that they had, or else in the one that suits them."""
    if isinstance(values, pd.Series):
        found = pa.array(values, from_pandas=True)
        cast = None if earlier is None else _cast(found, earlier)
        return found if cast is None else cast
    if earlier is not None:
        with suppress(*REFUSED):
            return pa.array(values.tolist(), earlier)
    texts = np.array([isinstance(one, str) for one in values], dtype=bool)
    rest = set(map(type, values[~texts])) - {type(None)}
    if (rest or not texts.any()) and all(map(is_missing_word, set(values[texts]))):
        known = values.copy()
        known[texts] = None
        with suppress(*REFUSED):
            if rest and rest <= {datetime.date, datetime.datetime}:
                return pa.array(pd.to_datetime(known).as_unit("us"), from_pandas=True)
            return pa.array(known, None if rest else pa.float64(), from_pandas=True)
    return pa.array([None if one is None else str(one) for one in values], pa.string())


def _is_category(kind: pa.DataType) -> bool:
    return pa.types.is_dictionary(kind) and kind.value_type in (pa.string(), pa.large_string())


def _in_order(values: pa.DictionaryArray, categories: list[str], kind: pa.DataType) -> pa.Array:
    """Return categories in their file's own order, with any that are new after those."""
    every = list(dict.fromkeys([*categories, *values.dictionary.to_pylist()]))
    dictionary = pa.array(every, kind.value_type)
    indices = pc.index_in(values.dictionary_decode(), dictionary).cast(values.type.index_type)
    return pa.DictionaryArray.from_arrays(indices, dictionary, ordered=kind.ordered)


def _cast(values: pa.Array, kind: pa.DataType) -> pa.Array | None:
    """Return the values in another type, or None if that would change any of them."""
    if values.type == kind:
        return values
    with suppress(*REFUSED):
        if pa.types.is_dictionary(kind):
            return values.cast(kind.value_type).dictionary_encode().cast(kind)
        if pa.types.is_decimal(kind):  # by way of text, or 0.1 would have fifty digits
            return values.cast(pa.string()).cast(kind)
        found = values.cast(kind)
        if pa.types.is_floating(kind) or found.cast(values.type).equals(values):
            return found
    return None


def _with_metadata(table: pa.Table, earlier: pa.Schema) -> pa.Table:
    """Return the table with its file's metadata, by which pandas restores its index and types."""
    metadata: Mapping[bytes, bytes] = earlier.metadata or {}
    if not (about := _pandas_metadata(earlier)):
        return table.replace_schema_metadata(metadata)
    now = {one.name: one.type for one in table.schema}
    same = {one.name for one in earlier if now.get(one.name) == one.type}
    columns = [one for one in about.get("columns", ()) if one.get("field_name") in same]
    levels = [one for one in about.get("index_columns", ()) if isinstance(one, dict) or one in same]
    index = _range_index(earlier)
    if index is not None and (name := _shown(index.name)) in now:
        if table[name].to_pylist() == list(index):
            table = table.drop_columns(name)
        else:
            levels = []
    about |= {"columns": columns, "index_columns": levels}
    # Other kinds of name, such as numbers, would not fit the columns that were added.
    if [one.get("pandas_type") for one in about.get("column_indexes", ())] != ["unicode"]:
        about["column_indexes"] = []
    return table.replace_schema_metadata({**metadata, b"pandas": json.dumps(about).encode()})
