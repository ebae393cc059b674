"""The written forms of dates and times, and where each keeps its fields.

A cell's shape is its text with every digit as 0, such as "00/00/0000 00:00". A column has few
shapes however long it is, so the patterns here are matched against those and not against cells.
"""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from ..names import key

PLAIN, CLOCK = "plain", "clock"  # the names of a date that has one reading, and of a time alone
ZEROED = str.maketrans("123456789", "0" * 9)
MONTHS = (
    "january januar janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
# Runs of digits are named by their `strptime` formats, which is how a user would ask for one.
COMPACT_DAYS = ("%Y%m%d", "%Y%j", "%d%m%Y", "%m%d%Y", "%y%m%d", "%d%m%y", "%m%d%y")
COMPACT_OTHERS = ("%Y%m", "%G%V")
COMPACT_CLOCKS = ("%H%M", "%H%M%S")
FIELDS = {
    **{"Y": ("year", 4), "G": ("year", 4), "y": ("year", 2), "m": ("month", 2), "d": ("day", 2)},
    **{"j": ("ordinal", 3), "V": ("week", 2), "f": ("fraction", 3)},
    **{"H": ("hour", 2), "M": ("minute", 2), "S": ("second", 2)},
}
AFTER_DAY = {0: "", 2: "%H", 4: "%H%M", 6: "%H%M%S", 9: "%H%M%S%f"}  # by their widths
ROLES = {
    "day-first": {"a": "day", "b": "month", "c": "year"},
    "month-first": {"a": "month", "b": "day", "c": "year"},
    "year-first": {"a": "year", "b": "month", "c": "day"},
}

_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_WEEKDAY = r"(?:(?i:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_FRACTION = r"(?:[.,:](?P<fraction>0+))?"
_HALF = r"\s*(?P<half>[AaPp])\.? ?[Mm]\.?"
_ZONE = (
    r"(?:\s*(?:(?:UTC|GMT)?\s*(?P<sign>[-+])(?P<east>00?)(?::?(?P<east_minute>00))?"
    r"|(?P<zone>[A-Z]{1,5})))?"
)
_COLONS = rf"(?P<hour>0{{1,4}}):(?P<minute>00?)(?::(?P<second>00?){_FRACTION})?(?:{_HALF})?"
_CLOCKS = (
    _COLONS,
    rf"(?P<hour>00?)(?P<m>[.-])(?P<minute>00)(?P=m)(?P<second>00){_FRACTION}(?:{_HALF})?",
    r"(?P<hour>00?) ?[Hh](?:(?P<minute>00)(?:[Mm](?:(?P<second>00)[Ss])?)?)?",
    rf"(?P<hour>00?)(?:\.(?P<minute>00))?{_HALF}",
)
# Alone, these would be numbers.
_CLOCKS_AFTER_DATES = (
    r"(?P<hour>00?)[.-](?P<minute>00)",
    rf"(?P<hour>00?)(?:(?P<minute>00)(?:(?P<second>00){_FRACTION})?)?",
)
_DAYS = (
    r"(?P<year>0000?)(?P<s>[-/._ ]) ?(?P<month>00?)(?P=s) ?(?P<day>00?)\.?",
    r"(?P<a>00?)(?P<s>[-/.]) ?(?P<b>00?)(?P=s) ?(?P<c>0000|00?)\.?",
    rf"(?P<a>00?)(?:st|nd|rd|th|\.)?[-/ ]?(?:of |de )?{_NAME},?[-/ ]?(?:de )?(?P<c>0000|00)",
    rf"{_NAME}[-/ ]{{0,2}}(?P<day>00?)(?:st|nd|rd|th)?(?:,? |[-/,])(?P<year>0000|00)",
    rf"(?P<year>0000)[-/ ]?{_NAME}[-/ ]?(?P<day>00?)",
    r"(?P<year>0000)[年년] ?(?P<month>00?)[月월] ?(?P<day>00?)[日일]",
    r"(?P<year>0000)[-/_ ](?P<ordinal>000)",
    r"(?P<year>0000)-?W(?P<week>00)-?(?P<weekday>0)",
    r"(?P<digits>0{6,8})",
)
_LONGER = (
    r"(?P<year>0000)(?:[-/Mm年]|[- ]M)(?P<month>00?)月?",
    r"(?P<month>00?)[-/](?P<year>0000)",
    rf"(?P<year>0000)[-/ ]?{_NAME}",
    rf"{_NAME},?(?:[-/ ]?(?=0000)|[-/]| ?')(?P<year>0000|00)",
    r"(?P<year>0000)[-/ :_]?[Qq](?P<quarter>0)",
    r"[Qq](?P<quarter>0)[-/ _]?(?P<year>0000|00)",
    r"(?P<quarter>0)[Qq][-/ ]?(?P<year>0000|00)",
    r"(?P<year>0000)[-/ _]?[Ww](?P<week>00?)",
    r"[Ww](?P<week>00?)[-/ _](?P<year>0000)",
)
_BETWEEN = r"(?:[T\s,_:-]+|\s+at\s+)"
PATTERNS = (
    *(_WEEKDAY + day for day in _DAYS),
    *_LONGER,
    *(
        _WEEKDAY + day + _BETWEEN + clock + _ZONE
        for clock in _CLOCKS + _CLOCKS_AFTER_DATES
        for day in _DAYS
    ),
    r"(?P<digits>0{8})(?P<hour>00)(?P<minute>00)(?P<second>00)[.,](?P<fraction>0+)",
    rf"{_WEEKDAY}{_NAME} +(?P<day>00?) {_COLONS}{_ZONE} (?P<year>0000)",  # as Unix prints one
)

Spans = dict[str, tuple[int, int]]


@dataclass(frozen=True)
class Spelling:
    """One way to read the cells of a shape.

    Attributes:
        spans: The start and the end of each field, such as "year" or "minute", in the shape.
        month: The month's number if it is written as a name, or else 0.
        half: "a" or "p" on a twelve-hour clock, or else "".
        zone: "+" or "-" for an offset from UTC, the zone's letters, or "" if there is no zone.
    """

    spans: Spans
    month: int = 0
    half: str = ""
    zone: str = ""


def is_time(text: str) -> bool:
    """Return whether a cell has the shape of a date or a time, whatever its digits are."""
    return bool(spellings_of(text))


def spellings_of(text: str) -> dict[str, Spelling]:
    """Return the `spellings` of a cell's shape."""
    return spellings(text.translate(ZEROED))


@lru_cache(maxsize=10_000)
def spellings(shape: str) -> dict[str, Spelling]:
    """Return each way to read a shape, by a name: `PLAIN`, `CLOCK`, an order or a compact format.

    The result is empty if the shape is no date or time. It is cached, so do not change it.
    """
    if "0" not in shape or len(shape) > 60:
        return {}
    if not shape.strip("0"):
        return {name: Spelling(spans) for name, spans in _compact(len(shape)).items()}
    found = {}
    if shape.count("0") > 1:
        matches = (re.fullmatch(pattern, shape) for pattern in _patterns_for(shape))
        found = next((named for match in matches if match and (named := _dated(match))), {})
    clocks = (re.fullmatch(clock + _ZONE, shape) for clock in _CLOCKS)
    clock = next(filter(None, clocks), None)
    return found | {CLOCK: _spelling(clock)} if clock else found


def month_number(name: str) -> int:
    """Return the number of a month from its name, or three letters or more of it, or else 0."""
    start = key(name).rstrip(".")
    starts = (any(one.startswith(start) for one in names.split()) for names in MONTHS)
    return next((number for number, hit in enumerate(starts, 1) if hit and len(start) > 2), 0)


def _patterns_for(shape: str) -> tuple[str, ...]:
    """Leave out the patterns with a time of day if no day starts the shape: they compile slowly."""
    if any(re.match(_WEEKDAY + day, shape) for day in _DAYS):
        return PATTERNS
    return (*_LONGER, PATTERNS[-1])


def _spelling(match: re.Match[str]) -> Spelling:
    groups = {name: text for name, text in match.groupdict().items() if text}
    spans = {name: match.span(name) for name, text in groups.items() if not text.strip("0")}
    zone = groups.get("sign") or groups.get("zone", "")
    return Spelling(
        spans, month_number(groups.get("name", "")), groups.get("half", "").lower(), zone
    )


def _dated(match: re.Match[str]) -> dict[str, Spelling]:
    """Return the spellings of a shape that matched one of the `PATTERNS`."""
    one = _spelling(match)
    if "name" in match.groupdict() and not one.month:
        return {}
    if "digits" in one.spans:
        start, end = one.spans.pop("digits")
        forms = (form for form in COMPACT_DAYS if _width(form) == end - start)
        return {form: replace(one, spans=one.spans | _spans(form, start)) for form in forms}
    if "a" not in one.spans:
        return {PLAIN: one}
    last = len(match["c"])
    orders = ["day-first"] * (last > 1) + ["month-first"] * (last > 1 and not one.month)
    orders += ["year-first"] * (last < 4 and len(match["a"]) == 2)
    found = {
        order: replace(one, spans={ROLES[order].get(k, k): span for k, span in one.spans.items()})
        for order in orders
    }
    return {PLAIN: found["day-first"]} if one.month and last == 4 else found


def _compact(length: int) -> dict[str, Spans]:
    """Return the spans of each format that a run of digits could have."""
    found = {form: _spans(form, 0) for form in COMPACT_OTHERS if _width(form) == length}
    for form in COMPACT_DAYS:
        # A spreadsheet drops the zero that starts 01032021.
        for lost in range(1 if "%Y" in form[:2] else 2):
            if (rest := length + lost - _width(form)) in AFTER_DAY:
                found.setdefault(form, _spans(form + AFTER_DAY[rest], -lost))
    short = (form for form in COMPACT_CLOCKS if length <= _width(form))
    return found | {form: _spans(form, length - _width(form)) for form in short}


def _width(form: str) -> int:
    return sum(FIELDS[letter][1] for letter in form[1::2])


def _spans(form: str, start: int) -> Spans:
    """Return the spans of a format's fields, less any digits that would lie before the cell."""
    spans = {}
    for name, width in (FIELDS[letter] for letter in form[1::2]):
        spans[name], start = (max(start, 0), max(start + width, 0)), start + width
    return spans
