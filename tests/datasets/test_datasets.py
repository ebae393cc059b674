"""The experiments' protocols, on the bundled, simulated and public data."""

import numpy as np
import pytest
from PIL import Image
from scipy.signal import find_peaks
from scipy.spatial.distance import cdist

from mogp.common.arrays import channel_of
from mogp.common.errors import InputError
from mogp.datasets import chirp, climate, jura, lst, lst_gaps, registry, series, synthetic, textures
from mogp.datasets.layout import stack
from mogp.datasets.readers import stations


def needs(source):
    return pytest.mark.skipif(
        not registry.status()[source], reason=f"no {source} files in MOGP_DATA or the cache"
    )


def counts(x):
    return np.bincount(channel_of(x)).tolist()


def shared_inputs(task):
    return set(map(tuple, task.x_train)) & set(map(tuple, task.x_test))


@pytest.mark.parametrize(
    ("metal", "others", "means"),
    [("Cd", ["Ni", "Zn"], (1.30908, 1.23426)), ("Cu", ["Pb", "Ni", "Zn"], (23.7275, 23.2176))],
)
def test_jura_has_the_published_split_and_means(metal, others, means):
    (task,) = jura.load(0, metal, others)
    assert task.channels == (metal, *others)
    assert counts(task.x_train) == [259] + [359] * len(others)
    assert counts(task.x_test) == [100]
    assert (task.y_train[:259].mean(), task.y_test.mean()) == pytest.approx(means, rel=5e-6)
    assert not shared_inputs(task)
    assert jura.region().shape == (5957, 2)


def test_juras_folds_hide_whole_clusters_of_the_training_sites():
    (whole,), folds = jura.load(0), jura.load(0, validation=True)
    hidden = np.concatenate([task.y_test for task in folds])
    assert sorted(hidden) == sorted(whole.y_train[:259])
    for task in folds:
        kept = task.x_train[channel_of(task.x_train) == 0]
        assert len(kept) + len(task.x_test) == 259
        assert cdist(kept, task.x_test).min() > 0.1


def test_the_chirps_gap_leaves_the_first_task_as_it_was():
    (before,), (first, gap) = chirp.load(2), chirp.load(2, gap=True)
    assert np.array_equal(before.y_test, first.y_test)
    assert np.abs(gap.x_test[:, 0] + 0.625).max() < 0.125 < np.abs(gap.x_train[:, 0] + 0.625).min()
    signal = np.interp(gap.x_test[:, 0], chirp.CURVE, gap.truth["y"])
    assert np.var(gap.y_test - signal) == pytest.approx(0.1, rel=0.3)


def test_synthetic_hides_the_right_half_of_two_channels():
    (task,) = synthetic.load(0)
    assert counts(task.x_train) == [500, 400, 400]
    assert task.x_train[500:, 0].max() < 0 < task.x_train[:500, 0].max()
    assert task.x_test[task.targets[2].rows, 0].min() == 0
    assert not task.noisy


@pytest.mark.parametrize("delay", [2.0, -3.0])
def test_synthetic_channels_are_the_derivative_and_the_delayed_copy(delay):
    (task,) = synthetic.load(1, delay=delay)
    x = synthetic.CURVE
    reference, derivative, delayed = task.truth["y"].reshape(3, -1)
    assert np.gradient(reference, x)[1:-1] == pytest.approx(derivative[1:-1], abs=0.05)
    inside = np.abs(x) < 16
    assert delayed[inside] == pytest.approx(np.interp(x[inside] - delay, x, reference), abs=1e-6)
    noise = task.y_train[:500] - np.interp(task.x_train[:500, 0], x, reference)
    assert noise.std() == pytest.approx(0.6, rel=0.1)


def test_the_synthetic_basis_has_the_stated_covariance_at_every_lag():
    x = np.linspace(-20, 20, 81)
    basis = synthetic.basis(stack(x), synthetic.load(0)[0].truth)
    lag = x[:, None] - x
    expected = np.exp(-0.5 * 0.25 * lag**2) * np.cos(1.25 * lag)
    assert basis @ basis.T == pytest.approx(expected, abs=1e-9)


def test_the_chirp_basis_has_the_gsm_covariance():
    x = np.linspace(-1, 1, 50)
    basis = chirp.basis(stack(x), chirp.load(0)[0].truth)
    cycles = (1 + (1 - x) ** 2) * x
    envelope = np.exp(-((x[:, None] - x) ** 2) / (2 * np.exp(-2)))
    expected = envelope * np.cos(2 * np.pi * (cycles[:, None] - cycles))
    assert basis @ basis.T == pytest.approx(expected, abs=1e-9)
    slope = np.gradient(cycles, x, edge_order=2)
    assert chirp.instantaneous_frequency(x) == pytest.approx(slope, abs=0.01)


@pytest.mark.parametrize(
    "load", [synthetic.load, chirp.load, pytest.param(climate.load, marks=needs("climate"))]
)
def test_the_seed_fixes_the_draw(load):
    first, again, other = (load(seed)[0].y_train for seed in (3, 3, 4))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@needs("climate")
