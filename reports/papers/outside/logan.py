"""The table and the figures of the faults that `mogp check` finds in the Logan River's records."""

from functools import cache

from ....datasets.outside.logan import CREDIT
from ....experiments.scoring import faults
from ...figures import style
from ...figures.faults import faults_figure
from ...render.sheet import Sheet

SITES = {"main_street": "Main Street", "mendon": "Mendon"}
_examined = cache(faults.examined)


def fault_table() -> Sheet:
    """Return the scores at both sites, beside those of a running median."""
    rows = []
    for site, name in SITES.items():
        for method, one in faults.site_scores(site, _examined(site)[1]).items():
            shares = [f"{value:.2f}" for value in (one.recall, one.precision, one.f1)]
            counts = str(one.events), str(one.reported)
            rows.append([name, method, *counts, *shares, f"{one.bad:.1%}", f"{one.rest:.2%}"])
    header = ["site", "method", "events", "reported", "recall", "precision", "F1"]
    return Sheet(
        "Faults found in a raw year of a river, against its technicians' corrections",
        [*header, "bad readings flagged", "others flagged"],
        rows,
        [
            "An event is a run of bad readings in one probe, at most four steps apart. Recall is "
            "the share of the events that a reported stretch touches, and precision the share of "
            "the stretches within four steps of a bad reading. Offsets, drifts and steps are left "
            "out.",
            "The running median is of 25 steps, with its scale and its threshold chosen for each "
            "site in hindsight.",
            "The finder was developed on Mendon, and Main Street is no blind test: the manual's "
            "benchmarks say why. The technicians missed some faults: at Mendon, "
            "the oxygen probe has no labels after January, and it was stuck for a month.",
            CREDIT,
        ],
        keys=2,
    )


def figures() -> style.Figures:
    """Yield the figure of `mogp check --plot` for each site."""
    for site in SITES:
        yield site, faults_figure(*_examined(site))
