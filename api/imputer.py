"""A scikit-learn transformer that fills holes, for pipelines."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from ..common import Array, InputError
from ..common.findings import Caution
from ..tables import Conventions, Kinds
from ..tables.names import distinct, key, listed
from ..tables.observations.levels import NONE
from ..tables.values.stated import Ranges
from .fitting import fit
from .wanted import Wanted

try:
    from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    # Where GPflow holds NumPy below 2, pip must not raise it for scikit-learn's sake.
    pin = " 'numpy<2'" if np.__version__.startswith("1.") else ""
    message = f"Imputer needs scikit-learn 1.6 or later: pip install 'scikit-learn>=1.6'{pin}."
    raise ImportError(message) from error

Columns = Hashable | Sequence[Hashable] | None
TIME_INDEXES = (pd.DatetimeIndex, pd.PeriodIndex, pd.TimedeltaIndex)


class Imputer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Fill the holes in a table whose rows have an order or a place, as a step of a pipeline.

    `fit` learns the table's cycles, and how its columns move together. `transform` then fills a
    table from that table's own readings, as `Model.fill` does, so no training value leaks into it.
    A hole is filled from the rows after it as well as from those before. A table with no
    readings at all gets the model's predictions or, along row numbers, its columns' means.

    The input, which is what the rows are placed along, is `x`. Without it, it is the index if that
    holds times, and otherwise the row number. With row numbers, keep the rows in order: do not
    shuffle them, and cross-validate with `KFold` or `TimeSeriesSplit`.

    Args:
        x: The input column, or a list of them. An array's columns are named 0, 1, 2 and so on.
        y: The columns to fill and to learn from. The default is every other column of numbers.
            The rest are passed through. This is not the `y` of `fit`, which is ignored.
        channel: In a long table, the columns that say which series a row belongs to, or "-" for
            none. Along `x` or a time index, those that evidently do are found.
        kernel: The kind of model. The default tries several, and averages them.
        Q: The number of components, for the kernels that have them. None is the usual number.
        seed: Fixes the random choices.
        kinds: Which columns have bounds, or are angles, totals or counts. See `Kinds`.
        conventions: Which values stand for holes, besides NaN. See `Conventions`.
        outliers: "keep" leaves gross faults in the table, but does not learn from them. "fill"
            replaces them, and "use" says that all readings are real.
        valid: The range outside which a reading is such a fault, by the column's name.
        max_gap: The longest gap to fill, such as "6h". Longer ones stay NaN.
        overrides: Other settings, as the command line writes them, such as `["transform=log"]`.

    Attributes:
        model_: The fitted `Model`, which can explain itself and be saved.
        along_: The name that the model has for the index or the row number, or None with `x`.
        n_features_in_: The number of columns that `fit` saw.
        feature_names_in_: Their names, if all are strings.

    Examples:
        >>> import numpy as np
        >>> import pandas as pd
        >>> from mogp.api import Imputer
        >>> wave = np.sin(2 * np.pi * np.arange(60) / 12)
        >>> time = pd.date_range("2024-05-06", periods=60, freq="2h")
        >>> table = pd.DataFrame({"inside": 20 + 3 * wave, "outside": 10 + 6 * wave}, index=time)
        >>> table.loc["2024-05-10 06:00", "outside"] = np.nan
        >>> imputer = Imputer().fit(table[:48])
        >>> imputer.transform(table[48:])[2:5].round()
                             inside  outside
        2024-05-10 04:00:00    23.0     15.0
        2024-05-10 06:00:00    23.0     16.0
        2024-05-10 08:00:00    23.0     15.0
    """

    def __init__(
        self,
        x: Columns = None,
        y: Columns = None,
        *,
        channel: Columns = None,
        kernel: str = "auto",
        Q: int | None = None,
        seed: int = 0,
        kinds: Kinds | None = None,
        conventions: Conventions | None = None,
        outliers: str = "keep",
        valid: Ranges | None = None,
        max_gap: str | float | None = None,
        overrides: Sequence[str] = (),
    ) -> None:
        self.x, self.y, self.kernel, self.Q, self.seed = x, y, kernel, Q, seed
        self.kinds, self.conventions, self.outliers = kinds, conventions, outliers
        self.max_gap, self.overrides = max_gap, overrides
        self.channel, self.valid = channel, valid

    def fit(self, X: Any, y: Any = None) -> "Imputer":
        """Learn from a table, which may have holes.

        Args:
            X: A DataFrame, or an array [rows, columns] of numbers, with NaN in its holes.
            y: Ignored. A pipeline passes its target here.

        Returns:
            The imputer itself.

        Raises:
            ValueError: If the table is empty or has no numbers, or a setting is not valid.
            FitError: If the fit fails on valid input.
        """
        table = self._table(X, reset=True)
        if len(table) < 2:
            raise InputError(f"A fit needs at least two rows, and has n_samples={len(table)}.")
        self._columns = table.columns
        self.along_, inputs = None, _as_names(self.x, table)
        labels = _as_names(self.channel, table)
        if self.x is None:
            self.along_ = _unused("time" if isinstance(table.index, TIME_INDEXES) else "row", table)
            inputs = [self.along_]
        outputs = _as_names(self.y, table) or _numeric_columns(table, inputs + labels)
        own = [f"kernel={self.kernel}", f"seed={self.seed}"]
        own += [] if self.Q is None else [f"Q={self.Q}"]
        more = [self.overrides] if isinstance(self.overrides, str) else list(self.overrides)
        self.model_ = fit(
            self._placed(table),
            inputs,
            outputs,
            channel=labels or (NONE if self._by_row else None),
            conventions=self.conventions,
            kinds=self.kinds,
            outliers=self.outliers,
            valid=self.valid,
            overrides=own + more,
        )
        return self

    def transform(self, X: Any) -> pd.DataFrame | Array:
        """Return a copy of a table with its holes filled from its own readings.

        Args:
            X: A table with the columns that `fit` saw, in the same order.

        Returns:
            A DataFrame with the same index and columns if both tables are DataFrames, and
            otherwise an array. It has no intervals: `model_.fill` gives those.

        Raises:
            ValueError: If the columns or the kind of index differ from those of `fit`, or the
                times do not suit the model.
        """
        check_is_fitted(self, "model_")
        table = self._table(X, reset=False)
        wanted = Wanted(seed=self.seed, advice=False, blind=True)
        placed = self._placed(table.set_axis(self._columns, axis="columns"))
        model = self.model_
        outputs = list({one.column for one in model.channels})
        if self._by_row and placed[outputs].isna().all(axis=None):
            # These rows are not the training rows that have the same numbers.
            model = replace(model, fitted=None, treatment=None, unfitted=tuple(model._data()))
        reading: dict[str, Any] = {"conventions": self.conventions, "outliers": self.outliers}
        found = model._fill(placed, wanted, **reading, max_gap=self.max_gap).frame
        found = found.iloc[:, : table.shape[1]].set_axis(table.index)
        found = found.set_axis(self._columns, axis="columns")
        named = isinstance(X, pd.DataFrame) and X.columns.equals(self._columns)
        return found if named else found.to_numpy()

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "model_")

    @property
    def _by_row(self) -> bool:
        return self.along_ is not None and self.along_.startswith("row")

    def _table(self, X: Any, reset: bool) -> pd.DataFrame:
        """Check the shape and the names. A DataFrame may hold times and text, and an array not."""
        if isinstance(X, pd.DataFrame):
            validate_data(self, X, reset=reset, skip_check_array=True)
            return X.infer_objects()
        values = validate_data(self, X, reset=reset, dtype=float, ensure_all_finite="allow-nan")
        return pd.DataFrame(values)

    def _placed(self, table: pd.DataFrame) -> pd.DataFrame:
        """Return the table with its times or row numbers as a last column, unless `x` is given."""
        table = table.set_axis(distinct(table.columns), axis="columns")
        if self.along_ is None:
            return table
        index = table.index
        if self._by_row:
            index = pd.RangeIndex(len(table))
        elif isinstance(index, pd.PeriodIndex):
            index = index.to_timestamp()
        elif isinstance(index, pd.TimedeltaIndex):
            index = pd.Timestamp(0) + index
        elif not isinstance(index, pd.DatetimeIndex):
            raise InputError("The imputer was fitted along a time index, and this table has none.")
        return table.reset_index(drop=True).assign(**{self.along_: index})


