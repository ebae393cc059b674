"""The Slurm engine, with shell scripts that stand in for sbatch, squeue and scancel."""

import os
import signal
import sys
from importlib.util import find_spec

import pytest
from running import COMMAND, LIGHT, entries, finish, mogp, start

pytestmark = pytest.mark.skipif(
    os.name != "posix" or not find_spec("dask_jobqueue"), reason="needs a shell and dask-jobqueue"
)

LOOPBACK = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
RUN = (
    *("run", *LIGHT, "engine=slurm", "engine.workers=1"),
    "+engine.slurm.scheduler_options.host=127.0.0.1",
    f"+engine.slurm.worker_extra_args={LOOPBACK}",
)
REASON = "sbatch: error: invalid partition specified: shrot"
REJECT = f"echo '{REASON}' >&2; exit 1"
QUEUE = "echo Submitted batch job 41"
START = """'{python}' -c "
from subprocess import DEVNULL, Popen
job = Popen(['sh', 'taken'], stdout=DEVNULL, stderr=DEVNULL, start_new_session=True)
print('Submitted batch job', job.pid)"
"""


@pytest.fixture
def slurm(tmp_path, monkeypatch):
    """Installs the stand-ins. They work in `tmp_path`, where the job's script is kept as `job`."""
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")

    def install(sbatch, squeue="echo RUNNING None", scancel=""):
        scripts = {
            "sbatch": f'cat "$1" >job\n{sbatch}',
            "squeue": squeue,
            "scancel": f'echo "$1" >>cancelled\n{scancel}',
        }
        for name, source in scripts.items():
            (tmp_path / name).write_text(f"#!/bin/sh\ncd '{tmp_path}'\n{source}\n")
            (tmp_path / name).chmod(0o755)

    return install


@pytest.fixture
def submitted(slurm, tmp_path):
    """Gives the script that sbatch is handed, with some overrides and an engine file's keys."""
    slurm(REJECT)

    def submitted(*lines, yaml=None):
        if yaml:
            (tmp_path / "engine").mkdir()
            text = f"defaults: [slurm, _self_]\nslurm:\n  {yaml}\n"
            (tmp_path / "engine/ours.yaml").write_text(text)
            lines = ("engine=ours", *lines, f"--config-dir={tmp_path}")
        status, _, err = mogp(*RUN, *lines)
        assert status == 2
        return (tmp_path / "job").read_text() if REASON in err else err

    return submitted


def test_jobs_are_submitted_and_cancelled_and_those_that_slurm_takes_do_the_work(
    slurm, light_table, tls, tmp_path, monkeypatch
):
    only_one = f'mkdir first 2>/dev/null || {{ {REJECT}; }}\ncp "$1" taken\n'
    slurm(only_one + START.format(python=sys.executable), scancel='kill -s KILL -- "-$1"')
    # Dask would pause a worker whose memory is past this share of its limit, and never go on.
    monkeypatch.setenv("DASK_DISTRIBUTED__WORKER__MEMORY__PAUSE", "0.001")
    status, _, err = mogp(*RUN, "engine.workers=2", "engine.slurm.queue=short", tls)
    assert status == 0, err
    assert f"Slurm rejected 1 of the 2 jobs. {REASON}" in err
    assert entries("table", *LIGHT) == light_table
    job = (tmp_path / "taken").read_text()
    assert "#SBATCH -p short" in job and "tls://127.0.0.1" in job
    assert f"job {(tmp_path / 'cancelled').read_text().strip()}." in err


@pytest.mark.parametrize(
    ("sbatch", "message"), [(REJECT, REASON), ("echo Down for upkeep", "Down for upkeep")]
)
def test_a_rejected_job_stops_the_command_with_sbatchs_message(slurm, sbatch, message):
    slurm(sbatch)
    status, _, err = mogp(*RUN, "engine.workers=3")
    assert status == 2
    assert err.endswith(f"{message}\n")


