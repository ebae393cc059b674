"""Every test has a results folder of its own. `@pytest.mark.data("climate")` needs those files.

Without GPflow, a test is skipped once it asks for a kernel that needs it.
"""

import gc
import logging
import os
import shutil
import subprocess
from functools import cache

import pytest
import scipy.linalg  # noqa: F401  (so that its BLAS is limited too)
from composing import quickly
from threadpoolctl import threadpool_limits

from mogp.datasets import registry
from mogp.experiments.config import Composer
from mogp.kernels import libraries
from mogp.models import splits

data_status = cache(registry.status)
# With TensorFlow loaded, each full search for garbage takes seconds.
gc.set_threshold(10_000, 10, 100)
# Each core has a process of tests already, and idle threads spin.
threadpool_limits(1)
os.environ.setdefault("TF_NUM_INTRAOP_THREADS", "1")
os.environ.setdefault("TF_NUM_INTEROP_THREADS", "1")
Composer._compose = quickly
NO_GPFLOW = "GPflow or TensorFlow is not installed"
if libraries.missing():
    libraries.MissingLibrary = lambda _: pytest.skip.Exception(NO_GPFLOW, allow_module_level=True)


def pytest_configure(config):
    config.addinivalue_line("markers", "data(source): skipped unless that source's files are here")


def pytest_runtest_setup(item):
    for marker in item.iter_markers("data"):
        for source in marker.args:
            if not data_status()[source]:
                pytest.skip(f"no {source} files in MOGP_DATA or the cache: mogp fetch {source}")


@pytest.fixture(autouse=True)
def results_folder(tmp_path_factory, monkeypatch):
    """Where `MOGP_RESULTS` points, apart from `tmp_path` and not yet made."""
    folder = tmp_path_factory.mktemp("mogp") / "results"
    monkeypatch.setenv("MOGP_RESULTS", str(folder))
    return folder


@pytest.fixture(autouse=True)
def default_logging():
    """A command that an earlier test ran has raised the level."""
    logging.getLogger("mogp").setLevel(logging.NOTSET)


@pytest.fixture
def figures(monkeypatch):
    """The figures that have been written so far."""
    from mogp.reports.figures import style

    saved, save = [], style.save
    monkeypatch.setattr(
        style, "save", lambda figure, path: saved.append(figure) or save(figure, path)
    )
    return saved


@pytest.fixture(scope="module")
def one_split():
    """`kernel=auto` tests itself on one split of the gaps, and not on five."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(splits, "MOST_SPLITS", 1)
        yield


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    """Gives the files of a self-signed certificate of some name, and of its key."""
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")

    @cache
    def certificate(name):
        cert, key = (str(tmp_path_factory.mktemp(name) / file) for file in ("cert.pem", "key.pem"))
        request = f"openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN={name}"
        command = [*request.split(), "-out", cert, "-keyout", key]
        subprocess.run(command, check=True, capture_output=True)
        return cert, key

    return certificate
