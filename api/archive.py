"""The file format of a saved model: a zip of model.json and of arrays in NumPy's format.

model.json holds the format's number, the version of mogp, a checksum, and all of the model but its
arrays. Nothing is pickled, so reading a file runs no code from it.
"""

import hashlib
import io
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any, BinaryIO

from ..common import InputError, archive
from ..common.files import write_whole
from ..common.unpacking import BoundedZip, check_size

FORMAT = 3
MANIFEST = "model.json"


def write(path: Path, state: Mapping[str, Any]) -> None:
    """Write a model's state, which is nested dicts and lists of JSON values and arrays.

    The file is written whole or not at all.

    Raises:
        InputError: If the model is too large to be read back.
    """
    write_whole(path, packed(state))


def packed(state: Mapping[str, Any]) -> bytes:
    """Return the bytes that `write` would write."""
    model, members = archive.split(state)
    digest = _digest(model, members)
    manifest = {"format": FORMAT, "mogp": version("mogp"), "sha256": digest, "model": model}
    text = json.dumps(manifest, indent=1).encode()
    fix = (
        "It is not saved, since it could not be loaded: fit fewer rows or columns, "
        "or one kernel, as in kernel=lmc."
    )
    archive.check_readable(text, members, "The model", fix)
    return archive.zipped({MANIFEST: text, **members})


@contextmanager
def reading(path: Path, content: bytes | None = None) -> Iterator[dict[str, Any]]:
    """Yield the state that `write` stored, for a `with` block that builds a model from it.

    An error inside the block, such as a missing key, is also reported as damage to the file. With
    `content`, those bytes are read, and the path only names them.

    Raises:
        InputError: If the file cannot be read, is not a model, is damaged, is too large, or has a
            newer format.
    """
    try:
        file = path.open("rb") if content is None else io.BytesIO(content)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    with file, archive.damage_as(f"{path} is damaged. Copy it again, or repeat mogp fit."):
        yield _read(file, path)


def _read(source: BinaryIO, path: Path) -> dict[str, Any]:
    file = BoundedZip(source, archive.LARGEST, str(path)) if source.read(2) == b"PK" else None
    if file is None or MANIFEST not in file.sizes:
        advice = "mogp fit FILE -o MODEL makes one."
        if path.suffix == ".json":
            advice += " An experiment's stored run is read with stored_sweeps, in Python."
        raise InputError(f"{path} is not a model, or is damaged. {advice}")
    check_size(file.sizes[MANIFEST], archive.LARGEST_JSON, f"The JSON in {path}")
    manifest = json.loads(file.read(MANIFEST))
    if manifest["format"] > FORMAT:
        raise InputError(
            f"{path} has the newer format {manifest['format']}, and this mogp reads up to "
            f"{FORMAT}. Upgrade mogp."
        )
    members = {name: file.read(name) for name in file.sizes if name.endswith(".npy")}
    if _digest(manifest["model"], members) != manifest["sha256"]:
        raise ValueError("The checksum differs.")
    return archive.join(manifest["model"], members.__getitem__)


def _digest(model: Any, members: Mapping[str, bytes | bytearray]) -> str:
    """Return the SHA-256 checksum of the model's JSON and its arrays."""
    digest = hashlib.sha256(json.dumps(model, sort_keys=True).encode())
    for name in sorted(members):
        digest.update(members[name])
    return digest.hexdigest()
