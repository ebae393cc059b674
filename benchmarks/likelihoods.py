"""The other likelihoods beside the Gaussian, on simulated counts, classes and gross errors.

Each table has three channels at 200 times, which share a slow drift and a cycle. A fifth of the
values is hidden at random. The argument is the first of the ten seeds.
"""

import sys
from collections.abc import Iterator

import numpy as np
from publishing import publish
from scipy.special import ndtr

from mogp.datasets.layout import stack
from mogp.experiments.config import compose
from mogp.inference import fit

TIMES, SEEDS = np.arange(200.0), 10
KERNELS = {"auto": [], "lmc": ["Q=2"]}
CASES = {"counts": "poisson", "classes": "bernoulli", "gross errors": "student_t"}


def simulate(case: str, seed: int) -> tuple[np.ndarray, ...]:
    """The points, their readings, what is to be predicted, and which of them are hidden."""
    rng, lag = np.random.default_rng(seed), np.abs(TIMES[:, None] - TIMES) / 12
    root = np.linalg.cholesky((1 + lag) * np.exp(-lag) + 1e-9 * np.eye(len(TIMES)))
    drift, *own = rng.normal(size=(4, len(TIMES))) @ root.T
    cycle = np.sin(2 * np.pi * TIMES / 24 + rng.uniform(0, 6))
    signal = (rng.uniform(0.5, 1, (3, 1)) * (drift + 0.7 * cycle) + 0.3 * np.array(own)).ravel()
    if case == "counts":
        read = truth = rng.poisson(np.exp(signal)).astype(float)
    elif case == "classes":
        read = truth = (rng.random(signal.shape) < ndtr(signal)).astype(float)
    else:
        # One reading in twenty is off by 2 to 6, against noise of 0.15. The test values are clean.
        truth = signal + 0.15 * rng.normal(size=signal.shape)
        wild = rng.choice([-1, 1], signal.shape) * rng.uniform(2, 6, signal.shape)
        read = truth + wild * (rng.random(signal.shape) < 0.05)
    return stack(TIMES, TIMES, TIMES), read, truth, rng.random(signal.shape) < 0.2


def scores(case: str, seed: int, *settings: str) -> list[float]:
    x, read, truth, hidden = simulate(case, seed)
    recipe, y = compose([*settings, f"seed={seed}"]).recipe, truth[hidden]
    found = fit(x[~hidden], read[~hidden], recipe, holes=x[hidden]).predict(x[hidden])
    mass = found.log_density(y)
    if recipe.likelihood == "gaussian" and case != "gross errors":
        # The fairest reading of a Gaussian: it is rounded, and its tails go to the nearest value.
        top = np.where((y == 1) & (case == "classes"), np.inf, y + 0.5)
        ends = np.array([np.where(y == 0, -np.inf, y - 0.5), top])
        mass = np.log(np.ptp(ndtr((ends - found.mean) / np.sqrt(found.variance)), axis=0) + 1e-300)
    covered = (found.lower <= y) & (y <= found.upper)
    return [np.abs(found.value - y).mean(), mass.mean(), covered.mean()]


def rows(first: int) -> Iterator[list[str]]:
    for case, own in CASES.items():
        for kernel, more in KERNELS.items():
            for likelihood in ("gaussian", own):
                settings = f"kernel={kernel}", *more, f"likelihood={likelihood}"
                found = np.array([scores(case, first + k, *settings) for k in range(SEEDS)])
                mae, score, coverage = found.mean(axis=0)
                yield [case, kernel, likelihood, f"{mae:.3f}", f"{score:.3f}", f"{coverage:.0%}"]


if __name__ == "__main__":
    first = int(sys.argv[1]) if sys.argv[1:] else 0
    header = ["Readings", "Kernel", "Likelihood", "MAE", "Log score", "Coverage"]
    publish(None if first else "likelihoods", header, rows(first))
