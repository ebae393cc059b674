"""The commands on experiments: their grammar, their errors and what they print."""

import csv
import io
import itertools
import re
import shutil
import subprocess

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from running import WAVE, entries, fabricate, mogp
from scipy import stats

from mogp.experiments.config.sweep import expand
from mogp.experiments.scoring.significance import holm, ks_test, paired_test
from mogp.reports.render.sheet import Sheet

JURA = "config=jura_cadmium"
MISSES = {"igp": 0.9, "conv": 0.7, "sm_lmc": 0.6, "csm": 0.401, "mosm": 0.4}
AWKWARD = ["=1+1", "[red]x", "a|b", "50%_$x$", "\\input{x} & ~^#", "Zürich μ 温度 <b>", "*\x1b[2J"]


@pytest.fixture
def jura():
    def miss(kernel, seed):
        wobble = (-1) ** seed / 200 if kernel == "csm" else 0
        return MISSES[kernel] + seed / 100 + wobble

    fabricate([JURA], miss, lambda job: {"nlml": np.array(2000.0 + job.config.recipe.seed)})


def line_of(text, start):
    return next(line for line in text.splitlines() if line.startswith(start))


def test_an_axis_on_the_command_line_replaces_the_experiments():
    (sweep,) = expand([JURA, "kernel=mosm,csm", "Q=1,3", "fit.iterations=range(5,7)"])
    points = {
        (one.choices.kernel, one.recipe.Q, one.recipe.fit.iterations, one.recipe.seed)
        for one in sweep.configs
    }
    assert len(points) == len(sweep.configs) == 2 * 2 * 2 * 10
    assert ("csm", 3, 6, 9) in points


def test_a_kernels_own_settings_give_way_to_the_command_line():
    def components(*overrides):
        (sweep,) = expand(["config=synthetic", "kernel=mosm,csm", "seed=0", *overrides])
        return [one.recipe.Q for one in sweep.configs]

    assert components() == [1, 5]
    assert components("Q=2") == [2, 2]


def test_cfg_prints_the_config_and_fits_nothing(results_folder):
    status, out, _ = mogp("run", "-m", JURA, "kernel=csm", "Q=2", "--cfg")
    config = yaml.safe_load(out)
    assert (status, config["Q"], config["kernel"]["_target_"]) == (0, 2, "mogp.kernels.CSM")
    assert not results_folder.exists()


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        (["config=jura_cadmum"], "jura_cadmium"),
        ([JURA, "kernel=mosm,msom"], "mosm"),
        ([JURA, "sed=1"], "seed"),
        ([JURA, "iterations=1"], "fit.iterations"),
        ([JURA, "dataset.metl=Cd"], "dataset.metal"),
        ([JURA, "Q=0"], "at least 1"),
        ([JURA, "~Q"], "cannot be deleted"),
        ([JURA, "Q=3,x"], "whole number"),
        ([JURA, "seed=range(0)"], "at least one value"),
        ([JURA, "transform=sqrt"], "log"),
        ([JURA, "--format=jsn"], "json"),
        ([JURA, "--metric=rsme"], "rmse"),
        ([JURA, "experiment.metric=rsme"], "rmse"),
        ([JURA, "engine.workers=0"], "at least 1"),
        ([JURA, "--config-dir=nowhere"], "nowhere"),
        ([JURA, "--forse"], "--force"),
        (["config=jura_cadmium", "Q=(1"], "KEY=VALUE"),
        ([], "config=jura_cadmium"),
    ],
)
def test_a_mistake_gets_a_short_error_before_any_fitting(arguments, hint, results_folder):
    status, out, err = mogp("run", *arguments)
    assert (status, out) == (2, "")
    assert hint in err
    assert len(err.splitlines()) <= 2
    assert not results_folder.exists()


def test_list_names_a_users_configs_too():
    status, out, _ = mogp("list", WAVE[1])
    assert status == 0
    assert all(
        line_of(out, name) for name in ("jura_cadmium", "mosm ", "vecchia", "outside", "wave")
    )


def test_fetch_prints_the_bundled_files_and_refuses_a_typo():
    assert "jura_training.csv" in mogp("fetch", "jura_cadmium").out
    assert "Did you mean climate" in mogp("fetch", "climat").err


def test_a_table_with_no_runs_says_what_to_do():
    status, _, err = mogp("table", JURA)
    assert status == 2
    assert "mogp run" in err


