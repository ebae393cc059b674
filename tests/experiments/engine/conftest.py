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


@pytest.fixture
def tls(certificate):
    cert, key = certificate("ours")
    return f"engine.tls={{ca_file:'{cert}',cert:'{cert}',key:'{key}'}}"
