"""Get the text of a file or of standard input, whatever its compression and character encoding."""

import codecs
import gzip
import io
import re
import sys
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import IO

import charset_normalizer

from ...common import InputError
from ...common.findings import Caution
from ...common.unpacking import PIECE
from .. import limits
from ..names import key
from ..source import Input
from .formats.signatures import refuse_if_foreign

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = [
    f"cp{number}"
    for number in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874, 932, 936, 949, 950)
]


def read_bytes(path: Path, name: str) -> bytes:
    """Return the contents of a file, decompressed if they are gzipped.

    Args:
        path: The file, or "-" for standard input.
        name: What to call it in messages.

    Raises:
        InputError: If it cannot be read, is too large or damaged, or is of a kind that is not read.
    """
    try:
        if str(path) == "-":
            data = _up_to_limit(sys.stdin.buffer)
        else:
            limits.check_bytes(path.stat().st_size, name)
            with path.open("rb") as file:
                data = _up_to_limit(file)
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}. Check the path.") from error
    Input.of(name, data).tell()
    return unpacked(data, name)


def unpacked(data: bytes, name: str) -> bytes:
    """Return what `read_bytes` does, for contents that are in memory already."""
    limits.check_bytes(len(data), name)
    if data.startswith(b"\x1f\x8b"):
        try:
            data = _up_to_limit(gzip.GzipFile(fileobj=io.BytesIO(data)))
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"{name} is a damaged gzip file. Copy it again.") from error
        limits.check_bytes(len(data), name)
    refuse_if_foreign(data, name)
    return data


def decode(data: bytes, name: str, encoding: str | None, expected: Sequence[str]) -> str:
    """Return a file's bytes as text, without a byte-order mark or padding at the end.

    Args:
        data: The file's contents.
        name: What to call the file in messages.
        encoding: Its encoding, or None to detect UTF-8, UTF-16 or UTF-32. Failing those, a Windows
            code page (an older encoding for one region) is guessed, with a warning.
        expected: Names that the text should hold, which help to tell code pages apart.

    Raises:
        InputError: If the encoding is not known, the bytes are not valid in it, or they are not
            text.
    """
    encoding = encoding or _unicode_encoding(data) or _code_page(data, name, expected)
    try:
        text = data.decode(encoding)
    except LookupError as error:
        raise InputError(
            f"--encoding {encoding} is not known. Try utf-8, utf-16 or cp1252."
        ) from error
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"Line {line} of {name} is not valid {encoding}. "
            "Correct it, or name the encoding, as in --encoding cp1252."
        ) from error
    # Loggers pad their files with NUL, and DOS ended them with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\x1b" in text:  # the colours of a terminal whose output was saved
        text = re.sub(r"\x1b\[[\d;]*m", "", text)
    if "\0" in text and not re.search(r"[\x01-\x08\x0e-\x19]", text):
        # Fixed-width exports pad their cells with it. Inside a cell, it hides lost characters.
        text = re.sub(r'(?<![^\n\r])\0+|(?<!\0)\0+(?=[\t\r\n",;|])', "", text)
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Save the table as CSV or xlsx.")
    return text


def _up_to_limit(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    """Read until the end, or just past the limit. One large `read` would set it all aside."""
    data = io.BytesIO()
    while data.tell() <= limits.BYTES and (piece := stream.read(PIECE)):
        data.write(piece)
    return data.getvalue()


def _unicode_encoding(data: bytes) -> str | None:
    """Return the Unicode encoding that the bytes appear to be in, or None."""
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4 > start[1 - offset :: 2].count(0):
            return encoding
    if data.isascii():
        return "utf-8"
    # Mostly valid UTF-8 is UTF-8 with a damaged line, which a code page would garble in silence.
    text = data.decode("utf-8", errors="replace")
    invalid = text.count("\ufffd")
    valid = len(text) - len(text.encode("ascii", errors="ignore")) - invalid
    return "utf-8" if valid >= 2 * invalid or b"\0" in start else None


def _code_page(data: bytes, name: str, expected: Sequence[str]) -> str:
    """Guess the Windows code page, and warn of the guess."""
    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:200])
    readings = {page: key(sample.decode(page, errors="replace")) for page in CODE_PAGES}
    pages = [page for page, text in readings.items() if "\ufffd" not in text] or CODE_PAGES
    for wanted in (key(wanted) for wanted in expected if not wanted.isascii()):
        pages = [page for page in pages if wanted in readings[page]] or pages
    page = pages[0]
    # Western text has its accents one or two at a time, too few for a statistical guess.
    if re.search(rb"[\x80-\xff]{3}", sample):
        best = charset_normalizer.from_bytes(sample, cp_isolation=pages).best()
        page = best.encoding if best else page
    Caution(
        f"{name} is not UTF-8, and was read as {page}. --encoding names another.", "--encoding"
    ).tell()
    return page
