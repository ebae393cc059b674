"""The files of the run store: for each run, a JSON file that names an NPZ file of arrays.

The NPZ file is named by its content and written first, so replacing the JSON file is the one step
that changes a record. A full disk, a killed process or a second command therefore cannot leave a
record half written.
"""

import hashlib
import io
import json
import math
import os
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any

from ...common import FitError, InputError, archive, logger
from ...common.files import write_whole
from ...common.unpacking import BoundedZip, read_file
from ...inference import Prediction
from .digest import of_json
from .record import Record

FORMAT = 3
PLAIN = (
    *("config", "task", "data", "code", "versions", "solver"),
    *("report", "seconds", "error", "traceback"),
)


def results_folder() -> Path:
    """Return the folder for all results: $MOGP_RESULTS, or else `results` in the working folder."""
    return Path(os.environ.get("MOGP_RESULTS") or "results")


class Store:
    """A folder of records, each under the name that `names.run_name` gives its run.

    Only the command's own process writes to it, so workers need no access to the folder.

    Args:
        folder: Where the records are kept. The default is `runs` within `results_folder()`.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or results_folder() / "runs"

    def prepare(self) -> None:
        """Create the folder, before any fitting, and raise `InputError` if it is not writable."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            if not os.access(self.folder, os.W_OK):
                raise PermissionError(0, "Permission denied")
        except OSError as error:
            raise InputError(
                f"Cannot write to {self.folder}: {error.strerror}. "
                "Set MOGP_RESULTS to another folder."
            ) from error

    def load(self, name: str) -> Record | None:
        """Return the record of this name, or None if there is none.

        A record that is damaged, too large or in a newer format also gives None, with a warning.
        """
        path = self.folder / f"{name}.json"
        if not path.exists():
            return None
        try:
            return read(path)
        except InputError as error:
            logger.warning(f"{error} `mogp run` fits it again.")
            return None

    def save(self, name: str, record: Record) -> None:
        """Store a record in place of any of that name, or raise `FitError` if the writing fails."""
        try:
            write(self.folder / f"{name}.json", record)
        except InputError as error:
            raise FitError(f"Cannot store the run {name}. {error}") from error
        except OSError as error:
            raise FitError(
                f"Cannot store a run in {self.folder}: {error.strerror}. The runs stored so far "
                "are intact: make room, and repeat the command to resume."
            ) from error


def write(path: Path, record: Record) -> None:
    """Write a record as the JSON file `path` and an NPZ file beside it, each with a checksum.

    The NPZ file of the record that it replaces is deleted last.

    Raises:
        InputError: If the record is too large to be read back.
    """
    prediction = None if record.prediction is None else vars(record.prediction)
    nested, members = archive.split(
        {"prediction": prediction, "diagnostics": record.diagnostics, "model": record.model}
    )
    content = archive.zipped(members)
    digest = hashlib.sha256(content).hexdigest()
    metrics = {
        target: {metric: None if math.isnan(value) else value for metric, value in values.items()}
        for target, values in record.metrics.items()
    }
    body = {"format": FORMAT, "seed": record.seed, "metrics": metrics, "arrays": digest}
    body |= {name: getattr(record, name) for name in PLAIN} | nested
    body = json.loads(json.dumps(body))  # as it will be read, for the checksum
    text = (json.dumps({**body, "checksum": of_json(body)}, indent=1) + "\n").encode()
    archive.check_readable(text, members, "The run", "Use less data.")

    previous = digest
    with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
        previous = bytes.fromhex(_body(path)["arrays"]).hex()
    write_whole(_arrays_file(path, digest), content)
    write_whole(path, text)
    if previous != digest:
        _arrays_file(path, previous).unlink(missing_ok=True)


def read(path: Path) -> Record:
    """Return the record in a JSON file. Its model's arrays are unpacked only when asked for.

    Raises:
        InputError: If either of its files is missing, damaged or too large, or its format is a
            newer one.
    """
    with _damage(path):
        body = _body(path)
        if (version := body["format"]) > FORMAT:
            raise InputError(f"The stored run {path} has format {version}, from a newer mogp.")
        return _record(path, body)


def _damage(path: Path) -> AbstractContextManager[None]:
    return archive.damage_as(f"The stored run {path} is damaged.")


def _body(path: Path) -> dict[str, Any]:
    return json.loads(read_file(path, archive.LARGEST_JSON, f"The stored run {path}"))


def _record(path: Path, body: dict[str, Any]) -> Record:
    name = f"The NPZ file of the stored run {path}"
    content = read_file(_arrays_file(path, body["arrays"]), archive.LARGEST, name)
    checksum = body.pop("checksum")
    if checksum != of_json(body) or hashlib.sha256(content).hexdigest() != body["arrays"]:
        raise ValueError("The checksum does not match.")
    arrays = BoundedZip(io.BytesIO(content), archive.LARGEST, name).read
    # In one call, so that the two cannot both claim an array.
    prediction, diagnostics = archive.join([body["prediction"], body["diagnostics"]], arrays)

    def model() -> dict[str, Any]:
        with _damage(path):
            return archive.join(body["model"], arrays)

    return Record(
        **{name: body[name] for name in PLAIN},
        metrics={
            target: {name: math.nan if value is None else value for name, value in values.items()}
            for target, values in body["metrics"].items()
        },
        prediction=prediction and Prediction(**prediction),
        diagnostics=diagnostics,
        state=body["model"] and model,
    )


def _arrays_file(path: Path, digest: str) -> Path:
    return path.with_suffix(f".{digest[:12]}.npz")
