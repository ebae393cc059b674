"""Turn the stored parts of formats 1 and 2 into those of today.

Those formats had three kinds of average, and did not store their constants. The numbers here are
those constants, so they must never change.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import logit

from ..common import Array
from ..common.kinds import ANGLE, TOTAL, Kind
from ..common.stored import restored
from ..inference import FittedProcess
from ..inference.data import Scaling
from ..inference.entry import restore_process
from ..inference.trust import Trust
from ..kernels import Bands
from ..kernels.structure import Shape, Structure
from ..tables.panel import Panel
from .ensemble import Ensemble, lasting_shares
from .findings import Note
from .holes import Ruler
from .predictor import NEVER, Predictor
from .predictors.fourier import FourierProcess
from .predictors.interpolation import Interpolation
from .predictors.kernel import Kernel
from .predictors.link import ChannelLink, Link
from .predictors.lone_holes import LoneHoles
from .predictors.random_features import RandomFeatures
from .predictors.regression import Regression
from .predictors.residual_kernel import ResidualKernel
from .predictors.seasons import Seasons
from .predictors.trend import Trend
from .stacking import Rule, Stacking
from .transforms import Angles, Bounds, Chain, Globe, Power, Totals, Transform
from .transforms.point_masses import PointMass

State = Mapping[str, Any]
HANDOVER = 12  # steps, over which a forecast passed from `bands` to the trend and the seasons


def _dense(state: State, trusted: Trust) -> Ensemble:
    """Return an average of dense models: the kinds "ensemble" and "general"."""
    order = sorted(range(len(state["members"])), key=lambda k: k != state["explains"])
    stored = [state["members"][k] for k in order]
    data = state.get("data") or stored[0]  # in format 1, each member has the readings itself
    C = len(state["log"])
    along = state.get("along", 0 if data["x"].shape[1] == 2 else None)
    panel = replace(Panel.of(data["x"], data["y"], data["sigma"], C), along=along)
    scaling = Scaling.of(panel.x, panel.y, state["log"])

    def stacking(weights: Array, widening: State | None) -> Stacking:
        logits = np.zeros((len(order), 4, C))
        shares = weights.T[order]
        logits[:, 0] = np.log(shares, where=shares > 0, out=np.full(shares.shape, NEVER))
        knots, widths = np.ones(1), np.log(state["widening"])[None]
        if widening:
            knots, widths = _widths(widening)
        # A coefficient of 1 on the disagreement makes the variance that of a mixture.
        calibration = _curve(knots, widths, facts=8)
        calibration.coefficients[0, 6] = 1.0
        return Stacking(Rule(logits, np.ones(1)), calibration, disagreement=1.0)

    inside = stacking(state["weights"], state.get("in_gaps"))
    ahead = state.get("ahead")
    outside = stacking(state.get("ahead_weights", state["weights"]), ahead or state.get("in_gaps"))
    untested = 0.0 if state["kind"] == "general" else 1e100  # the other kind gave no warning
    return Ensemble(
        members=[_member(one, panel, trusted) for one in stored],
        scaling=scaling,
        ruler=Ruler(scaling.input_unit, 2.0, 2.0),
        inside=inside,
        outside=replace(outside, furthest=float(ahead["depths"][-1]) if ahead else untested),
        common=lasting_shares(panel),
        findings=[Note(state["report"])],
    ).holding(panel)


def _member(state: State, panel: Panel, trusted: Trust) -> Predictor:
    def process(own: State) -> FittedProcess:
        return restore_process({**own, "x": None, "y": None, "sigma": None}, trusted)

    if state["kind"] == "regression":
        linear = state["linear"]
        return ResidualKernel(
            Scaling.restore(linear["scaling"]),
            linear["mean"],
            linear["covariance"],
            bridged=12,
            process=process(state["residual"]),
        )
    if state["kind"] != "linked":
        return Kernel(process=process(state))
    links = [
        restored(ChannelLink, one, structure=Structure.restore(one["structure"]))
        for one in state["links"]
    ]
    counts = panel.counts.copy()
    counts[list(state.get("thinned", ()))] += 1
    scaling = Scaling.restore(state["scaling"])
    return Link(scaling, links, state["mean"], state["covariance"], counts, 1e-4, 12, 2400)


def _even(state: State, trusted: Trust) -> Ensemble:
    """Return an average on even steps: the kind "even"."""
    process = restore_process(state["spectral"], trusted)
    bands = process.scaled_bands
    assert bands is not None
    C = len(process.log)
    panel = Panel.of(process.x, process.y, None, C)
    powers = process.scaling.powers
    transform = Chain((Power(powers),) if powers else ())
    # The members' scale is now centred on the process's mean, as its regressions were.
    plain = replace(process.scaling, powers=None)
    scaling = replace(
        plain, output_centre=plain.output_centre + plain.output_unit * process.scaled_mean
    )
    main = FourierProcess(
        scaling,
        bands.step,
        draws=-(-process.settings["draws"] // 4),
        seasons=Seasons(np.empty(0), np.empty((C, 0), complex)),
        trend=_no_trend(C, bands.period),
        bands=bands,
        mean=np.zeros(C),
        lone=LoneHoles(**state["lone"], neighbours=(-2, -1, 1, 2)),
        unrest_steps=(21, 7),
        handover=1e100,
        first_steps=HANDOVER,
    )
    members = [main, Interpolation(), *_regressions(state["regressions"])]
    weights, widths = (_rule(state["weighing"][name]) for name in ("logits", "widening"))
    knots = np.ones(1)
    logits = np.full((len(members), 1, C), NEVER)
    logits[0] = 0.0
    spread = np.zeros((1, C))
    furthest = 0.0
    if outlook := state.get("outlook"):
        members.append(_outlook(outlook, main.conditioned(transform.forward(panel))))
        weights = np.pad(weights, ((0, 1), (0, 0), (0, 0)))
        weights[-1, 0] = NEVER
        far = np.full(1, HANDOVER), np.zeros((1, C))
        if outlook["widening"]:
            far = _widths(outlook["widening"])
            furthest = float(outlook["widening"]["depths"][-1])
        knots = np.union1d(np.arange(1, HANDOVER + 1), far[0][far[0] > HANDOVER])
        share = np.minimum(knots / HANDOVER, 1)[:, None]
        factor = np.exp([np.interp(np.log(knots), np.log(far[0]), own) for own in far[1].T]).T
        spread = np.log(1 - share + share * factor**2) / 2
        handover = np.tile(logit(share.clip(max=1 - 1e-6)), C)
        logits = np.concatenate([np.repeat(logits, len(knots), axis=1), handover[None]])
    ahead = np.concatenate([_curve(knots, own, facts=4).coefficients for own in logits])
    return Ensemble(
        members=members,
        transform=transform,
        scaling=scaling,
        ruler=Ruler(bands.step * scaling.input_unit, bands.period, 0.03 * bands.period),
        inside=Stacking(Rule(weights, np.ones(1)), Rule(widths, np.ones(1)), 1.0, disagreement=4.0),
        outside=Stacking(
            Rule(ahead, knots), _curve(knots, spread, facts=8), 0.0, furthest, caution=0.0
        ),
        common=lasting_shares(panel),
        findings=[Note(state["report"])],
    ).holding(panel)


def _no_trend(channels: int, steps: int) -> Trend:
    """Return a trend of one block that is 0 everywhere, with no doubt."""
    variances = np.array([np.zeros(channels), np.ones(channels)])
    level = Shape(np.zeros(1), 0.5, 1.0)
    return Trend(steps, 1, [level], np.zeros(1, bool), variances, np.eye(channels), variances[0])


def _regressions(state: State | None) -> list[Predictor]:
    """Return the linear and the curved regression, which were stored as one."""
    if not state:
        return []
    links = state["links"]
    C = len(links["linear"])
    features = np.full(C, links["waves"].shape[1])
    unstored = {"features": features, "carry": np.ones(C), "fading": 0.5, "slow": 0.05}
    curve = restored(RandomFeatures, {**links, **unstored})
    both = _bands(state["residual"])
    found: list[Predictor] = []
    for curved, rows in (False, slice(C)), (True, slice(C, None)):
        residual = replace(
            both, heights=both.heights[rows], peaks=both.peaks[rows], delay=both.delay[rows]
        )
        parts = {
            "curve": curve if curved else None,
            "residual": residual,
            "level": state["level"][rows],
        }
        found.append(
            restored(
                Regression,
                {**links, "detrended": np.zeros(C, dtype=bool), "smoothing": 3.0},
                **parts,
            )
        )
    return found


def _outlook(state: State, main: FourierProcess) -> FourierProcess:
    """Return the model that forecasts rested on. Its weights on the waves were never stored."""
    slow = state["slow"]
    C = len(slow["variances"])
    stretch = 2 / slow["steps"] / main.step  # its time ran from −1 to 1 in as many steps
    shapes = [Shape(np.zeros(1), 0.5, 1.0)]
    for shape in (Shape(**one) for one in slow["shapes"]):
        frequency = None if shape.frequency is None else stretch * shape.frequency
        shapes.append(replace(shape, rate=stretch * shape.rate, frequency=frequency))
    lasting = [
        one["smoothness"] is None
        or one["frequency"] is not None
        or (one["smoothness"] > 1 and one["rate"][0] < 4)
        for one in slow["shapes"]
    ]
    variances = np.vstack([np.ones(C), slow["variances"].T])
    variances[-1] += 1e-6
    trend = Trend(
        length=-(-slow["steps"] // 180),
        blocks=180,
        shapes=shapes,
        lasting=np.array([True, *lasting]),
        variances=variances,
        mixing=np.eye(C),
        mean=np.zeros(C),
        least_seen=0.2,
    )
    seasons = Seasons.fit(main.table, main.steps.clock(), state["frequencies"] / main.step)
    bands = replace(_bands(state["rest"]), step=main.step)
    return replace(main, seasons=seasons, trend=trend, bands=bands, lone=None, handover=1.0)


def _bands(state: State) -> Bands:
    return Bands(**state, noise_share=0.95)


def _rule(state: State) -> Array:
    """Return the coefficients [K, F, C] of a rule that kept its common and its own ones apart."""
    own = state["own"]
    found = np.repeat(state["common"][:, :, None], own.shape[2], axis=2)
    found[:, : own.shape[1]] += own
    return found


def _widths(widening: State) -> tuple[Array, Array]:
    """Return the depths [J], and the logarithms [J, C] of the intervals' factors at those.

    Past the deepest test, a factor grew as the power 0.15 of the depth, up to twice its size.
    """
    # Depths that differ only by rounding would make a step of no length.
    depths, first = np.unique(widening["depths"].astype(np.float32), return_index=True)
    depths = depths.astype(float)
    widths = np.log(widening["factors"].T[first])
    depths = np.append(depths, depths[-1] * 2 ** (1 / 0.15))
    return depths, np.vstack([widths, widths[-1] + np.log(2)])


def _curve(knots: Array, values: Array, facts: int) -> Rule:
    """Return the rule that has these values [J, C] at the knots, whatever the other facts."""
    level = np.pad(values[:1], ((0, facts - 1), (0, 0)))
    return Rule(np.vstack([level, np.diff(values, axis=0)])[None], knots)


MIGRATIONS: dict[str, Callable[[State, Trust], Ensemble]] = {
    "ensemble": _dense,
    "general": _dense,
    "even": _even,
}


def migrated_treatment(state: State, coded: Panel) -> tuple[Chain, Panel]:
    """Return the chain for a stored treatment, and the readings as the table had them.

    `coded` has the readings of the fit.
    """
    codings = state["codings"]
    kinds = [Kind(**one["kind"]) for one in codings]
    links: list[Transform] = []
    if state["globe"]:
        links.append(Globe(**state["globe"], radius=6371.0))
    if angles := [c for c, kind in enumerate(kinds) if kind.form == ANGLE]:
        directions = np.array([codings[c]["shift"] for c in angles])
        links.append(Angles(np.array(angles), directions, codings[angles[0]]["sine"], lift=2.0))
    limits = np.array([kind.bounds for kind in kinds + [Kind()] * (coded.channels - len(kinds))])
    stated = np.isin(np.arange(coded.channels), [c for c, kind in enumerate(kinds) if kind.stated])
    if totals := [c for c, kind in enumerate(kinds) if kind.form == TOTAL]:
        lifts = [codings[c]["shift"] for c in totals]
        links.append(Totals(totals, [codings[c]["step"] for c in totals], lifts, 200, 2e7))
        limits[totals, 0] = lifts
        stated[totals] = True
    constants: dict[str, Any] = {
        "odds": np.array([-1.5, 0.0, 1.5, 3.0, 4.5]),
        "ranks": 1 - np.linspace(1, 0, 40) ** 2,
        "memories": (1.5, 5.0, 25.0),
        "cycles": 4,
    }
    masses = tuple(PointMass(**one, **constants) for one in state["piles"])
    extent = np.ptp(coded.x[:, :-1], axis=0)
    links.append(Bounds(limits, stated, np.where(extent > 0, extent / 2, 1.0), masses))

    parts = []
    for c, one in enumerate(codings):
        own = coded[coded.channel == c]
        readings = (
            np.column_stack([own.x[:, :-1], own.y]) if one["readings"] is None else one["readings"]
        )
        parts.append(np.insert(readings, -1, c, axis=1))
    readings = np.vstack(parts)
    panel = Panel.of(readings[:, :-1], readings[:, -1], None, len(codings))
    return Chain(tuple(links)), replace(panel, kinds=tuple(kinds))
