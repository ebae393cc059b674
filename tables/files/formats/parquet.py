"""Read and write Parquet files, whose columns keep their types."""

import datetime
import io

import numpy as np
import pandas as pd
import pyarrow as pa

from ....common.archive import damage_as
from ... import limits
from ...cells import MISSING
from ...conventions import Conventions
from ...names import unused
from .typed import typed_cells


def read_parquet(data: bytes, name: str) -> pd.DataFrame:
    """Return a file's columns, with a stored index among them, and its rows numbered from 1.

    Raises:
        InputError: If the file is damaged or too large.
    """
    from pyarrow import parquet

    with damage_as(f"{name} is a damaged Parquet file. Copy it again."):
        about = parquet.read_metadata(pa.BufferReader(data))
        groups = [about.row_group(number) for number in range(about.num_row_groups)]
        limits.check_bytes(sum(group.total_byte_size for group in groups), name)
        parts = [group.column(number) for group in groups for number in range(group.num_columns)]
        limits.check_cells(sum(part.num_values for part in parts), name)
        # A text that many rows share is then held once, as it is in the file.
        texts = [part.path_in_schema for part in parts if part.physical_type == "BYTE_ARRAY"]
        table = parquet.ParquetFile(pa.BufferReader(data), read_dictionary=texts).read()
        table.validate(full=True)
        names = [one.replace("__index_level_0__", "index") for one in table.column_names]
        frame = pd.DataFrame(dict(enumerate(map(_column, table.columns))))
        frame.columns, frame.index = names, pd.RangeIndex(1, len(frame) + 1)
        return frame


def parquet_bytes(frame: pd.DataFrame, conventions: Conventions) -> bytes:
    """Return a table, without its index, as a Parquet file.

    A column of text becomes numbers or timestamps if all its cells are such or are missing.
    `conventions` gives the decimal mark for columns whose cells do not show one.
    """
    from pyarrow import parquet

    columns: dict[str, pa.Array] = {}
    for name, column in frame.items():
        columns[unused(str(name), columns)] = _array(column, conventions)
    file = io.BytesIO()
    parquet.write_table(pa.table(columns), file)
    return file.getvalue()


def _column(values: pa.ChunkedArray) -> pd.Series:
    if pa.types.is_decimal(values.type):
        values = values.cast(pa.string()).cast(pa.float64())
    elif pa.types.is_nested(values.type):
        values = pa.array([None if one is None else str(one) for one in values.to_pylist()])
    column = values.to_pandas(date_as_object=False)
    return column.astype(object) if isinstance(column.dtype, pd.CategoricalDtype) else column


def _array(column: pd.Series, conventions: Conventions) -> pa.Array:
    if column.dtype.kind in "biufmM":
        return pa.array(column, from_pandas=True)
    cells = typed_cells(column, conventions)
    texts = np.array([isinstance(cell, str) for cell in cells], dtype=bool)
    if all(text.casefold() in MISSING for text in set(cells[texts])):
        cells[texts] = None
        kinds = set(map(type, cells[~texts]))
        if kinds <= {float}:
            return pa.array(cells, pa.float64())
        if kinds <= {datetime.date, datetime.datetime}:
            return pa.array(cells.astype("datetime64[us]"), from_pandas=True)
    return pa.array([None if pd.isna(cell) else str(cell) for cell in column], pa.string())
