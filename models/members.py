"""Gather the candidates that suit a table, and fit them."""

from dataclasses import dataclass, replace

import numpy as np

from ..common import Array, FitError
from ..inference import Prediction
from ..tables.panel import Panel
from . import predictors  # noqa: F401  (importing it enters every predictor)
from .findings import LeftOut
from .parallel import part
from .predictor import Predictor, Request

MAIN_SHARE = 0.5  # of the time of a fit, for the progress that is shown


@dataclass(frozen=True, eq=False)
class Spare(Predictor):
    """Holds the place of a candidate that one fold does not need, and says what `main` says."""

    def fit(self, request: Request) -> "Spare":
        """Return itself, since there is nothing to learn."""
        return self

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the main process's prediction."""
        return self.main.predict(x, noise)


def all_candidates(panel: Panel, request: Request) -> list[Predictor]:
    """Return the variants of every predictor that takes the panel, with the main process first.

    Those are left out that serve only where the request will not ask.
    """
    kinds = [kind for kind in Predictor.kinds.values() if not kind.refusal(panel, request)]
    found: list[Predictor] = []
    for kind in sorted(kinds, key=lambda kind: (not kind.leads, kind.kind)):
        found += kind.candidates(panel, request, found[0] if found else None)
    needed = [one for one in found[1:] if _is_needed(one, request)]
    return [found[0], *(replace(one, main=found[0]) for one in needed)]


def fitted_members(
    candidates: list[Predictor], panel: Panel, request: Request
) -> list[Predictor | LeftOut]:
    """Fit each candidate to the panel, or say why it failed.

    Those that have no weight where the request will ask are passed over.

    Raises:
        FitError: If none that can be the main process is left.
    """
    found: list[Predictor | LeftOut] = []
    main = None
    edges = np.append(0, np.linspace(MAIN_SHARE, 1, len(candidates)))
    for number, candidate in enumerate(candidates):
        progress = part(request.progress, edges[number], edges[number + 1])
        progress(0)
        if main is None and not candidate.leads:
            raise no_main_process(found)
        if main is not None and not _is_needed(candidate, request):
            found.append(Spare(label=candidate.label, prior=candidate.prior, main=main))
            continue
        try:
            fitted = candidate.conditioned(panel, main).fit(replace(request, progress=progress))
        except (FitError, np.linalg.LinAlgError) as error:
            found.append(LeftOut(candidate.label, str(error)))
            continue
        found.append(fitted)
        main = main or fitted
    return found


def survivors(fits: list[list[Predictor | LeftOut]]) -> tuple[list[int], list[LeftOut]]:
    """Return the numbers of the candidates that succeeded in every fit, and why the others did not.

    Raises:
        FitError: If none of those can be the main process.
    """
    kept, failures = [], []
    for number, tries in enumerate(zip(*fits, strict=True)):
        failed = [one for one in tries if isinstance(one, LeftOut)]
        failures += failed[:1]
        if not failed:
            kept.append(number)
    if not kept or not getattr(fits[0][kept[0]], "leads", False):
        raise no_main_process([*failures])
    return kept, failures


def no_main_process(tries: list[Predictor | LeftOut]) -> FitError:
    """Return the error for a fit in which every kernel failed, with the first one's reason."""
    assert isinstance(tries[0], LeftOut)
    return FitError(f"No candidate kernel could be fitted. {tries[0].lines()[0]}")


def _is_needed(candidate: Predictor, request: Request) -> bool:
    prior = candidate.prior
    return (request.fills and prior.serves(False)) or (request.forecasts and prior.serves(True))