def _as_names(columns: Columns, table: pd.DataFrame) -> list[str]:
    if columns is None:
        return []
    if isinstance(columns, tuple) and columns in list(table.columns):  # a name of several levels
        return [str(columns)]
    several = isinstance(columns, list | tuple | range | pd.Index | np.ndarray)
    return [str(one) for one in (columns if several else [columns])]  # type: ignore[union-attr]


def _unused(stem: str, table: pd.DataFrame) -> str:
    taken = set(map(key, table.columns))
    names = (f"{stem} {number}" if number > 1 else stem for number in count(1))
    return next(name for name in names if key(name) not in taken)


def _numeric_columns(table: pd.DataFrame, inputs: Sequence[str]) -> list[str]:
    """Return the columns to fill. A pipeline needs them all, even counters and flags."""
    apart = {key(part) for name in inputs for part in (name, *name.split(","))}
    usable = {
        name: cells.notna().any()
        for name, (_, cells) in zip(distinct(table.columns), table.items(), strict=True)
        if is_numeric_dtype(cells) and not is_bool_dtype(cells) and key(name) not in apart
    }
    if not any(usable.values()):
        raise InputError("No column holds numbers to learn from. If they are text, name them in y.")
    if empty := [name for name in usable if not usable[name]]:
        Caution(f"There is no value in {listed(empty)} to learn from, so it stays empty.").tell()
    return [name for name in usable if usable[name]]
