"""`mogp run config=jura_cadmium`, from start to exit on all cores, beside the first release.

The argument is a folder that holds the old `mogp`.
"""

import sys
from collections.abc import Iterator
from tempfile import TemporaryDirectory

from measuring import MOGP, print_table, whole_command


def rows(released: str) -> Iterator[list[str]]:
    ours, old = ("mogp", {}), ("mogp at 2b4affd", {"PYTHONPATH": released})
    for label, environment in (ours, old, ours):  # in turns, since a machine's speed drifts
        with TemporaryDirectory() as folder:
            variables = environment | {"MOGP_RESULTS": folder}
            found = whole_command(*MOGP, "run", "config=jura_cadmium", environment=variables)
        if found["error"]:
            sys.exit(found["error"])
        yield [label, f"{found['seconds']:.0f}"]


if __name__ == "__main__":
    print_table("The Jura cadmium table", ["Fitted by", "Seconds"], rows(sys.argv[1]))
