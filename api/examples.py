"""Write the tutorials' tables into a folder."""

from pathlib import Path

from ..common import InputError
from ..common.files import write_whole
from ..common.findings import Caution
from ..tables.names import listed
from .wanted import PathLike

PACKAGED = Path(__file__).parents[1] / "examples"
PATTERNS = ("*.csv", "*.dat", "*.nc", "plugin/*.py", "plugin/*/*.yaml")


def example(folder: PathLike = "examples") -> list[Path]:
    """Write the tables that the tutorials use, and an example of a kernel of your own.

    The tables are simulated. A file that is there already is never replaced, and a warning names
    any that differs from the example.

    Args:
        folder: Where to write them. It is made if it does not exist.

    Returns:
        The paths of all the examples in that folder.

    Raises:
        InputError: If the folder is a file.

    Examples:
        >>> from mogp.api import example, read_table
        >>> paths = example("examples")
        >>> list(read_table("examples/sensors.csv"))
        ['time', 'harbour', 'bridge', 'weir']
    """
    folder = Path(folder)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder to write the examples in.")
    paths, changed = [], []
    for source in sorted(path for pattern in PATTERNS for path in PACKAGED.glob(pattern)):
        path = folder / source.relative_to(PACKAGED)
        content = source.read_bytes()
        if not path.exists():
            write_whole(path, content)
        elif not path.is_file() or path.read_bytes() != content:
            changed.append(path.as_posix())
        paths.append(path)
    if changed:
        Caution(
            f"Kept your own {listed(changed)}, and did not write the example of that name. To get "
            "it, name another folder."
        ).tell()
    return paths
