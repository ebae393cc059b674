"""Ways to run the command, and to fill a store without fitting."""

import io
import json
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import pytest

from mogp.cli.main import main
from mogp.experiments.config.sweep import expand
from mogp.experiments.plan import make_plan
from mogp.experiments.running import stored_sweeps
from mogp.experiments.store.files import Store
from mogp.experiments.store.record import Record
from mogp.inference import Prediction

FIXTURES = Path(__file__).parents[1] / "fixtures"
OUTSIDE = Path(__file__).with_name("outside")
WAVE = ("config=wave", f"--config-dir={OUTSIDE}")
LIGHT = (*WAVE, "kernel=structural", "Q=1", "seed=range(4)")  # its workers need no TensorFlow
# A shell's background job ignores Ctrl-C, and so would a command that it starts.
INTERRUPTIBLE = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
COMMAND = (sys.executable, "-c", INTERRUPTIBLE + "from mogp.cli.main import main; main()")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def mogp(*arguments):
    """In this process."""
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["mogp", *map(str, arguments)]),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as exit_,
    ):
        main()
    return Outcome(exit_.value.code or 0, out.getvalue(), err.getvalue())


def entries(*arguments):
    status, out, err = mogp(*arguments, "--format=json")
    assert status == 0, err
    return json.loads(out)


def start(*arguments, command=COMMAND):
    """In a process group of its own, as a shell would."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([*command, *arguments], text=True, start_new_session=True, **pipes)


def finish(process):
    out, err = process.communicate(timeout=240)
    return Outcome(process.returncode, out, err)


def fabricate(overrides, error, diagnostics=lambda job: {}):
    """Store runs that miss every value by `error(kernel, seed)`, or fail if that is text."""
    store = Store()
    for job in make_plan(expand(overrides, [OUTSIDE])[0], store).jobs:
        miss = error(job.config.choices.kernel, job.config.recipe.seed)
        truth = job.task.y_test
        if isinstance(miss, str):
            fields = {"error": miss}
        else:
            prediction = Prediction(truth + miss, np.ones(len(truth)), np.zeros(len(truth), bool))
            fields = {"prediction": prediction, "diagnostics": diagnostics(job)}
        record = Record(
            job.config.values,
            job.task.name,
            seconds=2.0,
            solver="exact",
            code=job.code,
            data=job.data,
            **fields,
        )
        store.save(job.name, record)


def stored(overrides, config_dirs=()):
    (results,) = stored_sweeps(overrides, config_dirs)
    return results
