import shutil
import subprocess
from functools import cache

import pytest
from running import LIGHT, WAVE, entries


def serially(sweep, folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MOGP_RESULTS", str(folder))
        return entries("run", *sweep, "engine=serial")


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    """The results of WAVE, which every engine has to give."""
    return serially(WAVE, tmp_path_factory.mktemp("serial"))


@pytest.fixture(scope="module")
def light_table(tmp_path_factory):
    return serially(LIGHT, tmp_path_factory.mktemp("serial"))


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


@pytest.fixture
def tls(certificate):
    cert, key = certificate("ours")
    return f"engine.tls={{ca_file:'{cert}',cert:'{cert}',key:'{key}'}}"