def test_json_follows_the_contract(jura):
    found = entries("table", JURA)
    keys = ["config", "target", "kernel", "Q", "metric", "mean", "std", "values", "paper"]
    assert all(list(entry) == keys for entry in found)
    assert len(found) == 6 * 5
    by_name = {(entry["kernel"], entry["metric"]): entry for entry in found}
    mosm, expected = by_name["mosm", "mae"], 0.4 + np.arange(10) / 100
    np.testing.assert_allclose(mosm["values"], expected)
    np.testing.assert_allclose([mosm["mean"], mosm["std"]], [0.445, expected.std(ddof=1)])
    np.testing.assert_allclose(by_name["mosm", "nlpd"]["values"], -stats.norm.logpdf(expected))
    assert (mosm["target"], mosm["Q"], mosm["paper"]) == ("Cd", 5, {"mean": 0.43, "std": 0.01})
    assert by_name["mosm", "rmse"]["paper"] is by_name["baseline", "mae"]["paper"] is None
    assert {entry["metric"] for entry in entries("table", JURA, "--metric=smse")} == {"smse"}


def test_the_table_marks_the_best_and_its_equals_beside_the_published_figures(jura):
    out = mogp("table", JURA).out
    assert line_of(out, "MOSM").split()[2:] == ["0.445", "±", "0.030", "*", "0.43", "±", "0.01"]
    assert "†" in line_of(out, "CSM")
    assert not set("*†") & set(line_of(out, "CONV") + line_of(out, "baseline"))
    assert "**0.445 ± 0.030 \\***" in mogp("table", JURA, "--format=md").out
    rows = list(csv.DictReader(io.StringIO(mogp("table", JURA, "--format=csv").out)))
    assert (rows[0]["kernel"], rows[0]["paper_mean"]) == ("igp", "0.56")


def test_folds_of_the_training_sites_have_no_published_figure():
    overrides = [JURA, "kernel=mosm", "seed=0", "dataset.validation=true"]
    fabricate(overrides, lambda *_: 1)
    assert {entry["paper"] for entry in entries("table", *overrides)} == {None}


def test_a_small_gain_on_every_seed_sets_the_marks_though_ks_misses_it():
    overrides = [JURA, "kernel=csm,mosm"]
    fabricate(overrides, lambda kernel, seed: MISSES[kernel] + seed / 100)
    assert "†" not in line_of(mogp("table", *overrides).out, "CSM")
    pair = entries("ks", *overrides)[0]
    assert pair["p"] > 0.9
    assert pair["p_paired"] == pytest.approx(2 / 2**10)


def test_a_table_can_show_the_marginal_likelihood(jura):
    found = {one["kernel"]: one["mean"] for one in entries("table", JURA, "--metric=nlml")}
    assert found["mosm"] == pytest.approx(2004.5)
    assert found.get("baseline") is None


@pytest.mark.parametrize("command", ["table", "ks"])
def test_bare_latex_is_a_tabular_alone(jura, command):
    whole, bare = (mogp(command, JURA, "--format=latex", *flag).out for flag in ([], ["--bare"]))
    assert bare.startswith("\\begin{tabular}") and bare.rstrip().endswith("\\end{tabular}")
    assert "MOSM" in bare and "Jura" in whole
    assert "Jura" not in bare and "published" not in bare


def test_failed_and_missing_runs_are_counted_under_the_table():
    fabricate([JURA, "kernel=mosm", "seed=0,1,2"], lambda _, seed: 1 if seed else "No memory.")
    arguments = ("table", JURA, "kernel=mosm", "seed=range(4)")
    out = mogp(*arguments).out
    assert all(text in out for text in ("1 of 4 runs failed", "No memory.", "Missing: 1", "n=2"))
    assert entries(*arguments)[0]["values"] == pytest.approx([None, 1, 1])
    assert "No memory." in mogp(*arguments, "--format=json").err


def test_a_failure_in_a_sweep_names_its_settings():
    overrides = [JURA, "kernel=mosm", "seed=0", "inference=exact,vecchia"]
    fabricate(overrides, lambda *_: "No memory.")
    assert "MOSM inference=vecchia, 1 run: No memory." in mogp("table", *overrides).out


