"""What the predictors of networks and of images promise, and how they are tested."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from mogp.api.settings import default_recipe
from mogp.datasets.layout import stack
from mogp.inference.solvers.exact import Exact
from mogp.models import Ensemble, Predictor
from mogp.models.predictor import Request
from mogp.models.splits_across import cloud_splits, place_splits
from mogp.models.stations import Stations
from mogp.models.treated import Treated
from mogp.tables.panel import IMAGES, NETWORK, Panel, cells_of

KINDS = sorted(name for name, kind in Predictor.kinds.items() if kind.layout)


def case(layout, scale=1.0):
    """A panel, its holes, and some points to predict."""
    rng = np.random.default_rng(0)
    if layout == NETWORK:
        sites = np.column_stack([rng.uniform(0, 10, (9, 2)), np.zeros(9)])
        table = rng.normal(size=(30, 2)) @ np.sin(sites[:, :2].T / 3) + rng.normal(0, 0.2, (30, 9))
        panel = Stations(np.arange(8), scale * sites[1:]).panel(
            np.arange(30.0), scale * table[:, 1:]
        )
        return panel, None, np.array([[t, *scale * sites[0], 0] for t in range(0, 30, 5)])
    field, clouds = gaussian_filter(rng.normal(size=(2, 4, 16, 16)), (0, 0.7, 2, 2))
    field += rng.normal(0, 0.01, field.shape)
    seen = clouds < np.quantile(clouds, 0.75)
    panel = replace(Panel.of(stack(np.argwhere(seen)), scale * field[seen]), layout=IMAGES)
    holes = stack(np.argwhere(~seen))
    return panel, holes, holes[::12]


@cache
def ensemble(layout, scale=1.0):
    panel, holes, _ = case(layout, scale)
    if layout == IMAGES:
        return Treated.fit(panel, default_recipe(), holes).fitted
    return Ensemble(panel=panel).fit(Request(default_recipe(), Exact()))


def member(model, kind):
    return next(one for one in model.members if one.kind == kind)


@pytest.mark.parametrize("kind", KINDS)
def test_saving_and_units_change_nothing(kind):
    layout = Predictor.kinds[kind].layout
    x, expected = case(layout)[2], member(ensemble(layout), kind)
    expected = expected.distribution(x).interval()
    loaded = member(Ensemble.restore(ensemble(layout).state()), kind)
    np.testing.assert_allclose(loaded.distribution(x).interval(), expected, atol=1e-6)
    scaled = member(ensemble(layout, 1000.0), kind).distribution(case(layout, 1000.0)[2])
    width = expected[2] - expected[1]
    np.testing.assert_array_less(np.abs(scaled.interval() / 1000 - expected) / width, 0.02)


@pytest.mark.parametrize("layout", [NETWORK, IMAGES])
def test_draws_agree_with_the_intervals(layout):
    found = ensemble(layout).distribution(case(layout)[2])
    _, lower, upper = found.interval()
    draws = found.draw(300 if layout == NETWORK else 40, 0)[0]
    assert np.mean((lower < draws) & (draws < upper)) == pytest.approx(0.95, abs=0.04)


def test_each_station_is_left_out_once_and_whole_and_no_fill_is_scored():
    panel = case(NETWORK)[0]
    panel = replace(panel, sigma=(np.arange(len(panel.y)) % 7 == 0).astype(float))
    splits = place_splits(panel, panel.x[:0], np.random.default_rng(0))
    assert np.all(sum(one.hidden for one in splits) == 1)
    for one in splits:
        assert not set(panel.x[one.hidden, 1]) & set(panel.x[~one.hidden, 1])
        assert not panel.sigma[one.scored].any() and one.hidden[one.scored].all()


def test_the_clouds_of_a_test_are_those_of_other_images():
    clouds = np.zeros((3, 20, 20), dtype=bool)
    clouds[0, :6], clouds[1, :, :6] = True, True
    panel = Panel.of(stack(np.argwhere(~clouds)), np.zeros(np.sum(~clouds)))
    for one in cloud_splits(panel, stack(np.argwhere(clouds)), np.random.default_rng(0)):
        assert 0.15 < one.hidden.mean() < 0.4
        assert clouds.any(axis=0)[cells_of(panel.x[one.hidden])[1:]].all()
