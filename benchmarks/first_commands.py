"""`mogp run config=jura_cadmium`, from start to exit on all cores, beside the previous release.

The argument is a folder that holds the old `mogp`.
"""

import sys
from collections.abc import Iterator
from tempfile import TemporaryDirectory

from measuring import MOGP, print_table, whole_command


def rows(released: str) -> Iterator[list[str]]:
    ours, old = ("mogp", {}), ("The previous release", {"PYTHONPATH": released})
    for label, environment in (ours, old) * 3:  # in turns, since a machine's speed drifts
        with TemporaryDirectory() as folder:
            variables = environment | {"MOGP_RESULTS": folder}
            found = whole_command(*MOGP, "run", "config=jura_cadmium", environment=variables)
        if found["error"]:
            sys.exit(found["error"])
        yield [label, f"{found['seconds']:.1f}", f"{found['GB']:.2f}"]


if __name__ == "__main__":
    print_table("The Jura cadmium table", ["Fitted by", "Seconds", "Peak GB"], rows(sys.argv[1]))
