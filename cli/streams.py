"""Printing to streams whose encoding is not Unicode, such as a pipe on Windows."""

import codecs
import io
import sys

from ..common import logger
from ..reports.render.escape import encodable


def spell_out_what_cannot_be_encoded() -> None:
    """Make standard output and standard error write +/- for ±, and so on, where they have to."""
    codecs.register_error("mogp.spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="mogp.spell")


def _spell(error: UnicodeError) -> tuple[str | bytes, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character, after = error.object[error.start], error.start + 1
    if "\udc80" <= character <= "\udcff":  # a byte of a file's name that could not be decoded
        return character.encode("ascii", "surrogateescape"), after
    return encodable(character, "ascii"), after


def emit(text: str, form: str) -> None:
    """Print a result that was rendered in the format `form`.

    Markdown and CSV are for other programs to read, so no name in them may be respelled. LaTeX and
    JSON are ASCII already.
    """
    encoding = sys.stdout.encoding or "utf-8"
    if form == "md":
        text = text.encode(encoding, "xmlcharrefreplace").decode(encoding)
    if form == "csv" and encodable(text, encoding) != text:
        logger.warning(f"The CSV is in UTF-8, since {encoding} lacks some of its characters.")
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode())
    else:
        sys.stdout.write(text)