def test_simulated_data_has_an_oracle_and_the_learned_delay():
    overrides = ["config=synthetic", "kernel=mosm", "seed=0,1", "dataset.train_size=65"]
    fabricate(
        overrides,
        lambda *_: 1,
        lambda job: {"delay": np.array([0, 0, 2.1 + job.config.recipe.seed])},
    )
    out = mogp("table", *overrides).out
    assert line_of(out, "oracle")
    assert "2.10, 3.10. The truth is 2, and 1 of 2 are within" in out


def test_ks_gives_each_pair_a_test_and_an_interval(jura):
    pairs = {(one["first"]["kernel"], one["second"]["kernel"]): one for one in entries("ks", JURA)}
    assert len(pairs) == 15
    apart = pairs["igp", "mosm"]
    assert apart["p"] == pytest.approx(2 / 184756)
    assert apart["p_holm"] == pytest.approx(15 * apart["p"])
    assert [apart["lower"], apart["difference"], apart["upper"]] == pytest.approx([0.5] * 3)
    assert pairs["csm", "mosm"]["p"] > 0.9


@settings(derandomize=True, deadline=None, max_examples=50)
@given(*[st.lists(st.integers(0, 12), min_size=2, max_size=12)] * 2)
@pytest.mark.filterwarnings("ignore:ks_2samp")
def test_the_ks_test_is_scipys(first, second):
    expected = stats.ks_2samp(first, second, method="exact")
    found = ks_test(np.array(first), np.array(second))
    assert found == pytest.approx((expected.statistic, expected.pvalue), abs=1e-4)


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.lists(st.integers(-5, 5), min_size=6, max_size=9).filter(any))
def test_the_paired_test_counts_every_choice_of_signs(differences):
    found = np.array([one for one in differences if one])
    ranks = stats.rankdata(np.abs(found))
    sums = np.array(list(itertools.product([-1, 1], repeat=len(found)))) @ ranks
    expected = np.mean(np.abs(sums) >= abs(np.sign(found) @ ranks))
    assert paired_test(np.array(differences, float)) == pytest.approx(expected)


def test_a_few_pairs_get_students_test():
    differences = np.array([0.3, 0.1, np.nan, 0.4, -0.1])
    expected = stats.ttest_1samp(differences, 0, nan_policy="omit").pvalue
    assert paired_test(differences) == pytest.approx(expected)


def test_holm_matches_a_worked_example():
    np.testing.assert_allclose(holm([0.01, 0.04, 0.03, 0.005]), [0.03, 0.06, 0.06, 0.02])


def test_plot_keeps_the_figures_of_a_reproduction_unless_it_is_asked(results_folder):
    fabricate(["config=wave"], lambda _, seed: 1 + seed)
    figure = results_folder / "wave/figures/errors.png"
    assert str(figure) in mogp("plot", *WAVE).out
    figure.write_bytes(b"kept")
    (results_folder / "wave/table.csv").touch()
    _, out, err = mogp("plot", *WAVE)
    assert str(results_folder / "plots/wave/errors.png") in out and figure.read_bytes() == b"kept"
    assert mogp("plot", *WAVE, *re.search(r"-o \S+", err)[0].split()).status == 0
    assert figure.read_bytes().startswith(b"\x89PNG")


def test_plot_draws_from_the_store(tmp_path):
    fabricate(["config=wave"], lambda _, seed: 1 + seed)
    status, out, _ = mogp("plot", *WAVE, "-o", tmp_path)
    assert status == 0
    assert {path.suffix for path in tmp_path.iterdir()} == {".png", ".pdf"}
    assert sorted(out.splitlines()) == sorted(map(str, tmp_path.iterdir()))


def test_awkward_names_stay_text():
    sheet = Sheet("title", ["name", "value"], [[name, "-1.5"] for name in AWKWARD])
    assert all(name in sheet.terminal() for name in AWKWARD[:-1])
    assert "\x1b" not in sheet.terminal()
    assert "| a\\|b | -1.5 |" in sheet.markdown()
    assert "'=1+1,-1.5" in sheet.csv()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles_and_fits_the_page(jura, tmp_path):
    awkward = Sheet(" ".join(AWKWARD), AWKWARD[:2], [[name] * 2 for name in AWKWARD * 20], AWKWARD)
    tables = [mogp(command, JURA, "--format=latex").out for command in ("table", "ks")]
    body = "".join([*tables, awkward.latex()])
    (tmp_path / "all.tex").write_text(
        f"\\documentclass{{article}}\\begin{{document}}\n{body}\\end{{document}}\n"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert "Float too large" not in done.stdout
