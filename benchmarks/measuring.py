"""Time and memory, each measured in a process of its own.

The peer's environment imports this too, so it needs nothing but the standard library.
"""

import json
import os
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

THREADS = ("OMP", "OPENBLAS", "MKL", "TF_NUM_INTRAOP", "TF_NUM_INTEROP")
MOGP = (sys.executable, "-c", "from mogp.cli.main import main; main()")
FILL = (*MOGP, "fill")
FEWEST, MOST, SECONDS = 3, 1000, 3.0  # repeats of a step, and the time after which they end


def apart(script: Path, function: str, *arguments: Any, python: str = sys.executable) -> Any:
    """What a function of a script that calls `serve` returns, with the peak memory as `GB`."""
    one = {f"{name}_THREADS" if "TF" in name else f"{name}_NUM_THREADS": "1" for name in THREADS}
    command = [python, str(script), function, json.dumps(arguments)]
    done = subprocess.run(command, env=os.environ | one, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{script.name} failed in {function}:\n{done.stderr}")
    return json.loads(done.stdout.splitlines()[-1])


def serve(*functions: Callable[..., dict[str, Any]], otherwise: Callable[[], None]) -> None:
    """Answer a call of `apart`, if that is what started this script."""
    named = {function.__name__: function for function in functions}
    if len(sys.argv) != 3 or sys.argv[1] not in named:
        return otherwise()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    found = named[sys.argv[1]](*json.loads(sys.argv[2]))
    print(json.dumps(found | {"GB": peak_bytes() / 1e9}))


def peak_bytes() -> int:
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # On Linux, getrusage would count the parent's peak too.
    return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def step_time(step: Callable[[], Any]) -> dict[str, float]:
    """The median seconds, after a first call that may build graphs."""
    first, seconds = timed(step)[0], list[float]()
    while len(seconds) < FEWEST or (len(seconds) < MOST and sum(seconds) < SECONDS):
        seconds.append(timed(step)[0])
    return {"first": first, "seconds": statistics.median(seconds)}


def whole_command(*command: object, environment: dict[str, str] | None = None) -> dict[str, Any]:
    """Its seconds from start to exit on all cores, its peak GB, and its `error` if it fails."""
    # The peak of a child starts at its parent's, so a small process stands in between.
    words, variables = [*map(str, command)], os.environ | (environment or {})
    done = subprocess.run([sys.executable, __file__, *words], env=variables, capture_output=True)
    error = done.stderr.decode().strip().splitlines()[-1] if done.returncode else None
    return json.loads(done.stdout.splitlines()[-1]) | {"error": error}


if __name__ == "__main__":
    seconds, child = timed(lambda: subprocess.run(sys.argv[1:]))
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    unit = 1 if sys.platform == "darwin" else 1024
    print(json.dumps({"seconds": seconds, "GB": peak * unit / 1e9}))
    sys.exit(child.returncode)
