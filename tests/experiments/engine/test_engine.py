"""Real workers on loopback. Whatever happens to them, the table is the one computed here."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
from distributed import Client, LocalCluster, Security
from running import COMMAND, INTERRUPTIBLE, LIGHT, WAVE, entries, finish, mogp, start

from mogp.experiments.engine.connect import NO_DASHBOARD

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and process groups")

DASK = (sys.executable, "-m", "dask")
LOOPBACK = ("--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0")
# A local worker imports the command's script again, and so gets stuck in the sweep's third run.
STALLING = """
import contextlib, os, pathlib, time
from mogp.cli.main import main
from mogp.experiments.engine import worker

def run(task, config, run=worker.run, here=pathlib.Path(__file__).parent):
    (here / f"{config.recipe.seed}.begun").touch()
    if len([*here.glob("*.begun")]) >= 3:
        with contextlib.suppress(FileExistsError):
            (here / "once").mkdir()
            (here / f"{os.getpid()}.pid").touch()
            time.sleep(300)
    return run(task, config)

worker.run = run
if __name__ == "__main__":
    main()
"""


def wait_for(condition):
    deadline = time.monotonic() + 240
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """Of a scheduler with two workers, which know nothing of the user's folder or of the store."""
    folder = tmp_path_factory.mktemp("cluster")
    file = folder / "scheduler.json"
    shared = (*LOOPBACK, f"--scheduler-file={file}")
    worker = (*DASK, "worker", *shared, "--nthreads=1", "--no-nanny")
    processes = [
        subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
        for command in ((*DASK, "scheduler", *shared, "--port=0"), worker, worker)
    ]
    try:
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        found = json.loads(file.read_text())["address"]
        with Client(found, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=240)
        yield found
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.fixture
def remote(address):
    return ("run", *WAVE, f"engine.address={address}")


@pytest.fixture
def stalled(tmp_path):
    """Starts a local sweep, and returns it and its worker once that is stuck in a run."""
    started, script = [], tmp_path / "stalling.py"
    script.write_text(INTERRUPTIBLE + STALLING)

    def begin(workers):
        arguments = ("run", *LIGHT, f"engine.workers={workers}", "--format=json")
        client = start(*arguments, command=(sys.executable, script))
        started.append(client)
        wait_for(lambda: client.poll() is not None or list(tmp_path.glob("*.pid")))
        assert client.poll() is None, finish(client).err
        return client, psutil.Process(int(next(tmp_path.glob("*.pid")).stem))

    yield begin
    for client in started:
        if client.poll() is None:
            os.killpg(client.pid, signal.SIGKILL)


def messages(err):
    """Without the lines of progress that a slow machine adds."""
    return [line for line in err.splitlines() if "runs done" not in line]


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_running_scheduler_gives_the_local_results(remote, table):
    assert entries(*remote) == table


@pytest.mark.parametrize(("faults", "status"), [(1, 0), (2, 1)])
def test_the_scheduler_is_asked_twice_before_it_is_given_up(remote, monkeypatch, faults, status):
    nthreads, left = Client.nthreads, [ConnectionResetError()] * faults

    def faulty(client):
        if left:
            raise left.pop()
        return nthreads(client)

    monkeypatch.setattr(Client, "nthreads", faulty)
    done = mogp(*remote, "seed=0")
    assert (done.status, "scheduler is gone" in done.err) == (status, bool(status))


def test_a_sweep_says_that_its_workers_are_paused():
    hurry = "from mogp.experiments.engine import progress; progress.PATIENCE = 0; "
    options = {"host": "127.0.0.1", "scheduler_kwargs": NO_DASHBOARD, "memory_limit": "1MB"}
    with LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, protocol="tcp", **options
    ) as cluster:
        wait_for(lambda: cluster.workers[0].status.name == "paused")
        arguments = ("run", *LIGHT, f"engine.address={cluster.scheduler_address}")
        client = start(*arguments, command=(*COMMAND[:2], hurry + COMMAND[2]))
        try:
            assert any("need a higher --memory-limit" in line for line in client.stderr)
        finally:
            os.killpg(client.pid, signal.SIGKILL)
            finish(client)


