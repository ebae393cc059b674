"""Turn the text of one cell into a number, and predictions into text."""

import re
import unicodedata
from math import isnan

import numpy as np

from ...common import Array
from ..cells import StoredNumber

PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}", re.ASCII)
SIMPLE = re.compile(rf"(?!{THOUSANDS.pattern}$){PLAIN.pattern}", re.ASCII)
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}((,\d\d)*,\d{3}|([, '’]\d{3})+)(\.\d*)?")
ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")  # the commonest cell that is no number
SWAP_MARKS = str.maketrans(".,", ",.")
WHOLE = -1.0  # stands for the width of a count
UNDER, OVER = ("<", "≤"), (">", "≥")
CENSORED = re.compile(r"([<>≤≥])=?\s*(.+)")


def to_number(text: str, decimal: str) -> float:
    """Return the number in a cell with the given decimal mark, or NaN if it holds none."""
    if decimal == "comma":
        text = text.translate(SWAP_MARKS)
    if PLAIN.fullmatch(text):
        return float(text)
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    text = re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", text)  # as accountants write negatives
    text = re.sub(r"(?<=\d)[dD](?=[-+]\d)", "e", text)  # as Fortran writes exponents
    if PLAIN.fullmatch(text) or GROUPED.fullmatch(text):
        return float(re.sub("[, '’]", "", text))
    return float(text) if re.fullmatch(r"[-+]?inf(inity)?", text.lower()) else np.nan


def code_value(code: str | float) -> float:
    """Return the number in a code that a user typed with either decimal mark, or else NaN."""
    return to_number(str(code), "comma" if "," in str(code) else "point")


def uncensored(text: str) -> str:
    """Return the limit in a cell such as <0.5, and any other cell as it is."""
    match = text[:1] in "<>≤≥" and CENSORED.fullmatch(text)
    return match[2] if match else text


def both_ways(texts: list[str]) -> Array:
    """Return the texts' values [2, texts]: with a decimal point, and with a decimal comma."""
    both, cells = np.empty((2, len(texts))), np.array(texts, dtype=object)
    # Most cells are plain digits, with a point that could not be a thousands separator.
    plain = np.array([bool(match) for match in map(SIMPLE.fullmatch, texts)], dtype=bool)
    both[0, plain] = cells[plain].astype(float)
    both[1, plain] = np.where(["." in text for text in cells[plain]], np.nan, both[0, plain])
    for position in np.flatnonzero(~plain):
        text = texts[position]
        if ISO_DATE.match(text):
            both[:, position] = np.nan
        elif THOUSANDS.fullmatch(text):
            both[:, position] = float(text), float(text.replace(".", ""))
        else:
            # A lone point can separate thousands only if three digits follow it.
            no_comma = "," not in text and "." in text[-3:]
            comma = np.nan if no_comma else to_number(text, "comma")
            both[:, position] = to_number(text, "point"), comma
    return both


def to_text(values: Array, widths: Array, decimal: str) -> list[str]:
    """Return values as text, with as many digits as their intervals call for.

    Each is rounded to six significant digits, or to more if they are needed to show a
    ten-thousandth of its interval's width. NaN becomes "".

    Args:
        values: The numbers to write [m].
        widths: Their intervals' widths [m]. A width of 0 or NaN gives 15 digits, and `WHOLE`
            a whole number with no decimal mark.
        decimal: The decimal mark, "point" or "comma".
    """
    with np.errstate(all="ignore"):
        needed = np.ceil(np.log10(np.abs(values / widths))) + 4
    digits = np.clip(np.nan_to_num(needed, nan=15), 6, 17).astype(int)
    digits[widths == 0] = 15
    written = (lambda text: text.replace(".", ",")) if decimal == "comma" else StoredNumber
    digits[widths == WHOLE] = 0

    def text(value: float, count: int) -> str:
        return repr(float(f"{value:.{count}g}")) if count else f"{value:.0f}"

    pairs = zip(np.asarray(values).tolist(), digits.tolist(), strict=True)
    return ["" if isnan(value) else written(text(value, count)) for value, count in pairs]
