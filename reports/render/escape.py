"""Escape a user's text, such as a column's name, so that no output takes it for a command."""

import re
import unicodedata

LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"${character}$" for character in "<>|"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    # After \\, a bare [ or * would be read as its argument.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    '"': "''",
    "±": r"$\pm$",
    "†": r"$^\dagger$",
    "°": r"$^\circ$",
    "×": r"$\times$",
    "≈": r"$\approx$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "−": "$-$",
    "–": "--",
    "—": "---",
    "’": "'",
    "²": "$^2$",
    "³": "$^3$",
    "½": "1/2",
    "µ": r"$\mu$",
    "ℓ": r"$\ell$",
    "ß": r"\ss{}",
    "ø": r"\o{}",
}
ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
ASCII = {
    **{"±": "+/-", "†": "+", "×": "x", "≈": "~", "≤": "<=", "≥": ">=", "°": "deg"},
    **{"−": "-", "–": "-", "—": "--", "’": "'", "…": "...", "\ufffd": "?"},
}
GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"


def printable(text: str) -> str:
    """Return the text on one line, with no control character that a terminal would obey.

    Any white space becomes a space, and other unprintable characters become U+FFFD, the replacement
    character.
    """
    return "".join(
        character if character.isprintable() else " " if character.isspace() else "\ufffd"
        for character in text
    )


def encodable(text: str, encoding: str | None) -> str:
    r"""Return the text with each character that an encoding lacks spelled out in ASCII.

    A symbol becomes its usual spelling, such as +/-, and a Latin letter loses its accent. Any other
    character becomes an escape such as \u4e2d. With no encoding, nothing changes.
    """
    if not encoding or text.isascii():
        return text
    return "".join(one if one.encode(encoding, "ignore") else _spelled(one) for one in text)


def markdown(text: str) -> str:
    """Return the text on one line, with a backslash before each character of inline markup."""
    # An underscore inside a word is not emphasis.
    return re.sub(r"[\\`*\[\]<>|$&~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", printable(text))


def latex(text: str) -> str:
    """Return the text on one line, escaped so that pdflatex can set it with no packages.

    Common symbols, Greek letters and accents become LaTeX commands. Any other character beyond
    ASCII is written as its code point, such as "(U+4E2D)".
    """
    return "".join(map(_latex_character, unicodedata.normalize("NFC", printable(text))))


def spreadsheet(text: str) -> str:
    """Return the text as a CSV cell, with an apostrophe first if it could pass for a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _spelled(character: str) -> str:
    letter = unicodedata.normalize("NFD", character)[0]
    plain = letter if letter.isascii() and letter.isalpha() else character
    return ASCII.get(character) or plain.encode("ascii", "backslashreplace").decode()


def _latex_character(character: str) -> str:
    if character in LATEX or character.isascii():
        return LATEX.get(character, character)
    if character in GREEK:
        name = unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.capitalize() if character.isupper() else name}$"
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in ACCENTS:
        return f"\\{ACCENTS[marks[0]]}{{{letter}}}"
    return f"(U+{ord(character):04X})"
