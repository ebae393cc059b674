"""The peers for filling tables. They run in an environment of their own, and never import mogp.

    imputers.py NAME TABLE.csv FILLED.csv

The table has a time and then a column for each channel. Whatever a peer has to choose, it chooses
on readings that are hidden in copies of the real holes, as `kernel=auto` does.
"""

import sys
from collections.abc import Callable

import numpy as np
import pandas as pd

Array = np.ndarray
rng = np.random.default_rng(0)


def copied_holes(table: Array) -> Array:
    """About a tenth of the readings [T, C], in the pattern of the holes."""
    missing, hidden = np.isnan(table), np.zeros(table.shape, dtype=bool)
    while hidden.sum() < 0.06 * (~missing).sum():
        hidden |= np.roll(missing, rng.integers(len(table)), axis=0) & ~missing
    return hidden


def best(table: Array, options: dict[str, Callable[[Array], Array]]) -> Array:
    """Fill the table with whichever option fills hidden readings best."""
    hidden = copied_holes(table)
    errors = {
        name: np.abs(fill(np.where(hidden, np.nan, table)) - table)[hidden].mean()
        for name, fill in options.items()
    }
    print(errors, file=sys.stderr)
    return options[min(errors, key=errors.__getitem__)](table)


def shifted(table: Array, steps: int) -> Array:
    return pd.DataFrame(table).shift(steps).to_numpy()


def interpolated(table: Array) -> Array:
    return pd.DataFrame(table).interpolate(limit_direction="both").to_numpy()


def iterative(table: Array, times: pd.DatetimeIndex) -> Array:
    """scikit-learn's IterativeImputer, with or without the rows beside, and on roots or not."""
    from sklearn.experimental import enable_iterative_imputer  # noqa: F401
    from sklearn.impute import IterativeImputer

    def option(neighbours: bool, root: bool) -> Callable[[Array], Array]:
        def fill(holed: Array) -> Array:
            low = np.nanmin(holed, axis=0)
            own = np.sqrt(holed - low) if root else holed
            wide = np.hstack([own, *(shifted(own, k) for k in (1, -1) if neighbours)])
            found = IterativeImputer(max_iter=10, random_state=0).fit_transform(wide)
            found = found[:, : holed.shape[1]]
            return found.clip(0) ** 2 + low if root else found

        return fill

    choices = [(one, other) for one in (False, True) for other in (False, True)]
    return best(table, {f"neighbours={n} root={r}": option(n, r) for n, r in choices})


def boosting(table: Array, times: pd.DatetimeIndex) -> Array:
    """Gradient boosting for each channel, trained on readings that are hidden as the holes are.

    It reads the other channels at the same step and its two neighbours, the channel's own nearest
    readings, least squares on the others, and the calendar. Trees extrapolate badly, so they
    correct a simple fill, whichever suits the channel. They stop early on a fifth of the record.
    """
    from sklearn.ensemble import HistGradientBoostingRegressor

    calendar = np.column_stack([times.hour + times.minute / 60, times.day_of_year])
    steps = np.arange(len(table), dtype=float)

    def regressed(holed: Array) -> Array:
        """Each channel by least squares on the others, whose own holes are filled by it in turn."""
        full = np.column_stack([interpolated(holed), np.ones(len(holed))])
        fits = np.empty_like(holed)
        for channel in [*range(holed.shape[1])] * 3:
            design, seen = np.delete(full, channel, axis=1), ~np.isnan(holed[:, channel])
            known = design[seen]
            fit = design @ np.linalg.lstsq(known.T @ known, holed[seen, channel] @ known)[0]
            fits[:, channel] = fit
            full[~seen, channel] = fit[~seen]
        return fits

    def features(holed: Array, fits: Array, channel: int, rows: Array) -> Array:
        own, fit = holed[:, channel], fits[:, channel]
        seen, line, rest = ~np.isnan(own), interpolated(own)[:, 0], interpolated(own - fit)[:, 0]
        known = pd.DataFrame({"step": np.where(seen, steps, np.nan), "value": own})
        before, after = known.ffill().to_numpy(), known.bfill().to_numpy()
        others = np.delete(holed, channel, axis=1)
        columns = [
            *(line, fit, fit + rest, rest, fit - line),
            *(steps - before[:, 0], after[:, 0] - steps, before[:, 1], after[:, 1]),
            after[:, 1] - before[:, 1],
            *(others, others - shifted(others, 1), others - shifted(others, -1), calendar),
        ]
        return np.column_stack([column[rows] for column in columns])

    masks, filled = [copied_holes(table) for _ in range(10)], table.copy()
    tables = [table, *(np.where(mask, np.nan, table) for mask in masks)]
    real, *copies = [(one, regressed(one)) for one in tables]
    for channel in np.flatnonzero(np.isnan(table).any(axis=0)):
        rows = [np.flatnonzero(mask[:, channel]) for mask in masks]
        x = np.vstack([features(*one, channel, own) for one, own in zip(copies, rows, strict=True)])
        y, checked = table[np.hstack(rows), channel], np.hstack(rows) * 40 // len(table) % 5 == 2
        simple = np.abs(x[:, :3] - y[:, None]).mean(axis=0).argmin()
        trees = HistGradientBoostingRegressor(
            loss="absolute_error",
            max_iter=500,
            learning_rate=0.06,
            min_samples_leaf=40,
            max_features=0.4,
            early_stopping=True,
            n_iter_no_change=20,
            random_state=0,
        )
        rest = y - x[:, simple]
        trees.fit(x[~checked], rest[~checked], X_val=x[checked], y_val=rest[checked])
        holes = np.flatnonzero(np.isnan(table[:, channel]))
        x = features(*real, channel, holes)
        filled[holes, channel] = x[:, simple] + trees.predict(x)
    return filled


