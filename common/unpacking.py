"""Reading of zip and JSON files that may come from anyone, in a bounded amount of memory.

A zip file of a few kilobytes can unpack to many gigabytes, and the sizes that it declares may be
false. So the declared sizes are checked first, and then no member may outgrow its own.
"""

import os
import zipfile
from pathlib import Path
from typing import BinaryIO

from .errors import InputError

PIECE = 2**20  # bytes unpacked at a time


def check_size(count: int, limit: int, name: str, fix: str = "") -> None:
    """Raise `InputError` if `count` bytes are more than the `limit` for what is called `name`.

    `fix` is a sentence on what to do instead, if there is anything to be done.
    """
    if count > limit:
        size = f"{limit / 1e9:g} GB" if limit >= 1e9 else f"{limit / 1e6:g} MB"
        raise InputError(
            f"{name} holds more than {size} uncompressed, which is the limit. {fix}".rstrip()
        )


def read_file(path: Path, limit: int, name: str) -> bytes:
    """Return the content of a file of at most `limit` bytes.

    Raises:
        InputError: If it is larger. The message calls it `name`.
        OSError: If it cannot be read, or is a device or a pipe, which might never end.
    """
    if not path.is_file():
        raise OSError(f"{path} is not a file.")
    check_size(path.stat().st_size, limit, name)
    return path.read_bytes()


class BoundedZip:
    """A zip file whose members together unpack to at most `limit` bytes.

    Args:
        source: The file, open for reading.
        limit: The most bytes.
        name: What to call the file in messages.
        fix: What to advise if it is too large.

    Attributes:
        sizes: The most bytes that each member can give, by its name.

    Raises:
        InputError: If the members are larger, or are compressed by any method but deflate.
        zipfile.BadZipFile: If it is not a zip file, or its members overlap or share a name.
    """

    def __init__(self, source: BinaryIO, limit: int, name: str, fix: str = "") -> None:
        self._file = zipfile.ZipFile(source)
        members = self._file.infolist()
        self.sizes = {member.filename: member.file_size for member in members}
        # Either would have the same bytes unpacked over and over.
        overlap = sum(member.compress_size for member in members) > source.seek(0, os.SEEK_END)
        if overlap or len(self.sizes) < len(members):
            raise zipfile.BadZipFile("Members overlap, or have the same name.")
        check_size(sum(self.sizes.values()), limit, name, fix)
        # Python unpacks bzip2 and LZMA without bound, even when it is asked for a few bytes.
        if {one.compress_type for one in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
            raise InputError(
                f"{name} is compressed by a method that is not read, such as bzip2 or LZMA. "
                "Use the file as it was first written."
            )

    def read(self, member: str) -> bytearray:
        """Return a member's content. One that outgrows its size is cut there, and fails its CRC."""
        content = bytearray()
        with self._file.open(member) as stream:
            # Asked for everything at once, Python would unpack a gigabyte before it cut.
            while piece := stream.read(PIECE):
                content += piece
        return content