def test_a_worker_of_another_version_is_refused(remote, address, results_folder):
    def pose(release):
        from importlib.metadata import version

        from mogp.experiments.engine import worker

        worker.version = (lambda name: release) if release else version

    with Client(address, set_as_default=False) as client:
        odd = sorted(client.nthreads())[:1]
        client.run(pose, "0.0.1", workers=odd)
        try:
            status, _, err = mogp(*remote)
        finally:
            client.run(pose, None, workers=odd)
    assert status == 2
    assert f"{odd[0]} has mogp 0.0.1" in err
    assert not files(results_folder)


@pytest.mark.parametrize("signal_", [signal.SIGINT, signal.SIGKILL], ids=["Ctrl-C", "killed"])
def test_a_stopped_client_leaves_no_worker_and_resumes(
    signal_, stalled, light_table, results_folder
):
    client, _ = stalled(workers=1)
    wait_for(lambda: len([*results_folder.rglob("[!.]*.json")]) == 2)
    children = psutil.Process(client.pid).children(recursive=True)
    (os.killpg if signal_ == signal.SIGINT else os.kill)(client.pid, signal_)
    status, _, err = finish(client)  # well before the stalled run would end
    wait_for(lambda: all(map(has_ended, children)))
    if signal_ == signal.SIGINT:
        assert status == 130
        assert messages(err)[1:] == [
            "Interrupted. The finished runs are stored: to resume, repeat the command "
            "(without --force)."
        ]
    status, out, err = mogp("run", *LIGHT, "engine=serial", "--format=json")
    assert "Reusing 2 runs" in err
    assert json.loads(out) == light_table


def test_two_local_workers_give_the_same_results_though_one_is_killed(stalled, light_table):
    client, worker = stalled(workers=2)
    worker.kill()
    status, out, err = finish(client)
    assert (status, json.loads(out)) == (0, light_table)
    assert len(messages(err)) == 2  # nothing from Dask


def test_damaged_records_are_named_and_refitted(remote, table, results_folder):
    entries(*remote)
    cut, edited, bare, flipped = sorted(results_folder.rglob("*.json"))
    cut.write_bytes(cut.read_bytes()[:200])
    edited.write_text(edited.read_text().replace('"mae": 0.', '"mae": 1.'))
    next(bare.parent.glob(f"{bare.stem}.*.npz")).unlink()
    archive = next(flipped.parent.glob(f"{flipped.stem}.*.npz"))
    archive.write_bytes(archive.read_bytes()[::-1])
    _, out, err = mogp(*remote, "--format=json")
    assert all(f"{path} is damaged" in err for path in (cut, edited, bare, flipped))
    assert json.loads(out) == table
    assert "damaged" not in mogp(*remote).err


def test_a_full_disk_corrupts_nothing(remote, table, results_folder):
    entries(*remote, "seed=0")
    before = files(results_folder)
    # Past this size, the system cuts a write short and fails it, as on a full disk.
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)); "
    status, _, err = finish(start(*remote, "--force", command=(*COMMAND[:2], limit + COMMAND[2])))
    assert status == 1
    assert "make room" in err
    assert files(results_folder) == before
    assert entries(*remote) == table


def test_two_commands_share_a_store(remote, table, results_folder):
    clients = [start(*remote, "--format=json") for _ in range(2)]
    assert [json.loads(finish(client).out) for client in clients] == [table, table]
    assert entries("table", *WAVE) == table
    assert len(files(results_folder)) == 2 * 4


def test_tls_admits_only_a_client_with_the_certificate(table, tls, certificate):
    cert, key = certificate("ours")
    keys = {
        f"tls_{role}_{name}": path
        for role in ("client", "scheduler", "worker")
        for name, path in (("cert", cert), ("key", key))
    }
    with LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        host="127.0.0.1",
        protocol="tls://",
        security=Security(tls_ca_file=cert, require_encryption=True, **keys),
        scheduler_kwargs=NO_DASHBOARD,
    ) as cluster:
        command = ("run", *WAVE, f"engine.address={cluster.scheduler_address}")
        status, _, err = mogp(*command, "engine.timeout=1")
        assert status == 2
        assert "engine.tls" in err
        assert entries(*command, tls) == table


