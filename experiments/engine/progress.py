"""Shows a sweep's progress on standard error, with an estimate of the time left."""

import logging
import time
from collections import defaultdict
from collections.abc import Hashable, Sequence
from statistics import median

from rich import progress as bars
from rich.console import Console

from ...common import logger
from .calls import Call

LOG_EVERY = 30.0  # seconds between lines, where there is no terminal to draw a bar on
PATIENCE = 10.0  # seconds with no worker, after which a line says so


class Progress:
    """A progress bar for a `with` block or, where there is no terminal, occasional lines of log.

    Kernels and datasets differ greatly in speed. So each call's guessed cost is multiplied by the
    median ratio of measured to guessed time in its family, such as the runs of the same YAML
    files. A family with no finished call takes the median of the other families' ratios.

    Args:
        calls: The work that will be done.
        things: What the bar counts, such as "runs".

    Attributes:
        workers: How many runs can be fitted at once. The engine keeps this up to date.
    """

    def __init__(self, calls: Sequence[Call], things: str) -> None:
        self.workers = 1
        self._things = things
        self._total = sum(call.size for call in calls)
        self._done = 0
        self._left = set(calls)
        self._started: dict[Call, float] = {}
        self._paces: dict[Hashable, list[float]] = defaultdict(list)  # measured / guessed times
        self._logged = self._busy = time.monotonic()
        self._waiting = self._said = ""
        console = Console(stderr=True)
        self._bar = bars.Progress(
            bars.BarColumn(),
            bars.MofNCompleteColumn(),
            bars.TimeElapsedColumn(),
            bars.TextColumn("{task.description}", markup=False),
            console=console,
            transient=True,
            redirect_stdout=False,
            refresh_per_second=2,
            disable=not console.is_terminal or logger.level > logging.INFO,
        )
        self._row = self._bar.add_task("starting", total=self._total)

    def __enter__(self) -> None:
        self._began = time.monotonic()
        self._bar.start()

    def __exit__(self, *failure: object) -> None:
        if not self._bar.disable:
            self._bar.stop()
        if not self._left:
            logger.info(f"Finished in {duration(time.monotonic() - self._began)}.")

    def started(self, call: Call) -> None:
        """Note that a call has started, so that the time it has spent comes off the estimate."""
        self._started[call] = time.monotonic()

    def finished(self, call: Call, seconds: float) -> None:
        """Note that a call has finished after `seconds` of work, and update the display."""
        self._left.remove(call)
        self._done += call.size
        self._paces[call.family].append(seconds / call.cost)
        self.refresh()
        if self._bar.disable and self._left and time.monotonic() - self._logged > LOG_EVERY:
            self._logged = time.monotonic()
            logger.info(f"{self._done} of {self._total} {self._things} done, {self._time_left()}.")

    def wait_for(self, what: str) -> None:
        """Show what the sweep is waiting for, in place of the time left. "" ends the wait."""
        now, self._waiting = time.monotonic(), what
        if not what:
            self._busy, self._said = now, ""
            return
        self._started = dict.fromkeys(self._started, now)  # no run is under way
        if self._bar.disable and what != self._said and now - self._busy > PATIENCE:
            logger.info(f"No run is under way: {what}. Ctrl-C stops.")
            self._said = what

    def refresh(self) -> None:
        """Update the count and the time left on the bar, if there is one."""
        if not self._bar.disable:
            self._bar.update(
                self._row, completed=self._done, description=self._waiting or self._time_left()
            )

    def seconds_left(self) -> float | None:
        """Return the estimated seconds until all runs are done, or None until one has finished.

        It is the remaining work shared among the workers, but no less than the longest run needs.
        """
        if not self._paces:
            return None
        paces = {family: median(values) for family, values in self._paces.items()}
        usual, now = median(paces.values()), time.monotonic()
        left = [
            max(one.cost * paces.get(one.family, usual) - (now - self._started.get(one, now)), 0.0)
            for one in self._left
        ]
        return max([sum(left) / self.workers, *left])

    def _time_left(self) -> str:
        seconds = self.seconds_left()
        if seconds is None:
            return f"timing the first {self._things}"
        return f"about {duration(seconds)} left" if seconds >= 1 else "finishing"


def duration(seconds: float) -> str:
    """Return a time for a message, such as "45 s", "2.5 min" or "1.8 h"."""
    if seconds < 100:
        return f"{seconds:.0f} s"
    if seconds < 6000:
        return f"{seconds / 60:.{1 if seconds < 600 else 0}f} min"
    return f"{seconds / 3600:.1f} h"
