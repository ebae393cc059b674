"""Where the public data files are: in `MOGP_DATA`, in the cache, or at their address."""

import logging
import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pooch

from ..common import InputError, logger
from ..common.checks import one_of
from ..common.files import read_yaml

BUNDLED = Path(__file__).with_name("bundled")
TIMEOUT = 30  # seconds without an answer


@dataclass(frozen=True)
class Source:
    address: str
    folder: str
    files: dict[str, str]  # SHA-256 by file name


@cache
def sources() -> dict[str, Source]:
    """The sources that have to be downloaded. Jura is bundled, so it is not among them."""
    listed = read_yaml(Path(__file__).with_name("sources.yaml"))
    return {name: Source(**fields) for name, fields in listed.items()}


def cache_folder() -> Path:
    return Path(pooch.os_cache("mogp"))


def status() -> dict[str, bool]:
    """Whether each source's files are all here and intact. Downloads nothing."""
    return {"jura": True} | {
        name: all(_find(source, file) for file in source.files)
        for name, source in sources().items()
    }


def fetch(name: str) -> list[Path]:
    """The paths of a source's files, after downloading those that are not here."""
    if name == "jura":
        return sorted(BUNDLED.glob("jura_*.csv"))
    one_of("source", name, ["jura", *sources()])
    return [locate(name, file) for file in sources()[name].files]


def locate(name: str, file: str) -> Path:
    """The path of one file of a source, after downloading it if it is not here."""
    source = sources()[name]
    return _find(source, file) or _download(source, file)


def _own_copies(source: Source, file: str) -> list[Path]:
    if not os.environ.get("MOGP_DATA"):
        return []
    root = Path(os.environ["MOGP_DATA"]).expanduser()
    return [path for path in (root / source.folder / file, root / file) if path.is_file()]


def _find(source: Source, file: str) -> Path | None:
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
    pooch.get_logger().setLevel(logging.WARNING)
    try:
        cached.unlink(missing_ok=True)
        # pooch moves a download into the cache only once its checksum is right.
        downloader = pooch.HTTPDownloader(timeout=TIMEOUT)
        pooch.retrieve(address, source.files[file], file, cached.parent, downloader=downloader)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Could not download {file} from {address}: {_cause(error)}.\n"
            f"Put it in {cached.parent}, or in a folder that MOGP_DATA names."
        ) from error
    return cached


def _cause(error: Exception) -> str:
    if (response := getattr(error, "response", None)) is not None:
        return f"the server answered {response.status_code}"
    if isinstance(error, OSError):
        return error.strerror or "the connection failed"
    return "what arrived has the wrong checksum"
