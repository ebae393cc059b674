from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm
from sklearn.metrics import mean_pinball_loss

from mogp.common.errors import InputError
from mogp.datasets import chirp, jura, synthetic
from mogp.datasets.layout import grid, stack
from mogp.datasets.task import Target, Task
from mogp.experiments.scoring.baselines import BASELINES, references
from mogp.experiments.scoring.metrics import score
from mogp.inference import Prediction


def predict(name, x_train, y_train, x_test):
    task = Task("t", x_train, y_train, x_test, np.zeros(len(x_test)), (), (), (), baseline=name)
    return references(task)["baseline"]


def test_regression_is_least_squares_at_the_same_site():
    (task,) = jura.load(0)
    design = np.column_stack([np.ones(359), *task.y_train[259:].reshape(2, 359)])
    coefficients = np.linalg.lstsq(design[:259], task.y_train[:259], rcond=None)[0]
    found = references(task)
    assert list(found) == ["baseline"]
    assert found["baseline"].value == pytest.approx(design[259:] @ coefficients)


def test_regression_interpolates_the_other_channels_in_time():
    own, other, query = np.arange(0.5, 9), np.arange(21.0), np.array([12.25, 17.5])
    y = np.concatenate([3 + 2 * own, other])
    found = predict("regression", stack(own, other), y, stack(query))
    assert found.value == pytest.approx(3 + 2 * query)


def test_the_last_values_variance_grows_as_a_random_walks_does():
    y = np.random.default_rng(0).standard_normal(5000).cumsum()
    found = predict("last", stack(np.arange(5000.0)), y, stack(np.arange(5000.0, 5040)))
    assert np.all(found.value == y[-1])
    assert found.variance[[9, 29]] == pytest.approx([10, 30], rel=0.3)


def test_nearest_takes_the_nearest_cell():
    x = grid(np.arange(4.0), np.arange(4.0))
    found = predict("nearest", x, np.arange(16.0), stack(np.array([[0.9, 2.2], [9, 9]])))
    assert found.value.tolist() == [6, 15]


def test_seasonal_is_each_cells_mean_for_the_month():
    x = grid(np.arange(3.0), np.arange(2.0), np.arange(243.0))
    signal = 10 * x[:, 0] + x[:, 1] * np.sin(2 * np.pi * x[:, 2] / 12)
    y = signal + 0.1 * np.random.default_rng(0).standard_normal(len(x))
    train = x[:, 2] < 240
    found = predict("seasonal", x[train], y[train], x[~train])
    assert found.value[0] == pytest.approx(y[:240:12].mean())
    assert found.value == pytest.approx(signal[~train], abs=0.1)
    assert found.variance == pytest.approx(0.01 * 1.05, rel=0.3)


@pytest.mark.parametrize("name", BASELINES)
@pytest.mark.parametrize("size", [1, 2, 3, 8])
def test_scant_and_constant_channels_have_a_finite_density(name, size):
    x = stack(np.arange(float(size)), np.zeros(3))
    found = predict(name, x, np.full(len(x), 4.0), stack(np.array([20.0]), np.array([1.0])))
    assert found.value == pytest.approx([4, 4])
    assert np.isfinite(found.log_density(np.array([4.0, 5.0]))).all()


@pytest.mark.parametrize("name", BASELINES)
def test_held_out_values_change_no_reference(name):
    task = replace(synthetic.load(0, train_size=130, test_size=20)[0], baseline=name)
    changed = references(replace(task, y_test=task.y_test + 100))
    for row, found in references(task).items():
        assert np.array_equal(found.mean, changed[row].mean)
        assert np.array_equal(found.variance, changed[row].variance)


@pytest.mark.parametrize("dataset", [synthetic, chirp])
def test_the_oracle_is_the_dense_posterior(dataset):
    (task,) = dataset.load(0, train_size=60, test_size=12)
    train, test = (dataset.basis(x, task.truth) for x in (task.x_train, task.x_test))
    noise = task.truth["noise"] ** 2
    gain = np.linalg.solve(train @ train.T + noise * np.eye(60), train @ test.T).T
    variance = np.diag(test @ test.T - gain @ train @ test.T) + noise * task.noisy
    found = references(task)["oracle"]
    assert found.mean == pytest.approx(gain @ task.y_train)
    assert found.variance == pytest.approx(variance)


def test_an_unknown_baseline_lists_the_known_ones():
    with pytest.raises(InputError, match="Did you mean mean"):
        predict("median", stack(np.arange(3.0)), np.arange(3.0), stack(np.zeros(1)))


def test_the_quantile_loss_is_twice_the_mean_pinball_loss():
    x, y = np.zeros((3, 2)), np.array([-1.0, 0.2, 3.0])
    target = Target("y", np.arange(3), error_unit=2.0, quantiles=True)
    task = Task("t", x, y, x, y, (target,), ("x",), ("y",))
    found = score(task, Prediction(np.zeros(3), np.full(3, 4.0), np.zeros(3, dtype=bool)))
    losses = [
        mean_pinball_loss(y, np.full(3, norm.ppf(level, scale=2)), alpha=level)
        for level in np.arange(1, 10) / 10
    ]
    assert found["y"]["quantile"] == pytest.approx(np.mean(losses))