def test_a_job_in_the_queue_is_shown_as_waiting_and_ctrl_c_cancels_it(slurm, tmp_path):
    slurm(QUEUE, squeue="echo PENDING Priority")
    hurry = "from mogp.experiments.engine import progress; progress.PATIENCE = 0; "
    client = start(*RUN, command=(*COMMAND[:2], hurry + COMMAND[2]))
    try:
        assert any("waiting for Slurm's jobs (1 pending: Priority)" in one for one in client.stderr)
    finally:
        os.killpg(client.pid, signal.SIGINT)
    assert finish(client).status == 130
    assert (tmp_path / "cancelled").read_text() == "41\n"


@pytest.mark.parametrize("squeue", ["true", "echo error: Invalid job id specified >&2; exit 1"])
def test_jobs_that_have_ended_are_not_waited_for(slurm, squeue, monkeypatch):
    monkeypatch.setattr("mogp.experiments.engine.slurm.FIRST_PAUSE", 0.0)
    slurm(QUEUE, squeue)
    status, _, err = mogp(*RUN)
    assert status == 1
    assert "slurm-41.out" in err


def test_a_controller_that_does_not_answer_ends_nothing(slurm, monkeypatch, tmp_path):
    monkeypatch.setattr("mogp.experiments.engine.slurm.FIRST_PAUSE", 0.0)
    slurm(QUEUE, "echo >>asked; [ $(wc -l <asked) -gt 3 ] || { echo timed out >&2; exit 1; }")
    assert mogp(*RUN).status == 1
    assert (tmp_path / "asked").read_text().count("\n") == 5


@pytest.mark.parametrize(
    ("setting", "directive"),
    [
        ("memory=8000", "--mem=8G"),
        ("memory='800'", "--mem=800M"),
        ("memory=64G", "--mem=64G"),
        ("memory=4GB", "--mem=4G"),
        ("memory=8000000000", "--mem=8G"),
        ("walltime=120", "-t 120"),
        ("walltime=1:00:00", "-t 1:00:00"),
        ("walltime=2-12:00:00", "-t 2-12:00:00"),
    ],
)
def test_slurm_is_asked_for_what_was_meant(submitted, setting, directive):
    assert f"#SBATCH {directive}\n" in submitted(f"engine.slurm.{setting}")


@pytest.mark.parametrize(
    "setting",
    ["memory=8", "memory=4000000", "memory=8kB", "memory=lots", "walltime=2h", "walltime=1.5"],
)
def test_an_unclear_amount_is_refused(submitted, setting):
    assert f"engine.slurm.{setting} is not valid" in submitted(f"engine.slurm.{setting}")


@pytest.mark.parametrize(
    ("yaml", "lines", "expected"),
    [
        ("walltime: 1:00:00", [], 'ours.yaml. Put it in quotes: "1:00:00"'),
        ("walltime: 30:00", [], 'ours.yaml. Put it in quotes: "30:00"'),
        ("account: 0123", [], 'ours.yaml. Put it in quotes: "0123"'),
        ("walltime: '1:00:00'", [], "#SBATCH -t 1:00:00\n"),
        ("walltime: 02:00:00", [], "#SBATCH -t 02:00:00\n"),
        ("walltime: 120\n  death_timeout: 2:00", ["engine.slurm.death_timeout=9"], "-t 120\n"),
        ("walltime: 3600", [], "#SBATCH -t 3600\n"),
        ("walltime: 2:00", ["engine.slurm.walltime=120"], "#SBATCH -t 120\n"),
    ],
)
def test_a_number_that_yaml_made_of_other_text_is_refused(submitted, yaml, lines, expected):
    assert expected in submitted(*lines, yaml=yaml)


def test_a_misread_time_is_found_through_a_reference(submitted, tmp_path):
    (tmp_path / "config").mkdir()
    (tmp_path / "config/long.yaml").write_text("# @package _global_\nlimit: 9:00:00")
    lines = ("config=long", "dataset=wave")
    assert 'long.yaml. Put it in quotes: "9:00:00"' in submitted(*lines, yaml="walltime: ${limit}")
