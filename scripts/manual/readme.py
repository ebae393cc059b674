"""Write the README's tables from the files in results/. A test fails if they have drifted apart."""

import re
from pathlib import Path

import pandas as pd

from mogp.common.files import write_whole
from mogp.reports.render.sheet import Sheet

ROOT = Path(__file__).resolve().parents[2]
TABLE = re.compile(r"(<!-- table: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
FILLED = {
    "aqi36": "Air quality at 36 stations, a year",
    "etth1": "A transformer's 7 sensors, two years",
    "wind": "Wind at 12 stations, 18 years",
    "flux": "A forest tower's 9 sensors, a year",
}
KERNELS = {"igp": "IGP", "conv": "CONV", "sm_lmc": "SM-LMC", "csm": "CSM", "mosm": "MOSM"}


def filling(results: Path) -> Sheet:
    """The default kernel beside the baseline, as means over targets and seeds."""
    rows = []
    for name, title in FILLED.items():
        means = (
            pd.read_csv(results / name / "table.csv").groupby(["kernel", "metric"])["mean"].mean()
        )
        errors = (f"{means[kernel, 'mae']:#.3g}" for kernel in ("auto", "baseline"))
        unit = "µg/m³" if name == "aqi36" else "standard deviations"
        rows.append([title, *errors, unit, f"{means['auto', 'coverage']:.0%}"])
    header = ["Real table", "mogp's error", "Regression's", "Unit", "Within the 95% interval"]
    return Sheet("", header, rows)


def jura(results: Path) -> Sheet:
    """The table of `make run`, beside the published one."""
    table = pd.read_csv(results / "jura_cadmium/table.csv").query("metric == 'mae'")
    found = table.set_index("kernel")
    cells = "{mean:.3f} ± {std:.3f}", "{paper_mean:g} ± {paper_std:g}"
    rows = [[label, *(one.format(**found.loc[k]) for one in cells)] for k, label in KERNELS.items()]
    rows.append(["Regression", f"{found.loc['baseline', 'mean']:.3f}", ""])
    return Sheet("", ["Kernel", "mogp", "Published"], rows)


def with_tables(readme: str, results: Path) -> str:
    """Return the README's text with each of its marked tables written afresh."""
    makers = {"filling": filling, "jura": jura}
    return TABLE.sub(lambda it: f"{it[1]}\n{makers[it[2]](results).markdown()}\n{it[3]}", readme)


if __name__ == "__main__":
    path = ROOT / "README.md"
    write_whole(path, with_tables(path.read_text("utf-8"), ROOT / "results"))
