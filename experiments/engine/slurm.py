"""Submits a Slurm job for each worker, and finds out what has become of the jobs.

dask-jobqueue submits in the background, where a failure is only logged, and never looks at the
queue. Left to it, a command would wait for ever for workers that cannot come.
"""

import re
import shutil
import signal
import subprocess
import time
from collections import Counter

import dask
from distributed import Security
from distributed.deploy.spec import ProcessInterface

from ...common import FitError, InputError, logger
from ..config import Config

# Slurm's controller serves everyone, so the pause between questions to it keeps doubling.
FIRST_PAUSE, LONGEST_PAUSE = 2.0, 60.0  # seconds
# Near its limit of memory, a Dask worker moves data to disk and pauses until that has helped. What
# a fit's libraries hold cannot be moved, so it would wait for ever. At the limit it still restarts.
NO_PAUSE = [f"export DASK_DISTRIBUTED__WORKER__MEMORY__{name}=False" for name in ("SPILL", "PAUSE")]


class SlurmJobs:
    """A Dask scheduler in this process, and the Slurm jobs that are its workers.

    Args:
        options: Arguments of `dask_jobqueue.SLURMCluster`.
        security: The files for encryption, if there are any.

    Attributes:
        cluster: The scheduler, with no jobs yet. Closing it cancels those that were submitted.

    Raises:
        InputError: If Slurm or dask-jobqueue is not installed, or an option is not valid.
    """

    def __init__(self, options: Config, security: Security | None) -> None:
        on_interrupt = signal.getsignal(signal.SIGINT)
        try:
            from dask_jobqueue.slurm import SLURMCluster, SLURMJob
        except ImportError as error:
            raise InputError("engine=slurm needs dask-jobqueue: install it with pip.") from error
        # That import makes Ctrl-C exit in silence, with the status of success.
        if signal.getsignal(signal.SIGINT) is not on_interrupt:
            signal.signal(signal.SIGINT, on_interrupt)
        if not shutil.which("sbatch"):
            raise InputError(
                "engine=slurm needs Slurm's sbatch: run it on the cluster's login node."
            )
        self._ids: list[str] = []
        self._refusals: list[str] = []
        self._asked, self._pause, self._state = time.monotonic(), FIRST_PAUSE, "submitted"
        ids, refusals = self._ids, self._refusals

        class ReportingJob(SLURMJob):
            async def start(self) -> None:
                try:
                    await super().start()
                    ids.append(self.job_id)
                except Exception as error:  # whatever it is, `submit` is waiting to hear
                    refusals.append(_cause(error))
                    await ProcessInterface.start(self)  # or Dask could not close the cluster

        arguments: Config = {"cores": 1, "processes": 1, "job_name": "mogp", "security": security}
        arguments |= {**options, "job_cls": ReportingJob}
        prologue = options.get("job_script_prologue") or options.get("env_extra")
        prologue = prologue or dask.config.get("jobqueue.slurm.job-script-prologue", None) or []
        arguments["job_script_prologue"] = [*prologue, *NO_PAUSE]
        try:
            self.cluster = SLURMCluster(**arguments)
        except (TypeError, ValueError) as error:
            raise InputError(f"engine.slurm is not valid: {_cause(error)}") from error

    def submit(self, workers: int) -> None:
        """Submit the jobs for this many workers, and return once sbatch has answered for each.

        If it rejects only some, as it does past a quota, the others go on, with a warning.

        Raises:
            InputError: If it rejects them all.
        """
        self.cluster.scale(workers)
        while len(self._ids) + len(self._refusals) < len(self.cluster.worker_spec):
            time.sleep(0.05)
        if not self._ids:
            raise InputError(f"Slurm rejected the job. Check engine.slurm.\n{self._refusals[0]}")
        if self._refusals:
            count = f"{len(self._refusals)} of the {len(self.cluster.worker_spec)} jobs"
            logger.warning(f"Slurm rejected {count}. {self._refusals[0]}")
        logger.info(f"Submitted to Slurm: job {', '.join(sorted(self._ids))}.")

    def waiting(self) -> str:
        """Return what the command is waiting for, at a time when no worker is connected.

        Raises:
            FitError: If every job has ended, so that no worker will come.
        """
        if time.monotonic() - self._asked > self._pause:
            state = self._queue()
            if state == self._state == "ended":  # twice, in case Slurm was slow to list a job
                raise FitError(
                    "The Slurm jobs have ended, with runs left to fit. Their logs, such as "
                    f"slurm-{self._ids[0]}.out, say why. If they ran out of time or memory, raise "
                    "engine.slurm.walltime or engine.slurm.memory, and repeat the command."
                )
            self._state = state or self._state
            self._pause = FIRST_PAUSE if state == "ended" else min(2 * self._pause, LONGEST_PAUSE)
            self._asked = time.monotonic()
        return f"waiting for Slurm's jobs ({self._state})"

    def _queue(self) -> str | None:
        """Return the jobs' states, as in "2 pending: Priority", or None if squeue cannot say."""
        # Jobs that were sent to another cluster are not in this one's queue.
        if re.search(r"#SBATCH\s+(-M|--clusters)", self.cluster.job_header):
            return None
        command = ["squeue", "--noheader", "--format=%T %r", f"--jobs={','.join(self._ids)}"]
        try:
            done = subprocess.run(command, capture_output=True, errors="replace", timeout=20)
        except (OSError, subprocess.TimeoutExpired):
            return None
        if done.returncode:
            return "ended" if "Invalid job id" in done.stderr else None
        counts = Counter(line.strip().partition(" ") for line in done.stdout.splitlines())
        states = [
            f"{count} {state.lower()}" + ("" if reason in ("", "None") else f": {reason}")
            for (state, _, reason), count in sorted(counts.items())
        ]
        return ", ".join(states) or "ended"


def _cause(error: Exception) -> str:
    """Return an error on one line. Of a command that failed, it is only what the command said."""
    output = str(error).partition("\nstdout:\n")[2].replace("\nstderr:\n", " ", 1)
    return " ".join(output.split() or str(error).split())
