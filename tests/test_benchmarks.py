"""The benchmarks are too slow to run here, but a renamed helper must not break them unseen."""

import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "benchmarks"
# These are for the peers' environments.
OF_PEERS = {"chronos_peer", "forecasters", "imputers", "peer", "peer_models"}


def test_every_benchmark_can_be_imported():
    names = ", ".join(sorted({path.stem for path in FOLDER.glob("*.py")} - OF_PEERS))
    command = [sys.executable, "-c", f"import {names}"]
    run = subprocess.run(command, cwd=FOLDER, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
