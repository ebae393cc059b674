"""`mogp.api` inside a program that has its own Hydra, its own threads, or no TensorFlow."""

import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import pandas as pd
import pytest
from gauges import gauges
from running import FIXTURES, finish, start

from mogp.api import fill

HOST = """
import argparse, hydra, pandas as pd
from mogp.api import fill

# Python 3.14 refuses the help text of one of Hydra 1.3's own options.
argparse.ArgumentParser._check_help = lambda *_: None

@hydra.main(config_path=".", config_name="host", version_base="1.2")
def main(config):
    table = pd.DataFrame({"t": range(9), "a": [0, 1, 2, 3, None, 5, 6, 7, 8]})
    value = fill(table, "t", kernel=config.kernel)["a"][4]
    own = hydra.compose("host", return_hydra_config=True)
    print(round(value), own.mine, own.hydra.job.name, hydra.version.getbase())

main()
"""
# The tests' own process keeps BLAS to one thread.
OVERLAP = """
import threading, scipy.linalg, threadpoolctl
from mogp.common.host import one_thread

def show():
    found = threadpoolctl.threadpool_info()
    print({one["num_threads"] for one in found if one["user_api"] == "blas"})

@one_thread()
def later():
    entered.set()
    left.wait()
    show()

entered, left, other = threading.Event(), threading.Event(), threading.Thread(target=later)
show()
with one_thread():
    other.start()
    entered.wait()
left.set()
other.join()
show()
"""
WITHOUT = """
import sys
absent = ["tensorflow", "tensorflow_probability", "gpflow", "numba"]
sys.modules.update(dict.fromkeys(absent))
import importlib.metadata as about
known = about.version
about.version = lambda name: known("absent" if name in absent else name)
from mogp.cli.main import app
for line in {commands}:
    print("status", app(line, standalone_mode=False) or 0, file=sys.stderr)
"""


def holed(seed):
    table = gauges(40)
    table.loc[10 + seed : 13 + seed, "b"] = None
    return table


def test_it_works_under_hydra_and_leaves_that_as_it_was(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "host.yaml").write_text("mine: kept\nkernel: auto")
    (tmp_path / "host.py").write_text(HOST)
    command = sys.executable, "host.py", "-m", "kernel=structural,auto"
    status, out, err = finish(start("hydra/job_logging=disabled", command=command))
    assert status == 0, err
    assert [line for line in out.splitlines() if "HYDRA" not in line] == ["4 kept host 1.2"] * 2


@pytest.mark.parametrize(
    "settings", [{"kernel": "structural"}, {"kernel": "lmc", "Q": 1, "fit": {"iterations": 5}}]
)
def test_threads_get_the_answers_of_one_and_change_no_setting(settings, tmp_path):
    def job(seed):
        # A folder of configs makes each call go to Hydra.
        plot = tmp_path / f"{seed}.svg"
        found = fill(holed(seed), "t", plot=plot, config_dirs=[tmp_path], **settings)
        return found, plot.read_bytes()

    expected = [job(seed) for seed in range(3)]
    before = list(warnings.filters), dict(matplotlib.rcParams)
    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(job, range(3)))
    assert (list(warnings.filters), dict(matplotlib.rcParams)) == before
    # Only once the threads have ended, since pandas' comparison sets filters of its own.
    for (found, figure), (table, alone) in zip(together, expected, strict=True):
        pd.testing.assert_frame_equal(found, table)
        assert figure == alone


def test_calls_that_overlap_give_blas_its_threads_back(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    status, out, err = finish(start(command=(sys.executable, "-c", OVERLAP)))
    assert status == 0, err
    before, during, after = out.splitlines()
    assert (during, after) == ("{1}", before)


def test_without_tensorflow_tables_work_and_other_kernels_get_one_error(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    holed(0).to_csv("in.csv", index=False)
    table = "in.csv --x t"
    working = [
        *("list", f"inspect {table}", f"fill {table} -o out.csv", f"fit {table} -o model"),
        *("predict model --ahead 3", "explain model", f"compare {table} seed=0 engine=serial"),
    ]
    refused = [f"fill {table} kernel=mosm", f"compare {table} kernel=auto,lmc"]
    refused.append("run config=jura_cadmium")
    commands = [line.split() for line in working + refused]
    commands.append(["predict", str(FIXTURES / "format2/gsm.mogp"), "--grid=5"])
    _, _, err = finish(start(command=(sys.executable, "-c", WITHOUT.format(commands=commands))))
    statuses = [line.split()[1] for line in err.splitlines() if line.startswith("status")]
    assert statuses == ["0"] * len(working) + ["2"] * 4, err
    assert err.count("Error") == err.count("not installed: TensorFlow, GPflow") == 4


@pytest.mark.data("climate")
def test_without_tensorflow_a_papers_tables_are_left_out_in_one_warning(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = WITHOUT.format(commands=[["reproduce", "parra", "--quick"]])
    _, _, err = finish(start(command=(sys.executable, "-c", script)))
    assert err.count("not installed: TensorFlow") == 1 and "status 2" in err
    assert "Reusing" not in err
