"""Tell a header's row of units from its rows of names."""

import re

from .rows import filled

_WORDS = (
    "deg degree degrees degc degf degk degt celsius fahrenheit kelvin percent pct ppm ppb ppt psu "
    "ntu fnu m mm cm km um nm ft feet in inch inches mi nmi meters metres g mg ug kg t l ml pa hpa "
    "kpa mpa mb mbar bar dbar psi inhg mmhg atm v mv kv volts a ma amps w kw mw wh kwh mwh j kj mj "
    "hz khz rpm db dba lux lx kt kts kn knots mph kph kmh cfs cms cumecs c f k s sec seconds ms "
    "min mn minutes h hr hours d dy days mo yr years utc gmt ts rn count counts ratio fraction "
    "unit units unitless none na usd eur gbp ph"
)
UNIT = re.compile(
    rf"({_WORDS.replace(' ', '|')}|deg ?[cfk])|-+|1|[(\[].*[)\]]|.{{0,12}}[°%µμ²³^‰$€£].{{0,12}}"
    r"|[a-z\d]{1,5}(/[a-z\d]{1,5}){1,2}|([a-z]{1,6}-?\d? ?){0,3}[a-z]{1,6}-[123]|[kcm]?m[23]"
    r"|[-ymdhs:/. ]{5,}",
    re.IGNORECASE,
)
# What a logger did to each value, and the widths and types that the USGS gives its columns.
TREATMENT = re.compile(r"avg|smp|tot|std|wvc|tmx|tmn|\d+[sdn]", re.IGNORECASE)


def says_how_measured(cells: list[str]) -> bool:
    """Return whether most of a row's cells are units, or words such as a logger's "Avg"."""
    return _mostly(cells, UNIT, TREATMENT)


def units_in(rows: list[list[str]]) -> list[str]:
    """Return each column's unit or "", from the rows between the names and the data."""
    rows = [cells for cells in rows if not _mostly(cells, TREATMENT)]
    # Units that are not known here are at least shorter than descriptions.
    short = [cells for cells in rows if all(len(one) < 13 and not one.isdigit() for one in cells)]
    found = next(iter([cells for cells in rows if _mostly(cells, UNIT)] + short[:1]), [])
    bare = (re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell).strip() for cell in found)
    return ["" if re.fullmatch(r"-*|n/?a|none", unit, re.IGNORECASE) else unit for unit in bare]


def _mostly(cells: list[str], *patterns: re.Pattern[str]) -> bool:
    hits = [any(one.fullmatch(cells[at][:40]) for one in patterns) for at in filled(cells)]
    return 2 * sum(hits) > len(hits)
