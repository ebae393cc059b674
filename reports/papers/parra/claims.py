"""The claims of Parra and Tobar 2017, by experiment, and the rules that judge them.

The paper compares its multi-output spectral mixture (MOSM) with the convolution model (CONV), the
linear model of coregionalisation with spectral components (SM-LMC), the cross-spectral mixture
(CSM) and independent processes (IGP). The oracle predicts with the covariance that drew the data.
"""

from ... import learned
from ..verdicts import (
    Claim,
    Evidence,
    Undecided,
    Verdict,
    figure,
    on_other_data,
    reaches,
    versus,
    with_caveat,
)

RIVALS = ("conv", "sm_lmc", "csm")
NEAR_ORACLE = 2.0  # by this rule, the published table has MOSM alone extrapolate both signals
OUR_SIGNAL = "The paper gives no generating values, so the signal is our own."
OUR_DAYS = "Our five days are from 2020, and the paper's from 2017."


def _alone_extrapolates(runs: Evidence) -> Verdict:
    """Judge whether MOSM alone comes near the oracle's error on both extrapolated signals."""
    ratios = {
        kernel: max(
            runs.mean(kernel, target, "mae") / runs.mean("oracle", target, "mae")
            for target in ("derivative", "delayed")
        )
        for kernel in (*RIVALS, "mosm")
    }
    quotes = ", ".join(f"{runs.row(kernel).label} {ratio:.2f}" for kernel, ratio in ratios.items())
    return Verdict.of(
        [kernel for kernel, ratio in ratios.items() if ratio <= NEAR_ORACLE] == ["mosm"],
        f"We count it as done at up to {NEAR_ORACLE:g} times the oracle's MAE on both. "
        f"The larger of the two ratios: {quotes}.",
    )


def _finds_the_delay(runs: Evidence) -> Verdict:
    """Judge whether MOSM's learned delay is close to the true one in nine seeds out of ten."""
    found = learned.delays(runs.results).get(runs.row("mosm"))
    if not found:
        raise Undecided("No run of MOSM has a delay.")
    return Verdict.of(
        10 * sum(delay.is_close for delay in found) >= 9 * len(found),
        f"We ask for nine seeds in ten. {learned.describe_delays('MOSM', found)}",
    )


def _all_follow_the_signal(runs: Evidence) -> Verdict:
    """Judge whether every kernel beats the best constant prediction at every station."""
    worst, kernel, station = max(
        (runs.mean(kernel, station, "smse"), kernel, station)
        for kernel in (*RIVALS, "mosm")
        for station in runs.scores.targets
    )
    return Verdict.of(
        worst < 1,
        "We ask for an SMSE below 1, which no constant reaches, of each kernel at each station. "
        f"The largest is {figure(worst)}, of {runs.row(kernel).label} on {station}.",
    )


def _jura_table(metal: str) -> list[Claim]:
    """Return the claims that our errors on one metal reach those of the paper's Table 3."""
    mosm, others = reaches(["mosm"]), reaches(("igp", *RIVALS), slack=0.05)
    near = f"The other errors on {metal} are near the published ones, or lower"
    return [
        Claim(f"MOSM's error on {metal} is no worse than published", "Table 3", mosm),
        Claim(near, "Table 3", others),
    ]


CLAIMS = {
    "synthetic": [
        Claim(
            "MOSM has the lowest error on all three signals",
            "Table 1",
            with_caveat(OUR_SIGNAL, versus("mosm", "beats", RIVALS)),
        ),
        Claim(
            "Only MOSM extrapolates both the derivative and the delayed signal",
            "Section 4.1",
            with_caveat(OUR_SIGNAL, _alone_extrapolates),
        ),
        Claim(
            "MOSM learns the delayed cross-covariance without being told of the delay",
            "Figure 2",
            _finds_the_delay,
        ),
        Claim(
            "MOSM's errors on the three signals are no worse than published",
            "Table 1",
            on_other_data(OUR_SIGNAL, reaches(["mosm"])),
        ),
    ],
    "climate": [
        Claim(
            "Every kernel follows the failed sensor through its gap",
            "Figure 3",
            with_caveat(OUR_DAYS, _all_follow_the_signal),
        ),
        Claim(
            "Over the four stations, MOSM and the latent-process kernels do not differ "
            "significantly",
            "Section 4.2",
            with_caveat(OUR_DAYS, versus("mosm", "matches", ["conv", "sm_lmc"], [None])),
        ),
        Claim(
            "MOSM is significantly the best at Sotonmet",
            "Section 4.2",
            on_other_data(OUR_DAYS, versus("mosm", "clearly beats", RIVALS, ["sotonmet"])),
        ),
        Claim(
            "MOSM and CSM cannot be told apart at the other three stations",
            "Section 4.2",
            on_other_data(
                OUR_DAYS, versus("mosm", "matches", ["csm"], ["cambermet", "chimet", "bramblemet"])
            ),
        ),
        Claim(
            "MOSM's errors at the four stations are no worse than published",
            "Table 2",
            on_other_data(OUR_DAYS, reaches(["mosm"])),
        ),
    ],
    "jura_cadmium": [
        Claim(
            "MOSM is significantly the best on cadmium",
            "Section 4.3",
            versus("mosm", "clearly beats", ("igp", *RIVALS)),
        ),
        *_jura_table("cadmium"),
    ],
    "jura_copper": [
        Claim(
            "MOSM and CSM cannot be told apart on copper",
            "Section 4.3",
            versus("mosm", "matches", ["csm"]),
        ),
        Claim(
            "SM-LMC is the best on copper",
            "Section 4.3",
            versus("sm_lmc", "beats", ["igp", "conv", "csm", "mosm"]),
        ),
        *_jura_table("copper"),
    ],
}
