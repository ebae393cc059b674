"""The file of a saved model: a zip of model.json and of arrays in NumPy's format. No pickles."""

import hashlib
import io
import json
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from ..common import tree
from ..common.errors import InputError
from ..common.files import atomic

FORMAT = 1
MANIFEST = "model.json"
LARGEST = 2_000_000_000  # bytes, unpacked: above what the largest accepted table gives


def write(path: Path, state: Mapping[str, Any]) -> None:
    model, arrays = tree.split(state)
    members = {}
    for name, array in arrays.items():
        buffer = io.BytesIO()
        np.save(buffer, array, allow_pickle=False)
        members[f"{name}.npy"] = buffer.getvalue()
    manifest = {
        "format": FORMAT,
        "mogp": version("mogp"),
        "sha256": _digest(model, members),
        "model": model,
    }
    with atomic(path.resolve()) as temporary, zipfile.ZipFile(temporary, "w") as file:
        for name, data in {MANIFEST: json.dumps(manifest, indent=1).encode(), **members}.items():
            # A bare ZipInfo has a fixed date, so the same model gives the same bytes.
            file.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)


@contextmanager
def reading(path: Path) -> Iterator[dict[str, Any]]:
    """Yield the stored state. If the block cannot make sense of it, the file is damaged."""
    try:
        with path.open("rb") as file:
            start = file.read(2)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    try:
        yield _read(path, is_zip=start == b"PK")
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib, json and NumPy each have errors of their own
        raise InputError(f"{path} is damaged. Copy it again, or repeat mogp fit.") from error


def _read(path: Path, is_zip: bool) -> dict[str, Any]:
    foreign = InputError(f"{path} is not a model, or is damaged. mogp fit FILE -o MODEL makes one.")
    if not is_zip:
        raise foreign
    with zipfile.ZipFile(path) as file:
        if MANIFEST not in file.namelist():
            raise foreign
        if sum(member.file_size for member in file.infolist()) > LARGEST:
            raise InputError(f"{path} unpacks to over {LARGEST // 10**9} GB, which is the limit.")
        manifest = json.loads(file.read(MANIFEST))
        if manifest["format"] > FORMAT:
            raise InputError(
                f"{path} has the newer format {manifest['format']}, and this mogp reads up to "
                f"{FORMAT}. Upgrade mogp."
            )
        members = {name: file.read(name) for name in file.namelist() if name.endswith(".npy")}
    if _digest(manifest["model"], members) != manifest["sha256"]:
        raise ValueError("The checksum differs.")
    arrays = {
        name.removesuffix(".npy"): np.load(io.BytesIO(data), allow_pickle=False)
        for name, data in members.items()
    }
    return tree.join(manifest["model"], arrays)


def _digest(model: Any, members: Mapping[str, bytes]) -> str:
    digest = hashlib.sha256(json.dumps(model, sort_keys=True).encode())
    for name in sorted(members):
        digest.update(members[name])
    return digest.hexdigest()
