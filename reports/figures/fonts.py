"""Find installed fonts for the letters that Matplotlib's own font lacks, such as Chinese ones."""

import unicodedata
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from ...common.findings import Caution

USUAL = "DejaVu Sans"


def cover_letters(figure: Figure) -> bool:
    """Give a figure's texts fonts that have all their letters, and warn of any that none has.

    Returns:
        Whether any font was added to the usual one.
    """
    texts = figure.findobj(Text)
    letters = {one for text in texts for one in text.get_text() if _is_drawn(one)}
    lacking = {one for one in letters if ord(one) not in _letters_of(font_manager.findfont(USUAL))}
    if not lacking:
        return False
    families, lacking = _fonts_for(frozenset(lacking))
    for text in texts:
        text.set_fontfamily([USUAL, *families])
    if lacking:
        Caution(
            f"No installed font has {' '.join(sorted(lacking)[:6])}, so the figure shows boxes for "
            "such letters. Install a font that has them, such as one of the Noto family."
        ).tell()
    return bool(families)


def _is_drawn(letter: str) -> bool:
    return not letter.isascii() and unicodedata.category(letter)[0] not in "CZ"


@cache
def _letters_of(path: str) -> frozenset[int]:
    return frozenset(FT2Font(path).get_charmap())


@cache
def _fonts_for(letters: frozenset[str]) -> tuple[list[str], set[str]]:
    """Return a few families that between them have some letters, and the letters that none has."""
    known = {one.fname for one in font_manager.fontManager.ttflist}
    having: dict[str, set[str]] = {}
    # Matplotlib's own list is of the day that it first ran, so the folders are searched again.
    for path in sorted(font_manager.findSystemFonts()):
        try:
            font = FT2Font(path)
            own = {one for one in letters if font.get_char_index(ord(one))}
            if own and font.scalable and "lastresort" not in font.family_name.lower():
                if path not in known:
                    font_manager.fontManager.addfont(path)
                having[font.family_name] = having.get(font.family_name, own) & own
        except (OSError, RuntimeError, ValueError):  # a font that Matplotlib cannot read
            continue
    families, lacking = [], set(letters)
    while useful := [name for name in having if having[name] & lacking]:
        # Of equals, one with no serifs suits the rest of the text.
        useful.sort(key=lambda name: ("Sans" not in name, len(name)))
        best = max(useful, key=lambda name: len(having[name] & lacking))
        families.append(best)
        lacking -= having[best]
    return families, lacking
