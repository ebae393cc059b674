"""The claims of Parra and Tobar 2017, by experiment, and the rules that judge them.

The paper compares its multi-output spectral mixture (MOSM) with the convolution model (CONV), the
linear model of coregionalisation with spectral components (SM-LMC), the cross-spectral mixture
(CSM) and independent processes (IGP). The oracle predicts with the covariance that drew the data.
"""

from ... import learned
from ..evidence import Evidence, Undecided, against, figure
from ..rules import across, judged, on_other_data, reaches, times, versus
from ..verdicts import MARGIN, Claim, Verdict

RIVALS = ("conv", "sm_lmc", "csm")
NEAR_ORACLE = 2.0  # by this rule, the published table has MOSM alone extrapolate both signals
OUR_SIGNAL = "The paper gives no generating values, so the signal is our own."
OUR_DAYS = "Our five days are from 2020, and the paper's from 2017."


def _alone_extrapolates(runs: Evidence) -> Verdict:
    """Judge whether MOSM alone comes near the oracle's error on both extrapolated signals."""

    def worse_signal(kernel: str) -> str:
        return max(
            ("derivative", "delayed"),
            key=lambda one: runs.mean(kernel, one, "mae") / runs.mean("oracle", one, "mae"),
        )

    parts = [times(runs, "mosm", "beats", NEAR_ORACLE, "oracle", worse_signal("mosm"))]
    parts += [
        times(runs, one, "trails", NEAR_ORACLE, "oracle", worse_signal(one)) for one in RIVALS
    ]
    return Verdict.of_parts(parts, "Each kernel is judged on the worse of its two signals.")


def _finds_the_delay(runs: Evidence) -> Verdict:
    """Judge whether MOSM's learned delay is close to the true one in nine seeds out of ten."""
    found = learned.delays(runs.results).get(runs.row("mosm"))
    if not found:
        raise Undecided("No run of MOSM has a delay.")
    close = sum(delay.is_close for delay in found)
    return Verdict.of(
        10 * close >= 9 * len(found),
        f"We ask for nine seeds in ten. {learned.describe_delays('MOSM', found)}",
        f"The delay is within {learned.DELAY_TOLERANCE} in {close} of {len(found)} seeds",
    )


def _all_follow_the_signal(runs: Evidence) -> Verdict:
    """Judge whether every kernel beats the best constant prediction at every station."""
    worst, kernel, station = max(
        (runs.mean(kernel, station, "smse"), kernel, station)
        for kernel in (*RIVALS, "mosm")
        for station in runs.scores.targets
    )
    words = f"The largest SMSE is {figure(worst)}, of {runs.label(kernel)} on {station}"
    found = judged(against(runs.values(kernel, station, "smse"), 1.0), "beats", words)
    return Verdict.of_parts([found], "We ask for an SMSE below 1, which no constant reaches.")


def _jura_table(metal: str) -> list[Claim]:
    """Return the claims that our errors on one metal reach those of the paper's Table 3."""
    mosm, others = reaches(["mosm"]), reaches(("igp", *RIVALS), slack=MARGIN)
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
            versus("mosm", "beats", RIVALS),
        ),
        Claim(
            "Only MOSM extrapolates both the derivative and the delayed signal",
            "Section 4.1",
            _alone_extrapolates,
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
            _all_follow_the_signal,
        ),
        Claim(
            "MOSM is significantly the best at Sotonmet",
            "Section 4.2",
            on_other_data(OUR_DAYS, versus("mosm", "beats", RIVALS, ["sotonmet"])),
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
    "climate/windows": [
        Claim(
            "Over the four stations, MOSM and the latent-process kernels do not differ",
            "Section 4.2",
            across("windows", "mosm", "matches", ["conv", "sm_lmc"]),
        ),
    ],
    "jura_cadmium/plain": [
        Claim(
            "MOSM is significantly the best on cadmium",
            "Section 4.3",
            versus("mosm", "beats", ("igp", *RIVALS)),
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