def saits(table: Array, times: pd.DatetimeIndex) -> Array:
    """PyPOTS's SAITS on windows of 48 steps, stopped early on hidden readings.

    Left alone it trains on single hidden values, which teaches it nothing of long gaps. So it is
    given pieces of the table's own pattern of holes as well. Overlapping windows are averaged.
    """
    import torch
    from pypots.imputation import SAITS
    from pypots.imputation.saits import data
    from pypots.optim import Adam

    (T, C), window = table.shape, 48
    torch.manual_seed(0)
    hidden = copied_holes(table) & (rng.random(T // 500 + 1) < 0.4).repeat(500)[:T, None]
    holed, pattern = np.where(hidden, np.nan, table), np.isnan(table)

    def masked(piece: torch.Tensor, p: float) -> torch.Tensor:
        mask = rng.random(piece.shape) < p / 4
        for start in rng.integers(T - window, size=2):
            mask |= np.roll(pattern[start : start + window], rng.integers(C), axis=1)
        return piece.masked_fill(torch.from_numpy(mask), torch.nan)

    def windows(values: Array, starts: Array) -> Array:
        return np.stack([values[start : start + window] for start in starts]).astype(np.float32)

    data.mcar = masked
    apart = np.arange(0, T - window, window)
    checked = apart[windows(hidden, apart).any(axis=(1, 2))]
    model = SAITS(
        *(window, C, 1, 128, 4, 32, 32, 128),
        dropout=0.1,
        batch_size=32,
        epochs=100,
        patience=10,
        optimizer=Adam(1e-3),
        device="cpu",
    )
    model.fit(
        {"X": windows(holed, np.linspace(0, T - window, 1600).astype(int))},
        {"X": windows(holed, checked), "X_ori": windows(table, checked)},
    )
    starts = np.append(np.arange(0, T - window, window // 6), T - window)
    sums, weights = np.zeros(table.shape), np.zeros((T, 1))
    middle = np.bartlett(window + 2)[1:-1, None]
    for start, piece in zip(starts, model.impute({"X": windows(table, starts)}), strict=True):
        sums[start : start + window] += middle * piece
        weights[start : start + window] += middle
    return sums / weights


if __name__ == "__main__":
    name, source, destination = sys.argv[1:]
    frame = pd.read_csv(source, index_col=0, parse_dates=True)
    scaled = ((frame - frame.mean()) / frame.std()).to_numpy()
    peer = {"iterative": iterative, "boosting": boosting, "saits": saits}[name]
    found = pd.DataFrame(peer(scaled, frame.index), frame.index, frame.columns)
    frame.fillna(found * frame.std() + frame.mean()).to_csv(destination)
