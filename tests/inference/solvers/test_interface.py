"""What every solver promises: joint draws, new readings, a stored state, and a way to add one."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from running import entries, mogp, stored
from zoo import make, points, shaken

from mogp import api
from mogp.common import FitError, InputError
from mogp.datasets.layout import grid, stack
from mogp.experiments.config import Composer, compose
from mogp.inference import check, fit, restore
from mogp.inference.data import Data
from mogp.inference.solvers import Process
from mogp.inference.solvers.choice import built_in
from mogp.inference.solvers.exact import Exact
from mogp.inference.solvers.kronecker import Kronecker
from mogp.inference.solvers.likelihoods.dense import DenseLikelihood
from mogp.inference.solvers.vecchia import Vecchia
from mogp.inference.training.mean_and_noise import MeanAndNoise
from mogp.inference.training.objective import Objective
from mogp.kernels import SM, Separable, Start

PLUGIN = Path(__file__).parents[3] / "examples/plugin"
THINNED = ("config=echo", "kernel=slfm", "inference=thinned", "seed=0", "engine=serial")
DRAWS = 3000


def assert_drawn_from(draws, mean, covariance):
    """Every mean and covariance is within 4.5 of its own standard errors."""
    variance = covariance.diagonal()
    assert np.all(np.abs(draws.mean(axis=0) - mean) < 4.5 * np.sqrt(variance / len(draws)))
    error = np.sqrt((np.outer(variance, variance) + covariance**2) / len(draws))
    assert np.all(np.abs(np.cov(draws.T) - covariance) < 4.5 * error)


def dense_posterior(joint, mean, y):
    """Of the later values of a Gaussian, given its first ones."""
    n = len(y)
    gain = np.linalg.solve(joint[:n, :n], joint[:n, n:]).T
    return mean[n:] + gain @ (y - mean[:n]), joint[n:, n:] - gain @ joint[:n, n:]


def two_channels():
    kernel, x = make("mosm", 2), points(30, 2)
    data = Data(x, np.random.default_rng(0).normal(size=30), np.linspace(0, 0.1, 30))
    process = Process.of_terms(kernel.terms().numpy(), np.array([0.5, -1]), np.diag([0.1, 0.3]))
    return kernel, process, data, 1.5 * points(8, 2, seed=1) * [1, 2 / 3]


def grid_with_holes():
    kernel, rng = shaken(Separable(Start.random(Q=2, dimensions=2), SM)), np.random.default_rng(0)
    x = rng.permutation(grid(np.linspace(-1, 1, 5), np.linspace(-1, 1, 4)))
    data = Data(x[4:], rng.normal(size=16), np.full(16, 0.02))
    process = Process.of_kernel(kernel, np.array([0.5]), np.array([[0.1]]))
    return kernel, process, data, np.vstack([x[:5], 1.5 * points(3, 1, 2)])


@pytest.mark.parametrize("noise", [True, False])
@pytest.mark.parametrize(
    ("solver", "problem"),
    [(Exact(), two_channels), (Vecchia(), two_channels), (Kronecker(), grid_with_holes)],
    ids=["exact", "vecchia", "kronecker"],
)
def test_joint_draws_have_the_dense_posterior(solver, problem, noise):
    kernel, process, data, new = problem()
    x = np.vstack([data.x, new])
    channel, n = x[:, -1].astype(int), len(data)
    errors = process.noise.diagonal()[channel]
    errors = np.append(errors[:n] + data.known_noise, errors[n:] * noise)
    expected = dense_posterior(kernel(x).numpy() + np.diag(errors), process.mean[channel], data.y)
    draws = solver.condition(process, data).draw(new, noise, DRAWS, np.random.default_rng(0))
    assert_drawn_from(draws, *expected)


def test_draws_share_the_nugget_with_readings_and_with_each_other():
    kernel, noise = make("lmc", 2), np.array([[0.5, 0.4], [0.4, 0.5]])
    x, y = stack(*[np.array([-1.0, 0.0, 1.0])] * 2)[[0, 3, 1, 4, 2, 5]], np.array([1.0, 2, -1])
    joint = kernel(x).numpy() + np.kron(np.eye(3), noise)
    process = Process.of_terms(kernel.terms().numpy(), np.zeros(2), noise)
    posterior = Exact().condition(process, Data.of(x[:3], y))
    draws = posterior.draw(x[3:], True, DRAWS, np.random.default_rng(0))
    assert_drawn_from(draws, *dense_posterior(joint, np.zeros(6), y))


def test_vecchias_draws_are_continuous_across_its_blocks():
    time = np.linspace(-1, 1, 1200)
    gap, kernel = np.abs(time) < 0.5, make("lmc_matern12", 1)
    process = Process.of_terms(kernel.terms().numpy(), np.zeros(1), np.array([[1e-4]]))
    data, new = Data.of(stack(time[~gap]), np.zeros(600)), stack(time[gap])
    solvers = Exact(), Vecchia(neighbours=8)
    exact, blocked = (
        one.condition(process, data).draw(new, False, 1000, np.random.default_rng(0))
        for one in solvers
    )
    # Blocks that were drawn apart would jump at their edges, by many times the usual step.
    assert np.diff(blocked).std(axis=0).max() < 1.2 * np.diff(exact).std(axis=0).max()
    assert blocked.mean(axis=1).std() == pytest.approx(exact.mean(axis=1).std(), rel=0.15)


def test_scattered_draws_that_would_need_a_huge_grid_are_refused():
    _, process, data, _ = grid_with_holes()
    with pytest.raises(InputError, match="draw at fewer"):
        Kronecker().condition(process, data).draw(points(9000, 1, 2), True, 1, None)


@pytest.mark.parametrize("name", built_in())
def test_a_fit_draws_takes_new_readings_and_is_restored(name):
    x, new = stack(np.arange(40.0)), stack(np.array([3.5, 20.5, 42.0]))
    y = np.exp(np.sin(x[:, 0] / 3) + 0.05 * np.random.default_rng(0).normal(size=40))
    kernel = "bands" if name == "fourier" else "se"
    settings = [f"kernel={kernel}", "transform=log", "fit.iterations=10", "fit.draws=1"]
    model = fit(x, y, compose([*settings, f"inference={name}"]).recipe)
    again, predicted = restore(model.state()), model.predict(new)
    assert again.solver == model.solver and model.solver.name == name

    draws = model.draw(new, 1000, seed=1)
    assert np.array_equal(draws, again.draw(new, 1000, seed=1))
    inside = (predicted.lower < draws) & (draws < predicted.upper)
    assert inside.mean(axis=0) == pytest.approx(0.95, abs=0.03)

    later = stack(np.arange(100.0, 130))
    moved = model.given(later, np.exp(np.cos(later[:, 0] / 3)))
    assert moved.predict(later + np.array([0.5, 0])).value[:-1] == pytest.approx(
        np.exp(np.cos((later[:-1, 0] + 0.5) / 3)), rel=0.05
    )
    assert np.array_equal(moved.noise, model.noise)


def test_each_solver_has_its_file():
    assert set(Composer().files("inference")) == {"auto", *built_in()}


@pytest.mark.parametrize(
    ("kernel", "x", "expected"),
    [
        ("mosm", points(2500), "exact"),
        ("mosm", points(2501), "vecchia"),
        ("auto_gpflow", points(1501), "vecchia"),
        ("structural", points(1501), "vecchia"),
        ("auto", points(4000), "exact"),
        ("auto", points(4001), "fourier"),
        ("auto", points(4001, dimensions=2), "vecchia"),
        ("bsm", points(2501, 1), "exact"),
        ("sm", grid(np.arange(25), np.arange(20)), "kronecker"),
        ("sm", grid(np.arange(25), np.arange(21))[1:], "exact"),
        ("gsm", grid(np.arange(25), np.arange(21))[1:], "kronecker"),
        ("auto", grid(np.arange(25), np.arange(20)), "exact"),
    ],
)
def test_the_choice_follows_size_and_shape(kernel, x, expected):
    assert check(x, x[:, 0], compose([f"kernel={kernel}", "Q=1"]).recipe).name == expected


def test_a_grid_whose_known_errors_are_logged_is_left_to_another_solver():
    x = grid(np.arange(25), np.arange(20))
    recipes = (compose(["kernel=sm", f"transform={how}"]).recipe for how in ("none", "log"))
    chosen = [check(x, 1 + x[:, 0], recipe, np.full(500, 0.1)).name for recipe in recipes]
    assert chosen == ["kronecker", "exact"]


@pytest.mark.parametrize(
    ("overrides", "x", "reason"),
    [
        ("kernel=gsm inference=vecchia", points(9, 1), "needs a stationary kernel"),
        ("kernel=sm inference=kronecker", points(9, 2), "one channel on a grid"),
        ("kernel=auto inference=kronecker", points(9, 1), "name a kernel"),
        ("kernel=mosm inference=exact", points(10**6), "48,000 GB.*inference=vecchia"),
        ("kernel=changepoint_block", points(10**6, 1), "150,000 GB"),
    ],
)
def test_a_refusal_gives_its_reason(overrides, x, reason):
    with pytest.raises(InputError, match=reason):
        check(x, x[:, 0], compose(overrides.split()).recipe)


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    sys.modules.pop("thinned_solver", None)  # the docs' tests import another copy
    yield shutil.copytree(PLUGIN, tmp_path / "plugin")
    sys.modules.pop("thinned_solver", None)


def test_a_solver_from_outside_runs_an_experiment(plugin):
    command = (*THINNED, f"--config-dir={plugin}")
    assert "with the thinned solver" in mogp("run", *command).err
    (record,) = stored(THINNED, [plugin]).fitted
    assert record.model["settings"] == {"_target_": "thinned_solver.Thinned", "share": 0.5}
    with pytest.raises(InputError, match="not part of mogp"):
        restore(record.model)

    half, whole, exact = (
        entries("run", *command, line)[0]["mean"]
        for line in ("inference.share=0.5", "inference.share=1", "inference=exact")
    )
    assert whole == pytest.approx(exact, rel=0.05) and half != whole
    for line, hint in (("inference.share=2", "at most 1"), ("inference.share=a", "Float")):
        status, _, err = mogp("run", *command, line)
        assert status == 2 and hint in err

    source = plugin / "thinned_solver.py"
    source.write_text(source.read_text().replace("< self.share\n", "<= self.share\n"))
    assert "Out of date: 1 run" in mogp("table", *command).out


@pytest.mark.parametrize(
    ("old", "new", "fix"),
    [
        ("Thinned(Solver)", "Thinned", "subclass mogp.inference.solvers.Solver"),
        ("def condition", "def conditon", "define condition."),
        ("@dataclass\n", "", "put @dataclass above the class"),
    ],
)
def test_a_solver_that_is_not_finished_is_told_what_it_lacks(plugin, old, new, fix):
    source = plugin / "thinned_solver.py"
    source.write_text(source.read_text().replace(old, new))
    status, _, err = mogp("run", *THINNED, f"--config-dir={plugin}")
    assert status == 2 and fix in err


@pytest.mark.parametrize("wrong", [{}, {"noise": np.zeros(1)}], ids=["missing", "wrong shape"])
def test_a_gradient_that_a_likelihood_lacks_is_named(wrong):
    class Careless(DenseLikelihood):
        def evaluate(self, parts, gradient):
            value, gradients = super().evaluate(parts, gradient)
            return value, {name: gradients[name] for name in ("gram", "mean")} | wrong

    likelihood, rest = Careless(Data.of(points(9, 1), np.zeros(9))), MeanAndNoise(np.ones(1), False)
    objective = Objective(likelihood, make("se", 1), rest, prior=0.0)
    with pytest.raises(
        FitError, match=r"Careless.evaluate gave no 'noise' gradient of shape \(1, 1"
    ):
        objective(objective.vector)


def test_a_model_that_could_not_be_loaded_is_not_saved(plugin, tmp_path):
    table, model = PLUGIN.parent / "sensors.csv", tmp_path / "model"
    options = ("--x=time", "-o", model, "inference=thinned", f"--config-dir={plugin}")
    status, _, err = mogp("fit", table, *options, "-v")
    assert status == 2 and "cannot be saved" in err and "Fitting" not in err
    settings = {"kernel": "se", "inference": "thinned", "fit": {"iterations": 0, "draws": 1}}
    fitted = api.fit(api.read_table(table)[:20], "time", config_dirs=[plugin], **settings)
    with pytest.raises(InputError, match="cannot be saved"):
        fitted.save(model)
    assert not model.exists()
