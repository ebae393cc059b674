"""Runs in this process: what they depend on, and how they are stored and reused."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from running import FIXTURES, OUTSIDE, WAVE, entries, fabricate, mogp, stored

from mogp.datasets import chirp, synthetic
from mogp.experiments.config.composer import compose
from mogp.experiments.engine.worker import work
from mogp.experiments.store import digest, files
from mogp.inference import restore
from mogp.kernels.backend import gpflow, tf, tfp

ONE = ("Q=2", "seed=0", "engine=serial")
STORED = FIXTURES / "stored_run"


def record_of(*overrides):
    return stored(["config=wave", *ONE, *overrides], [OUTSIDE]).fitted[0]


def test_a_users_kernel_and_dataset_are_fitted_stored_reused_and_refitted():
    first = mogp("run", *WAVE, *ONE)
    assert first.status == 0
    assert "Fitting 1 run with the exact solver." in first.err
    record, errors = (
        record_of(),
        {one["kernel"]: one["mean"] for one in entries("table", *WAVE, *ONE, "--metric=mae")},
    )
    assert errors["outside"] < errors["baseline"] / 2
    assert record.seconds > 0
    assert record.versions["numpy"] == np.__version__
    assert record.model["stored_kernel"]["parameters"]

    again = mogp("run", *WAVE, *ONE)
    assert again.out == first.out
    assert "Reusing 1 run" in again.err
    assert "Fitting" not in again.err

    forced = mogp("run", *WAVE, *ONE, "--force")
    assert forced.out == first.out
    assert record_of().seconds != record.seconds


def test_held_out_values_change_no_prediction():
    assert mogp("run", *WAVE, *ONE, "dataset.shift=0,100").status == 0
    plain, shifted = record_of(), record_of("dataset.shift=100")
    assert shifted.metrics["wave"]["mae"] > 99
    np.testing.assert_array_equal(plain.prediction.mean, shifted.prediction.mean)
    np.testing.assert_array_equal(plain.prediction.variance, shifted.prediction.variance)


def test_a_failed_run_is_recorded_and_tried_again(tmp_path):
    (tmp_path / "fail").touch()
    arguments = ("run", *WAVE, "seed=0", "engine=serial", f"kernel.gate='{tmp_path}'")
    status, out, _ = mogp(*arguments)
    assert status == 1
    assert "1 of 2 runs failed" in out
    assert "ArithmeticError: told to fail" in out
    (tmp_path / "fail").unlink()
    status, out, err = mogp(*arguments)
    assert (status, "runs failed" in out) == (0, False)
    assert "Fitting 1 run " in err


def test_runs_of_other_numerical_code_are_flagged_and_refitted(monkeypatch):
    fabricate(["config=wave", *ONE], lambda *_: 9)
    monkeypatch.setattr(digest, "of_package", lambda *groups: "other")
    assert "Out of date: 1 run" in mogp("table", *WAVE, *ONE).out
    assert entries("run", *WAVE, *ONE)[0]["mean"] < 1


def test_the_code_digest_sees_only_what_computes(tmp_path):
    def of(source):
        (tmp_path / "module.py").write_text(source)
        return digest.of_sources([tmp_path / "module.py"])

    plain = of("class A:\n  def f(x):\n    if x: return x+1, 'a'\n")
    assert plain == of(
        '"""Module."""\n\n\nclass A:\n    """Class."""\n\n    def f(x: int) -> tuple:\n'
        '        """Method."""\n        if x:  # why\n            return (x + 1, "a")\n'
    )
    assert plain != of("class A:\n  def f(x):\n    if x: return x+2, 'a'\n")


def test_the_code_digest_is_the_same_in_every_version_of_python(tmp_path):
    """Versions print each of these lines differently. The digest is that of Python 3.11."""
    source = "a, b = c = 1, 2\nd = f'{a!r:>{b}} {c[\"k\"]}'\ndef e(): return lambda: u'\\u00e9'\n"
    (tmp_path / "module.py").write_text(source)
    assert digest.of_sources([tmp_path / "module.py"])[:16] == "1c9ca5c7ab0a8b64"


@pytest.mark.parametrize(
    ("file", "kernels"),
    [
        ("kernels/terms/patch.py", "mosm bands auto"),
        ("inference/starts/whittle.py", "mosm bands auto"),
        ("common/arrays.py", "mosm bands auto"),
        ("inference/fourier/learning.py", "bands auto"),
        ("models/stacking.py", "auto"),
        ("models/predictors/trend.py", "auto"),
        ("models/explain/cycles.py", ""),
        ("experiments/plan.py", ""),
    ],
)
def test_the_code_digest_covers_what_a_run_uses(file, kernels, monkeypatch):
    monkeypatch.setattr(digest, "of_package", lambda *groups: digest.files_of(groups))
    (task,) = chirp.load(0, train_size=10, test_size=4)
    assert (digest.ROOT / file).exists()
    for kernel in ("mosm", "bands", "auto"):
        files = digest.of_code(task, compose([f"kernel={kernel}"]).recipe)
        assert (digest.ROOT / file in files) == (kernel in kernels.split())


def test_a_worker_keeps_no_graphs_of_earlier_runs():
    """It empties a private cache, so this fails if TensorFlow Probability moves that."""
    (task,) = chirp.load(0, train_size=10, test_size=4)
    config = compose(["kernel=se", "fit.iterations=1", "fit.draws=1"])
    parameter = gpflow.Parameter(1.0, transform=tfp.bijectors.Softplus())  # as a user's kernel may
    tf.function(lambda: 2 * parameter, autograph=False)()
    assert len(tfp.bijectors.Bijector._cache.storage) > 0
    work(task, config)
    assert len(tfp.bijectors.Bijector._cache.storage) == 0


@pytest.mark.parametrize("part", ["x_train", "y_train", "x_test", "y_test"])
def test_the_data_digest_sees_every_array(part):
    (task,) = chirp.load(0, train_size=10, test_size=10)
    other = replace(task, **{part: getattr(task, part) + 1e-9})
    assert digest.of_task(task) == digest.of_task(replace(task, note="x")) != digest.of_task(other)


@pytest.mark.parametrize("delay", [2.0, -3.0])
def test_a_run_keeps_the_delay_that_it_learned(delay):
    (task,) = synthetic.load(0, delay=delay, noise=0.1, train_size=200, test_size=8)
    record = work(task, compose(["kernel=mosm", "Q=1", "fit.iterations=30", "fit.draws=2"]))
    assert record.diagnostics["delay"][[0, 2]] == pytest.approx([0, delay], abs=0.3)


def test_a_run_keeps_the_frequency_in_the_datas_units():
    x = np.column_stack([np.linspace(100, 120, 80), np.zeros(80)])
    y = np.sin(2 * np.pi * 0.4 * x[:, 0]) + 0.05 * np.random.default_rng(0).standard_normal(80)
    (task,) = chirp.load(0, test_size=40)
    task = replace(task, x_train=x, y_train=y, x_test=x[20:60], y_test=y[20:60])
    record = work(task, compose(["kernel=gsm", "Q=1", "fit.iterations=20", "fit.draws=1"]))
    assert record.diagnostics["frequency"] == pytest.approx(0.4, rel=0.2)


def test_a_run_stored_in_format_1_still_opens():
    record = files.read(STORED / "run.json")
    assert json.loads((STORED / "run.json").read_text())["format"] == 1
    assert (record.task, record.kernel, record.Q, record.seed) == ("synthetic", "mosm", 1, 0)
    assert set(record.metrics["delayed"]) == {"mae", "rmse", "smse", "nlpd", "coverage"}
    model = restore(record.model)
    x_test = synthetic.load(0, train_size=26, test_size=8)[0].x_test
    np.testing.assert_allclose(model.predict(x_test, noise=False).mean, record.prediction.mean)


def test_a_run_in_a_newer_format_is_not_misread(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    path = tmp_path / "run.json"
    path.write_text(path.read_text().replace('"format": 1', '"format": 4'))
    with pytest.raises(ValueError, match="format 4, from a newer mogp"):
        files.read(path)


def test_a_results_folder_that_cannot_be_made_is_refused_before_fitting(results_folder):
    results_folder.touch()
    status, _, err = mogp("run", *WAVE, *ONE)
    assert status == 2
    assert "MOGP_RESULTS" in err
