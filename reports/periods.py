"""The table of sums and means as a person reads it: one column's periods after another's."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

OF_HOLES = (
    "A period's interval allows only for what was estimated, and not for any error in the readings."
)


@dataclass(frozen=True, eq=False)
class Periods:
    """The result of `--per`.

    Attributes:
        frame: The table that was written. It starts with the columns that name a period. Each
            output then has four, and one more says whether the period is partial.
        sums: Whether any column was added up.
        means: Whether any was averaged.
    """

    frame: pd.DataFrame
    sums: bool
    means: bool

    @property
    def what(self) -> str:
        """What the figures are: "sum", "mean" or "sum or mean"."""
        kinds = {"sum": self.sums, "mean": self.means}
        return " or ".join(kind for kind, wanted in kinds.items() if wanted)

    @property
    def header(self) -> list[str]:
        """The headings of `rows`."""
        keys = map(str, self.frame.columns[: self._starts[0]])
        return ["Column", *keys, self.what.capitalize(), "Lower", "Upper", "Estimated", "Partial"]

    def rows(self) -> list[list[Any]]:
        """Return a row for each column and period. An interval with no width is left empty."""
        keys = self.frame.iloc[:, : self._starts[0]].astype(str).to_numpy().tolist()
        taken = {start + at for start in self._starts for at in range(4)}
        flag = max(set(range(self.frame.shape[1])) - taken)
        partial = ["yes" if one else "" for one in self.frame.iloc[:, flag]]
        found = []
        for start in self._starts:
            name = str(self.frame.columns[start])
            figures = self.frame.iloc[:, start : start + 4].to_numpy(float)
            for key, (value, lower, upper, share), part in zip(keys, figures, partial, strict=True):
                ends = [_rounded(one) if lower != upper else None for one in (lower, upper)]
                found.append([name, *key, _rounded(value), *ends, _percent(share), part])
        return found

    @cached_property
    def _starts(self) -> list[int]:
        """The position of each column's figures, which its interval and its share follow."""
        names = list(map(str, self.frame.columns))
        return [
            at for at, one in enumerate(names[:-3]) if names[at + 3].startswith(f"{one}_filled")
        ]


def _rounded(value: float) -> float | None:
    return float(f"{value:.5g}") if np.isfinite(value) else None


def _percent(share: float) -> str:
    if not np.isfinite(share):
        return ""
    return "under 1%" if 0 < share < 0.01 else f"{share:.0%}"
