"""Blocks stay apart, reach any coherence and approximate any spectrum."""

import numpy as np
import pytest
from drawing import built, curve

from mogp import kernels
from mogp.experiments import coherence_models
from mogp.kernels import Start
from mogp.kernels.backend import tf
from mogp.kernels.stationary.blocks import arranged, kept_apart
from mogp.reports.papers.simpson import coherence, gallery


def overlaps(centre, half):
    """How many pairs of the boxes and their mirror images meet."""
    centre, half = np.vstack([centre, -centre]), np.vstack([half, half])
    meets = np.abs(centre[:, None] - centre) < (half[:, None] + half) * (1 - 1e-8)
    return np.triu(meets.all(axis=-1), k=1).sum()


@pytest.mark.parametrize("dimensions", [1, 2, 3])
@pytest.mark.parametrize("softness", [0.0, 0.03])
def test_blocks_stay_apart_under_any_parameter_values(dimensions, softness):
    kernel = kernels.Minecraft(Start.random(2, 6, dimensions), softness=softness)
    rng = np.random.default_rng(0)
    for spread in np.geomspace(0.01, 30, 25):
        for variable in kernel.trainable_variables:
            variable.assign(spread * rng.normal(size=variable.shape))
        terms = kernel.terms().numpy()
        assert np.all(terms.scale > 0)
        assert overlaps(terms.frequency[0, 0], np.sqrt(terms.scale[0, 0])) == 0


def test_only_crowded_blocks_shrink():
    centre = tf.constant([[2.0], [3.0], [10.0]], tf.float64)
    half = kept_apart(centre, tf.ones_like(centre), softness=0.0)
    np.testing.assert_allclose(half[:, 0], [0.5, 0.5, 1.0])


@pytest.mark.parametrize("dimensions", [1, 2, 3])
@pytest.mark.parametrize("at_zero", [False, True])
def test_starting_blocks_are_disjoint(dimensions, at_zero):
    for seed in range(20):
        start = Start.random(1, 7, dimensions, seed)
        start.frequency[:] = 0.0 if at_zero else start.frequency - 2
        centre, half = arranged(start)
        assert np.all(half > 0)
        assert overlaps(centre, half) == 0


@pytest.mark.parametrize("name", ["BlockSM", "Minecraft", "Ellipsoid"])
@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_gradients_are_finite_at_lag_zero(name, dimensions):
    options = {} if name == "BlockSM" else {"delay": True, "phase": True}
    kernel = getattr(kernels, name)(Start.random(2, 2, dimensions), **options)
    x = tf.constant([[0.3] * dimensions + [channel] for channel in (0, 0, 1)], tf.float64)
    with tf.GradientTape() as tape:
        tape.watch(x)
        total = tf.reduce_sum(kernel(x))
    for gradient in tape.gradient(total, [x, *kernel.trainable_variables]):
        assert np.isfinite(gradient).all()


@pytest.mark.parametrize(("rank", "expected"), [(1, 1), (2, 2), (None, 4)])
def test_amplitudes_have_the_rank_asked_for(rank, expected):
    amplitude = kernels.Minecraft(Start.random(4, 3), rank=rank).terms().numpy().amplitude
    assert np.linalg.matrix_rank(amplitude.transpose(2, 0, 1)).tolist() == [expected] * 3


def test_minecraft_reaches_coherence_one_where_gaussians_cannot():
    least = coherence.least_coherence()
    assert least["minecraft"] == pytest.approx(1.0)
    # Where the components are equally high, the weights (1, ¼) and (¼, 1) give this cosine.
    assert least["gaussian"] == pytest.approx(0.5 / (1 + 0.25**2), abs=1e-3)


def test_the_l1_error_falls_as_blocks_are_added():
    def target(cycles):
        return np.hstack([np.exp(-(cycles**2)), 1 / (1 + 9 * (cycles - 1) ** 2)])

    cycles = coherence_models.half_grid(2000, dimensions=1)
    root = np.sqrt(target(cycles))
    errors = []
    for tiles in (4, 8, 16, 32, 64):
        terms = coherence_models.tiled(target, tiles, dimensions=1, blocks=True)
        wrong = terms.spectrum(2 * np.pi * cycles) - root[:, :, None] * root[:, None]
        errors.append(np.abs(wrong).mean())
    assert np.all(np.divide(errors[1:], errors[:-1]) < 0.75)
    assert errors[-1] < errors[0] / 10


def test_minecraft_is_within_three_per_cent_of_the_colours_and_nearer_than_gaussians():
    found = coherence.colour_correlations()
    np.testing.assert_allclose(found["target"], coherence.PUBLISHED["target"], atol=1e-3)
    blocks, gaussians = (
        np.abs(np.divide(found[name], found["target"]) - 1) for name in ("minecraft", "gaussian")
    )
    assert np.all(blocks < 0.03)
    assert np.all(blocks < gaussians)


def test_the_colour_table_tells_our_rows_from_the_published_ones():
    rows = {tuple(row[:2]): row[2:] for row in coherence.colour_table().rows}
    assert rows["Gaussian", "published"][2] == "0.566 (-23.9%)"
    ours = coherence.colour_correlations()["gaussian"][2]
    assert rows["Gaussian, width 0.25", "mogp"][2].startswith(f"{ours:.3f}")


def test_the_papers_figures_show_coherence_lost_and_kept():
    figures = built(gallery.figures())
    gaussians, blocks = (
        curve(figures[f"coherence_of_{name}"].axes[1], "a with b")[1]
        for name in ("gaussians", "blocks")
    )
    assert np.nanmin(gaussians) < 0.5 and np.nanmax(blocks) == pytest.approx(1)
    assert [len(axes.images) for axes in figures["colour_samples"].axes] == [1, 1, 1]
    # The band's edge at the change point, beside that far from it.
    for axes, kept in zip(figures["variance_at_a_change_point"].axes, (0.5, 1.0), strict=True):
        edge = np.abs(axes.collections[0].get_paths()[0].vertices[:, 1])
        assert (edge.min() / edge.max()) ** 2 == pytest.approx(kept, abs=0.02)
