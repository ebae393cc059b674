"""Write the README's figures from results/ and the benchmarks. A test fails if they drift apart."""

from pathlib import Path

import pandas as pd
from publishing import published, with_blocks

from mogp.common.files import write_whole
from mogp.reports.render.sheet import Sheet

ROOT = Path(__file__).resolve().parents[2]
# Each table that is filled, with its title and its caveat.
FILLED = {
    "aqi36": ("Air quality at 36 stations, in µg/m³", "The holes are a public benchmark's"),
    "etth1": (
        "A transformer's 7 sensors",
        "mogp is behind, as it does not imitate two stuck sensors",
    ),
    "wind": ("Wind at 12 stations", "The record is long and clean"),
    "flux": ("A forest tower's 9 sensors", "No tool made for such towers was run"),
}
KERNELS = {"igp": "IGP", "conv": "CONV", "sm_lmc": "SM-LMC", "csm": "CSM", "mosm": "MOSM"}


def size() -> str:
    """The size of the install."""
    whole, bare = (row["GB"] for row in published("install"))
    return (
        f"The install takes {whole} GB, or {bare} GB without the libraries of the papers' kernels."
    )


def headline() -> str:
    """The default beside the best other method on each task."""

    def cells(rows: list[dict[str, str]], by: str, error: str) -> list[str]:
        (ours,) = (row for row in rows if row[by] == "mogp")
        best = min((row for row in rows if row is not ours), key=lambda row: float(row[error]))
        return [ours[error], f"{best[error]}, {best[by]}"]

    rows = []
    for name, (title, caveat) in FILLED.items():
        own = [row for row in published("imputers") if row["Table"] == name]
        rows.append([title, *cells(own, "Filled by", "MAE"), caveat])
    own = [row for row in published("m3") if row["Series"] == "1,428"]
    caveat = "That tool is quicker"
    rows.append(["Forecasts of M3's monthly series", *cells(own, "Forecast by", "MASE"), caveat])
    own = [row for row in published("prices") if row["Market"] == "NP"]
    caveat = "mogp is behind. The score is a quantile loss"
    rows.append(["Power prices, a day ahead", *cells(own, "Forecast by", "Quantile loss"), caveat])
    table = Sheet("", ["Task", "mogp", "Best other", "Caveat"], rows).markdown()
    return f"{table}\n[The benchmarks](docs/benchmarks.md) give the units and the methods."


def jura() -> str:
    """The table of `make run`, beside the published one."""
    table = pd.read_csv(ROOT / "results/jura_cadmium/table.csv").query("metric == 'mae'")
    found = table.set_index("kernel")
    cells = "{mean:.3f} ± {std:.3f}", "{paper_mean:g} ± {paper_std:g}"
    rows = [[label, *(one.format(**found.loc[k]) for one in cells)] for k, label in KERNELS.items()]
    rows.append(["Baseline, a regression", f"{found.loc['baseline', 'mean']:.3f}", ""])
    return Sheet("", ["Kernel", "mogp", "Published"], rows).markdown()


def step() -> str:
    """The speed of training, beside MOGPTK's."""
    ratios = [float(row["MOGPTK / mogp"]) for row in published("step") if row["MOGPTK / mogp"]]
    return (
        f"On one CPU thread, a training step of MOSM is [{min(ratios):.0f} to {max(ratios):.0f} "
        "times faster](docs/benchmarks.md#one-step) than in MOGPTK. Given a good start, MOGPTK is "
        "about as accurate, and it can use a GPU, which we did not time."
    )


def with_figures(readme: str) -> str:
    """Return the README's text with each of its marked parts written afresh."""
    return with_blocks(readme, {one.__name__: one() for one in (size, headline, jura, step)})


if __name__ == "__main__":
    path = ROOT / "README.md"
    write_whole(path, with_figures(path.read_text("utf-8")))
