"""Give a fit's findings the names and units of the table's own inputs and channels."""

from collections.abc import Sequence

from ..inference import Fitted
from ..models.explain.findings import explain
from ..models.transforms import Treatment
from ..reports.explanation import Explanation
from ..tables.axes import Axis, time_axis
from ..tables.observations import Channel


def explained(
    fitted: Fitted, treatment: Treatment, axes: Sequence[Axis], channels: Sequence[Channel]
) -> Explanation:
    """Return the findings of a model that was fitted to these channels, as they were recoded.

    A cosine, a sine and a total's rise do not have their channel's unit.
    """
    found, shown = explain(fitted.spectral, time_axis(axes)), list(axes)
    names = treatment.names([one.name for one in channels])
    pairs = zip(channels, treatment.codings, strict=True)
    units = [None if coding.suffix else one.unit for one, coding in pairs]
    units += [None] * (len(names) - len(units))
    if (globe := treatment.globe) and globe.solid:
        x, y, z = (Axis((f"the Earth's {name} axis",), unit="km") for name in "xyz")
        shown[globe.east], shown[globe.north] = x, y
        shown.append(z)
    return Explanation(**vars(found), axes=tuple(shown), names=names, units=units)