def test_each_station_fails_in_turn():
    assert len(stations.record()) == 205_550
    tasks = climate.load(0)
    assert [task.name for task in tasks] == list(stations.STATIONS)
    for channel, task in enumerate(tasks):
        assert len(task.truth["y"]) == 5703
        assert len(task.y_train) == 1000
        assert task.x_train[channel_of(task.x_train) == channel, 0].max() < 2.5
        assert task.x_test[:, 0].min() >= 2.5
        assert set(channel_of(task.x_test)) == {channel}
        assert "2020" in task.note and "2017" in task.note


@needs("climate")
def test_the_smallest_climate_sample_has_every_station():
    (task,) = climate.load(0, train_size=8, stations="chimet")
    assert counts(task.x_train) == [2, 2, 2, 2]


@needs("climate")
def test_the_windows_follow_their_rule():
    tasks = climate.load(0, start="2020-01-01", windows=10, stations="chimet")
    starts = np.array([task.targets[0].name for task in tasks], "datetime64[D]")
    late = (starts - np.datetime64("2020-01-01")).astype(int) - 20 * np.arange(10)
    assert np.median(late) == 0 and late.min() >= 0 and late.max() < 15
    (alone,) = climate.load(0, start=str(starts[3]), stations="chimet")
    assert np.array_equal(alone.y_test, tasks[3].y_test)


@needs("climate")
def test_days_outside_the_record_are_refused_with_its_range():
    with pytest.raises(InputError, match="from 2020-01-01 to 2020-07-08"):
        climate.load(0, start="2017-03-12")


@needs("textures")
@pytest.mark.parametrize("texture", ["metal", "wood"])
def test_textures_train_on_a_full_grid(texture):
    (task,) = textures.load(0, texture)
    for axis in (0, 1):
        assert np.unique(task.x_train[:, axis]).tolist() == [*range(12, 56), *range(72, 116)]
    assert len(task.y_train) == 88**2
    sizes = {target.name: len(target.rows) for target in task.targets}
    assert sizes == {"cross": 104**2 - 88**2, "border": 128**2 - 104**2}
    assert "stand-in" in task.note


@needs("textures")
def test_a_textures_rim_is_of_its_training_pixels_alone():
    (whole,), (rim,) = textures.load(0), textures.load(0, validation=True)
    assert {*map(tuple, rim.x_train), *map(tuple, rim.x_test)} == set(map(tuple, whole.x_train))
    assert not shared_inputs(rim)


def test_a_warp_stretches_the_period_evenly(tmp_path):
    stripes = 128 + 100 * np.sin(2 * np.pi * np.arange(256) / 8)
    Image.fromarray(np.tile(stripes, (32, 1)).astype(np.uint8)).save(tmp_path / "stripes.png")
    (task,) = textures.load(0, path=str(tmp_path / "stripes.png"), size=256, warp=0.3)
    x, y = np.concatenate([task.x_train, task.x_test]), np.concatenate([task.y_train, task.y_test])
    row = y[x[:, 0] == 0][np.argsort(x[x[:, 0] == 0, 1])]
    peaks, _ = find_peaks(row)
    slope, first = np.polyfit(peaks[1:] / 255, np.diff(peaks), 1)
    assert (first + slope) / first == pytest.approx(1.3 / 0.7, rel=0.05)
    assert "made so" in task.note


@needs("lst")
def test_the_seed_moves_the_first_month_and_wraps_round():
    first, second, wrapped = (lst.load(seed)[0] for seed in (0, 1, 22))
    assert [len(np.unique(axis)) for axis in first.x_train.T] == [24, 24, 48, 1]
    assert np.unique(first.x_test[:, 2]).tolist() == [48, 49, 50]
    assert np.array_equal(first.y_test[::3], second.y_train[47::48])
    assert np.array_equal(first.y_train, wrapped.y_train)
    assert np.array_equal(second.y_train, lst.load(7, start="1995-02")[0].y_train)


@needs("lst_gaps")
def test_lst_gaps_has_the_competitions_split():
    (task,) = lst_gaps.load(0)
    assert (len(task.y_train), len(task.y_test)) == (105_569, 42_740)
    (small,) = lst_gaps.load(0, stride=20)
    assert len(np.unique(small.x_train[:, 0])) == 25
    assert not shared_inputs(small)


@needs("series")
def test_each_series_is_split_in_time():
    tasks = {task.name: task for task in series.load(0)}
    assert len(tasks) == 13
    assert (len(tasks["internet"].y_train), len(tasks["internet"].y_test)) == (900, 100)
    for task in tasks.values():
        assert task.x_train[:, 0].max() <= task.x_test[:, 0].min()
    (short,) = series.load(0, series="call-centre", points=40)
    assert np.array_equal(short.y_test, tasks["call-centre"].y_test[-4:])


@pytest.mark.parametrize(
    ("load", "options"),
    [
        (jura.load, {"metal": "Au"}),
        (jura.load, {"others": ["Cd"]}),
        (jura.load, {"train_size": 260}),
        (synthetic.load, {"noise": -1}),
        (synthetic.load, {"delay": "late"}),
        (chirp.load, {"train_size": 2.5}),
        (climate.load, {"start": "12/03/2020"}),
        (climate.load, {"folder": "no such folder"}),
        (textures.load, {"size": 0}),
        (lst.load, {"start": "1990-01"}),
        (series.load, {"series": "airlines"}),
    ],
)
def test_a_bad_option_is_named(load, options):
    with pytest.raises(InputError, match=f"dataset.{next(iter(options))}="):
        load(0, **options)
