"""Download one file, and try again if the server is busy or the connection is cut."""

import errno
import ssl
from http.client import IncompleteRead
from pathlib import Path
from time import sleep
from typing import Any

import pooch

from ..common import logger
from ..common.files import atomic

TIMEOUT = 30  # seconds without an answer
WAITS = (1, 2, 4, 8)  # seconds before each further try
LONGEST_WAIT = 60  # that a server may ask for
BUSY = (429, 502, 503, 504)
CUT = (ConnectionResetError, ConnectionAbortedError, IncompleteRead, ssl.SSLEOFError)


def download(address: str, path: Path, checksum: str) -> None:
    """Save the file at an address, but only once all of it is here with this SHA-256 checksum.

    Raises:
        OSError: If that fails. `why_failed` puts it in words.
    """
    for wait in (*WAITS, None):
        try:
            with atomic(path) as temporary:
                pooch.HTTPDownloader(timeout=TIMEOUT)(address, str(temporary), None)
                if pooch.file_hash(str(temporary)) != checksum:
                    raise OSError(errno.EIO, "what arrived has the wrong checksum")
            return
        except OSError as error:
            response = getattr(error, "response", None)
            busy = response is not None and response.status_code in BUSY
            if wait is None or not (busy or _behind(error, CUT)):
                raise
            asked = "" if response is None else response.headers.get("Retry-After", "")
            if asked.isdecimal():
                wait = max(wait, min(int(asked), LONGEST_WAIT))
            logger.info(f"Trying again in {wait} s, as {why_failed(error)}.")
            sleep(wait)


def why_failed(error: OSError) -> str:
    """Return why a download failed, as a clause."""
    if (response := getattr(error, "response", None)) is not None:
        return f"the server answered {response.status_code}"
    if certificate := _behind(error, ssl.SSLCertVerificationError):
        return (
            f"the server's certificate is not trusted ({certificate.verify_message}). "
            "Behind a proxy, set REQUESTS_CA_BUNDLE to the file of its certificate"
        )
    if _behind(error, CUT):
        return "the connection was cut"
    return error.strerror or "the connection failed"


def _behind(error: BaseException | None, kinds: Any) -> Any:
    """Return the error of one of these kinds that led to this error, or None."""
    while error is not None and not isinstance(error, kinds):
        error = error.__cause__ or error.__context__
    return error
