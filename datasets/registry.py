"""Find the public data files, and download those that are not on this machine.

A source is a set of files from one address, listed in sources.yaml. A file is looked for in the
folder that the environment variable `MOGP_DATA` names, and then in the cache. It is used only if
its SHA-256 checksum is right.
"""

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pooch

from ..common import InputError, logger
from ..common.checks import one_of
from ..common.files import read_yaml
from .downloads import download, why_failed

BUNDLED = Path(__file__).with_name("bundled")


@dataclass(frozen=True)
class Source:
    """One entry of sources.yaml: some files, and where they come from.

    Attributes:
        address: The URL of the folder that holds them.
        folder: Their subfolder in the cache and in `MOGP_DATA`. They may also lie directly in
            `MOGP_DATA`.
        files: Each file's SHA-256 checksum, by its name.
    """

    address: str
    folder: str
    files: dict[str, str]


@cache
def sources() -> dict[str, Source]:
    """Return the downloadable sources by name. Jura is bundled, so it is not among them."""
    listed = read_yaml(Path(__file__).with_name("sources.yaml"))
    return {name: Source(**fields) for name, fields in listed.items()}


def cache_folder() -> Path:
    """Return the folder for downloads, which is ~/.cache/mogp on Linux by default."""
    return Path(pooch.os_cache("mogp"))


def status() -> dict[str, bool]:
    """Return whether each source's files are all here and intact, without downloading any."""
    return {"jura": True} | {
        name: all(_find(source, file) for file in source.files)
        for name, source in sources().items()
    }


def fetch(name: str) -> list[Path]:
    """Return the paths of all of a source's files, after downloading those that are not here.

    Raises:
        InputError: If there is no such source, or `locate` fails for one of its files.
    """
    if name == "jura":
        return sorted(BUNDLED.glob("jura_*.csv"))
    one_of("source", name, ["jura", *sources()])
    return [locate(name, file) for file in sources()[name].files]


def locate(name: str, file: str) -> Path:
    """Return the path of one file of the source `name`, after downloading it if it is not here.

    Raises:
        InputError: If the download fails, or the only copy is a damaged one in `MOGP_DATA`. A
            damaged copy in the cache is downloaded again.
    """
    source = sources()[name]
    return _find(source, file) or _download(source, file)


def _own_copies(source: Source, file: str) -> list[Path]:
    """Return the copies of a file in `MOGP_DATA`, whether or not they are intact."""
    if not os.environ.get("MOGP_DATA"):
        return []
    root = Path(os.environ["MOGP_DATA"]).expanduser()
    return [path for path in (root / source.folder / file, root / file) if path.is_file()]


def _find(source: Source, file: str) -> Path | None:
    """Return the first copy that can be read and has the right checksum, or None."""
    for path in [*_own_copies(source, file), cache_folder() / source.folder / file]:
        if os.access(path, os.R_OK) and pooch.file_hash(str(path)) == source.files[file]:
            return path
    return None


def _download(source: Source, file: str) -> Path:
    address = f"{source.address}/{file}"
    cached = cache_folder() / source.folder / file
    if damaged := _own_copies(source, file):
        raise InputError(
            f"{damaged[0]} is unreadable or has the wrong checksum.\n"
            f"Replace it with {address}, or remove it to have it downloaded."
        )
    logger.info(f"Downloading {address}")
    try:
        download(address, cached, source.files[file])
    except OSError as error:
        raise InputError(
            f"Could not download {file} from {address}: {why_failed(error)}.\n"
            f"Put it in {cached.parent}, or in a folder that MOGP_DATA names."
        ) from error
    return cached
