"""The kernels in GPflow's own models: priors, starts from data, and the points that they take."""

import numpy as np
import pytest

from mogp import kernels
from mogp.common import InputError
from mogp.datasets import synthetic
from mogp.inference import Recipe, start_from
from mogp.inference.recipe import FitSettings
from mogp.inference.training.restarts import train
from mogp.kernels import GSM, MOSM, SM, Start
from mogp.kernels.backend import gpflow, tf
from mogp.kernels.options import OPTIONS
from mogp.kernels.priors import with_priors

SINGLE = ("GSM", "BSM", "ChangePoint")
NAMES = [*OPTIONS, "Structural"]


def built(name, **options):
    channels = 1 if name in SINGLE else 2
    x = np.column_stack([np.linspace(-1, 1, 6), np.arange(6) % channels])
    return getattr(kernels, name)(Start.random(channels, Q=2), **options), x


@pytest.mark.parametrize("name", NAMES)
def test_points_without_a_sound_channel_are_refused(name):
    kernel, x = built(name)
    with pytest.raises(InputError, match="channel's number"):
        kernel(x[:, :1])
    for wrong in (x + np.array([0, 0.4]), x + np.array([0, 2]), x - np.array([0, 1])):
        for arguments, full in (([wrong], True), ([x, wrong], True), ([wrong], False)):
            with pytest.raises(InputError, match="channel's number"):
                kernel(*arguments, full_cov=full)


def test_a_wrong_channel_is_refused_inside_a_graph_too():
    kernel, x = built("MOSM")
    graph = tf.function(kernel, input_signature=[tf.TensorSpec([None, 2], tf.float64)])
    np.testing.assert_allclose(graph(x), kernel(x))
    with pytest.raises(tf.errors.InvalidArgumentError, match="whole number from 0 to 1"):
        graph(x + np.array([0, 0.4]))


@pytest.mark.parametrize("name", NAMES)
def test_active_dims_picks_the_input_and_the_channel(name):
    (plain, x), (picking, _) = built(name), built(name, active_dims=[2, 0])
    wide = np.column_stack([x[:, 1], np.full(6, 0.3), x[:, 0]])
    np.testing.assert_allclose(picking(wide, wide[:2]), plain(x, x[:2]))
    np.testing.assert_allclose(picking(wide, full_cov=False), plain(x, full_cov=False))


@pytest.mark.parametrize("kind", ["GPR", "SGPR"])
def test_with_priors_adds_the_penalties_of_a_sum_once(kind):
    (first, x), (second, _) = built("MOSM"), built("SM")
    kernel = first + second * gpflow.kernels.Constant()
    further = [x[:4]] if kind == "SGPR" else []
    model = getattr(gpflow.models, kind)((x, np.sin(x[:, :1])), kernel, *further)
    plain, penalty = model.training_loss().numpy(), (first.penalty() + second.penalty()).numpy()
    assert penalty > 1
    assert with_priors(model).training_loss().numpy() == pytest.approx(plain + penalty)
    assert with_priors(model, 2).training_loss().numpy() == pytest.approx(plain + 2 * penalty)
    copy = gpflow.utilities.deepcopy(model)
    assert isinstance(copy, getattr(gpflow.models, kind))
    assert copy.training_loss().numpy() == pytest.approx(plain + 2 * penalty)


def test_a_start_from_data_is_in_the_units_of_the_data():
    (task,) = synthetic.load(seed=100, train_size=520)
    x, y = task.x_train * [50, 1] + [1000, 0], 30 * task.y_train
    start = start_from(x[:, [1, 0, 0]], y[:, None], MOSM, Q=1, active_dims=[2, 0])
    assert abs(start.frequency.item()) == pytest.approx(1.25 / 50, rel=0.3)
    assert (start.delay[0] - start.delay[2]).item() == pytest.approx(2 * 50, rel=0.3)
    total = start.variance[:, 0] + start.extra["noise"]
    np.testing.assert_allclose(total, [y[x[:, 1] == c].var() for c in range(3)], rtol=0.5)


@pytest.mark.parametrize(
    ("x", "kernel", "words"),
    [
        (np.linspace(0, 9, 8)[:, None], MOSM, "channel's number"),
        (np.linspace([0, 0], [9, 1], 8), MOSM, "channel's number"),
        (np.linspace([0, 0], [9, 0], 7), MOSM, "each of the 7 rows"),
        (np.linspace([0, 0], [9, 0], 8), GSM, "from -1 to 1"),
        (np.linspace([0, 0], [9, 0], 8), "mosm", "class"),
    ],
)
def test_a_start_from_unusable_data_is_refused(x, kernel, words):
    with pytest.raises(InputError, match=words):
        start_from(x, np.sin(np.arange(8)), kernel)


def test_mosm_without_delays_and_phases_is_symmetric_in_the_lag():
    free, x = built("MOSM")
    held, _ = built("MOSM", delay=False, phase=False)
    assert len(held.trainable_parameters) == len(free.trainable_parameters) - 2
    mirrored = x * [-1, 1]
    np.testing.assert_allclose(held(mirrored), held(x))
    assert not np.allclose(free(mirrored), free(x))


@pytest.mark.parametrize("transform", ["none", "log"])
def test_the_marginal_likelihood_is_the_density_of_the_values_as_given(transform):
    from scipy.stats import multivariate_normal

    x = np.column_stack([np.linspace(0, 40, 30), np.arange(30) % 2])
    y = 50 + 20 * np.sin(x[:, 0] / 3) + np.random.default_rng(0).normal(size=30)
    recipe = Recipe({"_target_": "mogp.kernels.MOSM"}, 1, 0, transform, FitSettings(iterations=3))
    model = train(x, y, recipe)
    channel, scaling = x[:, 1].astype(int), model.scaling
    mean = (scaling.output_centre + scaling.output_unit * model.scaled_mean)[channel]
    normal = multivariate_normal(mean, model.covariance(x, x) + np.diag(model.noise[channel]))
    density = normal.logpdf(np.log(y)) - np.log(y).sum() if model.log[0] else normal.logpdf(y)
    assert model.nlml == pytest.approx(-density, abs=1e-6)


def test_random_starts_ignore_the_values():
    x = np.column_stack([np.linspace(-1, 1, 41), np.zeros(41)])
    fit = FitSettings(iterations=0, draws=1, starts="random")
    recipe = Recipe({"_target_": f"mogp.kernels.{SM.__name__}"}, Q=40, fit=fit)
    slow, fast = (train(x, np.sin(k * x[:, 0]), recipe).stored_kernel["start"] for k in (3, 30))
    np.testing.assert_array_equal(slow["frequency"], fast["frequency"])
    cycles = slow["frequency"] / (2 * np.pi)
    assert 0 < cycles.min() < 2 and 8 < cycles.max() < 10  # the Nyquist frequency is 10
