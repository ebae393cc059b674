"""Give a fit's findings the names and units of the table's own inputs and channels."""

from collections.abc import Sequence
from dataclasses import replace

from ..models import Ensemble
from ..models.explain.effects import effects_of
from ..models.explain.findings import explain
from ..models.transforms import Globe, Power
from ..models.treated import Treated
from ..reports.explanation import Explanation
from ..tables.axes import Axis, time_axis
from ..tables.observations import Channel
from .driving import response_of
from .placing import Networks


def explained(
    treated: Treated, axes: Sequence[Axis], channels: Sequence[Channel], networks: Networks | None
) -> Explanation:
    """Return the findings of a model that was fitted to these channels, as they were recoded.

    A cosine, a sine and a total's rise do not have their channel's unit.
    """
    found = explain(treated.fitted.spectral, time_axis(axes), treated.panel.dated)
    named = replace(treated.panel, names=tuple(one.name for one in channels))
    names = list(treated.treatment.forward(named).names)
    unit_of = {one.name: one.unit for one in channels}
    shown = list(axes)
    if (globe := treated.treatment.find(Globe)) and globe.solid:
        x, y, z = (Axis((f"the Earth's {name} axis",), unit="km") for name in "xyz")
        shown[globe.east] = x
        shown[globe.north] = y
        shown.append(z)
    units = [unit_of.get(name) for name in names]
    explanation = Explanation(**vars(found), axes=tuple(shown), names=names, units=units)
    if networks:
        agreements = {one.quantity: one.agreement for one in networks.each}
        explanation = replace(explanation, places=networks.places, agreements=agreements)
    response = response_of(treated)
    if response is None or not isinstance(treated.fitted, Ensemble):
        return explanation
    power = treated.fitted.transform.find(Power)
    effects = effects_of(response, power.powers.inverse if power else lambda values, _: values)
    drivers = [one.name for one in treated.panel.drivers]
    return replace(explanation, drivers=drivers, effects=effects)
