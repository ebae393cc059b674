"""An override means what it does in Hydra, or is refused by name."""

import hydra
import pytest
from omegaconf import OmegaConf
from running import mogp


def resolved(*lines):
    status, out, err = mogp("run", *lines, "--cfg")
    assert status == 0, err
    return OmegaConf.create(out)


@pytest.mark.parametrize(
    "lines",
    [
        "~kernel=sm",
        "~kernel",
        "~kernel=sm,mosm",
        "~kernel=sm kernel=mosm",
        "~config=chirp",
        "~dataset=chirp",
        "~inference=exact",
        "~engine=serial",
        "kernel@foo=sm",
        "+kernel@foo=sm",
        "kernel@_global_=sm",
        "Q@foo=3",
        "~kernel.prior_lengthscale=7 kernel=gsm",
        "~kernel.candidates.rough +kernel.candidates.rough={label:A} kernel=auto",
        "+kernel/extra=sm",
    ],
)
def test_what_would_be_misread_is_refused_by_name(lines):
    status, _, err = mogp("run", *lines.split(), "--cfg")
    assert (status, len(err.splitlines())) == (2, 1)
    assert lines.split()[0] in err


def test_hydras_own_settings_are_refused():
    status, _, err = mogp("run", "++hydra.run.dir=elsewhere", "--cfg")
    assert status == 2 and "hydra.run.dir has no effect" in err


def test_a_file_of_a_users_own_group_is_not_taken_for_a_value(tmp_path):
    (tmp_path / "effort").mkdir()
    (tmp_path / "effort/low.yaml").write_text("# @package _global_\nfit: {draws: 1}")
    status, _, err = mogp("run", "+effort=low", f"--config-dir={tmp_path}", "--cfg")
    assert status == 2 and "+effort=low chooses a file" in err


@pytest.mark.parametrize(
    "lines",
    [
        "kernel=gsm ~kernel.prior_lengthscale=1.0",
        "kernel=auto_gpflow ~kernel.candidates.rough",
        "kernel=gsm ~kernel.prior_lengthscale +kernel.prior_lengthscale=2",
        "fit.draws=1 fit={draws:2} fit.draws=3",
        "fit={draws:2} fit.draws=3 fit={draws:5}",
        "++fit.draws=2 ++kernel.spread=0.5",
    ],
)
def test_what_is_accepted_is_what_hydra_composes(lines):
    with hydra.initialize_config_module("mogp.configs", version_base="1.3"):
        expected = hydra.compose("main", lines.split())
    found = resolved(*lines.split())
    assert (found.kernel, found.fit) == (expected.kernel, expected.fit)
