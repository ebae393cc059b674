"""Settings are typed: a wrong key or type is refused, from a file or from the command line."""

from dataclasses import asdict

import numpy as np
import pytest
from running import WAVE, mogp

from mogp.common import InputError
from mogp.common.files import read_yaml
from mogp.experiments.config import compose, expand
from mogp.experiments.config.composer import PACKAGED
from mogp.experiments.config.schema import ExperimentSettings
from mogp.inference import Recipe, check
from mogp.inference.solvers.vecchia import Vecchia

X, Y = np.column_stack([np.arange(8.0), np.arange(8) % 2]), np.arange(8.0)


@pytest.fixture
def own(tmp_path):
    """Composes an experiment of the user's own, from the text of its file."""

    def own(text, *overrides):
        (tmp_path / "config").mkdir(exist_ok=True)
        (tmp_path / "config/own.yaml").write_text(f"# @package _global_\n{text}\n")
        return expand(["config=own", *overrides], [tmp_path])[0].configs[0]

    return own


def test_the_files_and_the_dataclasses_have_the_same_defaults():
    main, recipe = read_yaml(PACKAGED / "main.yaml"), asdict(Recipe({"_target_": ""}))
    assert all(main[key] == recipe[key] for key in ("Q", "seed", "transform", "fit"))
    assert main["experiment"] == asdict(ExperimentSettings())
    assert read_yaml(PACKAGED / "inference/auto.yaml").items() >= asdict(Vecchia()).items()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fit: {iteratons: 3}", r"config/own.*fit\.iteratons\. Did you mean iterations"),
        ("fit: {iterations: many}", r"config/own.*fit\.iterations is not valid.*'many'"),
        ("experiment: {titel: A}", r"config/own.*experiment\.titel\. Did you mean title"),
        ("experiment: {notes: one note}", r"config/own"),
        ("experiment: {extras: [{name: a, title: A}]}", "overrides"),
        ("experiment: {extras: [{name: ../a, title: A, overrides: []}]}", "use letters"),
        ("engine: {wrokers: 2}", r"config/own.*engine\.wrokers\. Did you mean workers"),
        ("seeed: 3", "no key seeed. Did you mean seed"),
        ("iterations: 3", r"Did you mean fit\.iterations"),
        ("Q: 2.5", "whole number"),
        ("per_kernel: {mosm: {fit: {drows: 1}}}", r"fit\.drows\. Did you mean draws"),
    ],
)
def test_a_mistake_in_a_file_is_refused(own, text, message):
    with pytest.raises(InputError, match=message):
        own(text)


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("fit.iterations=2.5", "fit.iterations"),
        ("fit.nugget=perhaps", "fit.nugget"),
        ("fit.prior=-1", "at least 0"),
        ("fit.prior=inf", "at least 0"),
        ("+fit.patience=3", "no key fit.patience"),
        ("+experiment.titel=A", "Did you mean title"),
        ("engine.timeout=soon", "engine.timeout"),
        ("engine.kind=cloud", "local"),
        ("inference.block=wide", "inference.block"),
        ("inference.block=0", "at least 1"),
        ("+inference.blok=8", "Did you mean inference.block"),
        ("inference.solver=vechia", "Did you mean vecchia"),
        ("+dataset.shfit=1", "shfit"),
        ("+dataset.seed=1", "seed"),
    ],
)
def test_a_mistake_in_an_override_is_refused_before_any_fitting(line, hint, results_folder):
    status, _, err = mogp("run", *WAVE, line)
    assert (status, len(err.splitlines())) == (2, 1)
    assert hint in err
    assert not results_folder.exists()


@pytest.mark.parametrize(
    ("lines", "hint"),
    [
        ("kernel=outside +kernel.gaet=1", "Did you mean kernel.gate"),
        ("kernel=mosm +kernel.sprad=0.2", "Did you mean kernel.spread"),
        ("kernel=mosm +kernel.spread=wide", "kernel.spread=wide"),
        ("kernel=conv +kernel.rank=1", "no key 'kernel.rank'. Leave it out"),
        ("kernel=mosm_t kernel.nu=abc", "kernel.nu=abc"),
        ("kernel=matern kernel.nu=[1,2,3,4,5]", "or a list of"),
        ("kernel=matern kernel.nu=99 kernel.learn_nu=true", "between 0.2 and 50"),
        ("kernel=minecraft kernel.delay=maybe", "true or false"),
        ("kernel=mohsm kernel.windows=0", "kernel.windows=0"),
        ("kernel=bands kernel.width=abc", "kernel.width"),
        ("kernel=structural +kernel.season=false", "Did you mean seasons"),
        ("kernel=auto +kernel.evn=1", "Did you mean kernel.even"),
        ("kernel=auto kernel.even.fewest=few", "kernel.even.fewest"),
        ("kernel=auto kernel.candidates.spectral.kernel.nu=abc", "kernel.nu=abc"),
        ("kernel=auto +kernel.candidates.rough.itertions=3", "Did you mean iterations"),
    ],
)
def test_so_is_a_mistake_in_a_kernels_options(lines, hint, results_folder):
    status, _, err = mogp("run", *WAVE, *lines.split())
    assert (status, len(err.splitlines())) == (2, 1)
    assert hint in err
    assert not results_folder.exists()


def test_a_file_may_define_a_value_that_is_used_elsewhere(own):
    assert own("effort: 7\nfit: {draws: '${effort}'}").recipe.fit.draws == 7
    assert own("effort: 7", "Q=${effort}").recipe.Q == 7
    assert own("", "+note=mine").values["note"] == "mine"


def test_text_that_looks_like_a_reference_stays_text(own):
    assert own(r"experiment: {title: 'In \${dollars}'}").experiment.title == "In ${dollars}"


def test_the_solvers_options_reach_it_whichever_way_it_is_named():
    for line in ("inference=vecchia", "inference.solver=vecchia"):
        assert check(X, Y, compose([line, "inference.block=8"]).recipe) == Vecchia(block=8)


def test_null_in_a_file_leaves_a_candidate_out(own):
    text = "defaults: [{override /kernel: auto}]\nkernel: {candidates: {spectral: null}}"
    without = own(text).recipe.candidates
    assert [one.label[:3] for one in without] == ["reg", "LMC", "LMC"]


def test_a_mistake_in_a_candidate_is_refused():
    recipe = compose(["kernel=auto", "+kernel.candidates.rough.itertions=3"]).recipe
    with pytest.raises(InputError, match=r"rough\.itertions\. Did you mean iterations"):
        check(X, Y, recipe)
