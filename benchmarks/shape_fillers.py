"""Fill one of the tables of `shapes.py`, in mogp or in celerite2. Each imports only its own."""

import time
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from measuring import serve

LEARNED = 20_000  # the most readings of a channel that celerite2 learns from


def _scored(path: str, fill: Any) -> dict[str, float]:
    """The processor's seconds, and the MAE in each channel's standard deviations."""
    times, values, hidden = (np.load(path)[name] for name in ("times", "values", "hidden"))
    started = time.process_time()
    found = fill(times, np.where(hidden, np.nan, values))
    errors = np.abs(found - values) / values.std(axis=0)
    return {"seconds": time.process_time() - started, "error": errors[hidden].mean()}


def by_mogp(path: str, likelihood: str = "gaussian") -> dict[str, float]:
    from mogp.api import fill

    def filled(times: np.ndarray, values: np.ndarray) -> np.ndarray:
        table = pd.DataFrame(values).add_prefix("s")
        return fill(table.assign(t=times), "t", likelihood=likelihood)[list(table)].to_numpy()

    return _scored(path, filled)


def by_mogp_each(paths: list[str]) -> dict[str, list[float]]:
    """After a first fill, so that none pays for what is loaded on first use."""
    by_mogp(paths[-1])
    return {"seconds": [by_mogp(path)["seconds"] for path in paths]}


def by_celerite(path: str) -> dict[str, float]:
    """Each channel alone, with the simulation's own kinds of signal and its true period.

    It gives no intervals, whose time would grow with the readings times the holes.
    """
    from celerite2 import GaussianProcess, terms
    from scipy.optimize import minimize

    def process(logs: np.ndarray, times: np.ndarray) -> Any:
        fast, slow, smooth, cycle, noise, *rates = np.exp(logs)
        kernel = terms.RealTerm(a=fast, c=rates[0]) + terms.RealTerm(a=slow, c=rates[1])
        kernel += terms.Matern32Term(sigma=smooth**0.5, rho=1 / rates[2])
        kernel += terms.ComplexTerm(a=cycle, b=0, c=1e-5, d=2 * np.pi / 24)
        return GaussianProcess(kernel, times, diag=noise + 0 * times)

    def one(times: np.ndarray, values: np.ndarray) -> np.ndarray:
        seen, centre, unit = ~np.isnan(values), np.nanmean(values), np.nanstd(values)
        t, y = times[seen], (values[seen] - centre) / unit
        start = np.log([0.2, 0.4, 0.2, 0.2, 0.05, 0.3, 0.01, 0.1])
        best = minimize(
            lambda logs: -process(logs, t[:LEARNED]).log_likelihood(y[:LEARNED]),
            start,
            bounds=[(-9, 2)] * len(start),
            options={"ftol": 1e-6},
        )
        return centre + unit * process(best.x, t).predict(y, times)

    return _scored(path, lambda times, values: np.column_stack([one(times, y) for y in values.T]))


if __name__ == "__main__":
    serve(by_mogp, by_mogp_each, by_celerite, otherwise=partial(print, __doc__))