def test_tls_protects_the_local_workers(table, tls, monkeypatch, capfd):
    submit, ports = Client.submit, set()

    def spy(client, *arguments, **named):
        client.wait_for_workers(1, timeout=240)
        nannies = [nanny.address for nanny in client.cluster.workers.values()]
        ports.update([client.scheduler.address, *client.nthreads(), *nannies])
        return submit(client, *arguments, **named)

    monkeypatch.setattr(Client, "submit", spy)
    assert entries("run", *WAVE, "engine.workers=1", tls) == table
    assert [port.split(":")[0] for port in ports] == ["tls"] * 3
    assert not capfd.readouterr().err  # nor does a worker's TensorFlow say anything


@pytest.mark.parametrize("fault", ["ca_file", "key"])
def test_tls_files_that_do_not_suit_each_other_are_refused(fault, tls, certificate):
    cert, key = certificate("other")
    wrong = f"engine.tls.{fault}='{key if fault == 'key' else cert}'"
    status, _, err = mogp("run", *WAVE, tls, wrong)
    assert status == 2
    assert "Check engine.tls" in err


def test_tls_is_not_dropped_for_an_address_without_it(remote, tls):
    status, _, err = mogp(*remote, tls)
    assert status == 2
    assert "engine.tls" in err


@pytest.mark.parametrize(
    ("command", "key"),
    [
        ("run engine=serial +engine.tls.cert=cert.pem", "engine.tls"),
        ("run engine=serial +engine.workers=2", "engine.workers"),
        ("run engine=slurm +engine.address=tcp://127.0.0.1:1", "engine.address"),
        ("run +engine.slurm.queue=short", "engine.slurm"),
        ("run engine.address=tcp://127.0.0.1:1 engine.workers=2", "engine.workers"),
        ("run engine=slurm +engine.slurm.n_workers=2", "engine.workers"),
        ("run engine=slurm engine.tls.cert=cert.pem +engine.slurm.security=false", "engine.tls"),
        ("fill engine=slurm", "engine=slurm"),
        ("fill engine.address=tcp://127.0.0.1:1", "engine.address"),
    ],
)
def test_a_setting_that_cannot_apply_is_refused(command, key, tmp_path):
    (tmp_path / "in.csv").write_text("t,a\n1,2\n2,3\n")
    name, *lines = command.split()
    rest = [*WAVE, "--cfg"] if name == "run" else [tmp_path / "in.csv", "--x=t"]
    status, _, err = mogp(name, *rest, *lines)
    assert status == 2
    assert key in err


def test_the_kind_of_engine_can_be_set_as_a_key(table):
    assert entries("run", *WAVE, "engine.kind=serial") == table


def test_each_experiment_gets_the_engine_that_it_names(tmp_path):
    (tmp_path / "config").mkdir()
    for name, engine in {"here": "kind: serial", "there": "tls: {cert: absent.pem}"}.items():
        text = f"defaults: [wave, _self_]\nengine: {{{engine}}}\nsweep: {{Q: 1, seed: 0}}"
        (tmp_path / f"config/{name}.yaml").write_text(f"# @package _global_\n{text}")
    status, _, err = mogp("run", "config=here,there", WAVE[1], f"--config-dir={tmp_path}")
    assert status == 2
    assert "Finished" in err and "TLS needs" in err


def test_workers_that_cannot_start_are_not_waited_for(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(
        "import sys\nif __name__ != '__main__': sys.exit(1)\nfrom mogp.cli.main import main\nmain()"
    )
    status, _, err = finish(
        start("run", *WAVE, "engine.workers=1", command=(sys.executable, script))
    )
    assert status == 1
    assert "could not start" in err


def test_a_worker_that_is_slow_to_die_does_not_hold_up_the_command():
    """The worker has joined the scheduler, but the cluster does not list it yet."""
    source = """
import asyncio
from distributed import Nanny
from mogp.experiments.config.schema import EngineSettings
from mogp.experiments.engine.connect import connect

async def late(nanny, start=Nanny.start_unsafe):
    await start(nanny)
    await asyncio.sleep(1)
    return nanny

async def slow(*arguments, kill=Nanny.kill, **named):
    await kill(*arguments, **named)
    raise asyncio.TimeoutError

Nanny.start_unsafe, Nanny.kill = late, slow
with connect(EngineSettings(workers=1), 1) as (client, _):
    client.wait_for_workers(1)
"""
    subprocess.run([sys.executable, "-c", source], check=True, timeout=60)
