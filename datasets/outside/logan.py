"""A raw year of six probes in the Logan River, and the readings that its technicians corrected.

The corrections are the answers. They choose what is scored, and no fit or search sees them.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...common.checks import one_of
from ..registry import locate
from ..task import Task
from . import holes
from .tasks import IN_DEVIATIONS, cut_task, first_rows

SITES = {"main_street": "MainStreet2019.csv", "mendon": "Mendon2019.csv"}
DELETED, CODES = -9999, (-9999, 7999)
FAULTY = (1, 7)  # the technicians' labels for an interpolated value and a failed sensor
# How far a correction has to stand out from those around it, in each probe's units.
TOLERANCES = {"temp": 0.1, "cond": 5.0, "ph": 0.1, "do": 0.2, "turb": 1.0, "stage": 1.0}
CREDIT = "Data: the Logan River Observatory; Jones, Jones and Horsburgh 2022, through pyhydroqc."


def record(site: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return a site's raw readings with their codes, and which of them are bad.

    A reading is bad if it is no code, and the technicians deleted it, labelled it as faulty, or
    moved it away from the running median of their corrections, which are mostly for drift.

    Raises:
        InputError: If there is no such site, or its file cannot be had.
    """
    one_of("dataset.site", site, SITES)
    table = pd.read_csv(locate("logan", SITES[site]), index_col=0, parse_dates=True)
    raw, bad = table[list(TOLERANCES)], {}
    for name, tolerance in TOLERANCES.items():
        read = raw[name].notna() & ~raw[name].isin(CODES)
        deleted = table[f"{name}_cor"] == DELETED
        correction = (table[f"{name}_cor"] - raw[name]).where(read & ~deleted)
        usual = correction.rolling(25, center=True, min_periods=1).median()
        moved = (correction - usual).abs() > tolerance
        bad[name] = read & (deleted | moved | table[f"{name}_qual"].isin(FAULTY))
    return raw, pd.DataFrame(bad)


def task(
    seed: int, site: str = "main_street", screen: bool = True, steps: int | None = None
) -> list[Task]:
    """Hide a tenth of each probe's sound readings in gaps of up to a day, and leave the bad ones.

    With `screen`, the fit first sets aside the gross faults that it finds, as `mogp fill` does.
    """
    raw, bad = (first_rows(one, steps) for one in record(site))
    raw = raw.mask(raw.isin(CODES))
    sound = raw.mask(bad)
    hidden = holes.gaps(sound.notna().to_numpy(), 96, np.random.default_rng(seed))
    found = cut_task("logan", raw, hidden, sound.std(ddof=0), f"{CREDIT} {IN_DEVIATIONS}")
    return [replace(found, raw=screen)]
