"""Make the standard streams safe to use: closed ones, broken pipes, and narrow encodings."""

import codecs
import errno
import io
import os
import sys
from typing import Any, TextIO

from ..common import logger
from ..reports.render.escape import encodable

READER_GONE = (errno.EPIPE, errno.EINVAL)  # the second is what Windows says


def prepare_streams() -> None:
    """Let a command finish its work whatever becomes of its streams.

    They also write +/- for ±, and so on, where their encoding is not Unicode.
    """
    codecs.register_error("mogp.spell", _spell)
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        stream = getattr(sys, name)
        if stream is None:
            stream = _stand_in(number)
        if number and isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="mogp.spell")
            if getattr(sys, name) is getattr(sys, f"__{name}__") and not stream.isatty():
                stream = _lasting(stream, number)
        setattr(sys, name, stream)


class _Output(io.FileIO):
    """Standard output or standard error, which drops what is written once nobody reads it.

    So `mogp fill ... 2>&1 | head -1` goes on to write its file. A result that cannot be printed for
    any other reason, such as a full disk, is an error.
    """

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            _point_nowhere(self.fileno(), os.O_WRONLY)
            if self.fileno() == 2 or error.errno in READER_GONE:
                return len(data)
            cause = "it is closed" if error.errno == errno.EBADF else error.strerror
            raise OSError(error.errno, f"Cannot write to standard output: {cause}") from error


def _lasting(stream: io.TextIOWrapper, number: int) -> TextIO:
    return io.TextIOWrapper(
        io.BufferedWriter(_Output(number, "w", closefd=False)),
        stream.encoding,
        stream.errors,
        line_buffering=stream.line_buffering or stream.write_through,
    )


def _stand_in(number: int) -> TextIO:
    """Return a stream in place of a closed one, so that no file that is opened takes its number."""
    _point_nowhere(number, os.O_RDONLY if number < 2 else os.O_WRONLY)  # a result is still refused
    raw = io.FileIO(number, "w" if number else "r", closefd=False)
    return io.TextIOWrapper(raw, "utf-8")


def _point_nowhere(number: int, flags: int) -> None:
    nowhere = os.open(os.devnull, flags)
    if nowhere == number:
        os.set_inheritable(number, True)
    else:
        os.dup2(nowhere, number)
        os.close(nowhere)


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
