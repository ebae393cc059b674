"""Each experiment's figures are legible and show the data that they claim to."""

import numpy as np
import pytest
from drawing import built, colours_at, curve, drawn, image, panel
from PIL import Image

from mogp.common.arrays import channel_of
from mogp.datasets import chirp, jura
from mogp.datasets.layout import stack
from mogp.reports.figures import style
from mogp.reports.papers.parra import cross_spectra
from mogp.reports.papers.remes import portraits


def test_synthetic_shows_the_fit_beside_the_true_covariances():
    first, figures = drawn("config=synthetic kernel=mosm dataset.train_size=65 dataset.delay=-3")
    assert list(figures) == ["fit_mosm", "learned_cross_spectra"]
    (run,) = first.fitted
    x, value = curve(panel(figures["fit_mosm"], "delayed, MAE"), "MOSM")
    assert value == pytest.approx(run.model.predict(stack(x[:0], x[:0], x)).value)

    covariances = panel(figures["fit_mosm"], "delayed, reference")
    lags, true = curve(covariances, "truth")
    assert true == pytest.approx(
        np.exp(-((lags + 3) ** 2) / 8) * np.cos(1.25 * (lags + 3)), abs=1e-6
    )
    learned = run.model.terms.covariance(lags[:, None])[:, 2, 0]
    assert curve(covariances, "MOSM")[1] == pytest.approx(learned)

    aligned = panel(figures["learned_cross_spectra"], "delayed, reference\nno delay")
    lags, covariance = curve(aligned, "covariance")
    assert lags[covariance.argmax()] == pytest.approx(0)


@pytest.mark.data("climate")
def test_climate_shows_each_stations_scored_prediction():
    first, figures = drawn("config=climate kernel=csm dataset.train_size=40")
    assert len(figures["imputation"].axes) == len(first.runs) == 8
    for axes, run in zip(figures["imputation"].axes, first.runs, strict=True):
        assert np.array_equal(curve(axes, run.name)[1], run.prediction.value)
        assert np.array_equal(curve(axes, "hidden")[1], run.task.y_test)
    _, readings = curve(panel(figures["signals"], "Cambermet"), "readings")
    assert np.array_equal(readings[-len(first.task.y_test) :], first.task.y_test)


def test_jura_maps_each_metal():
    first, figures = drawn(
        "config=jura_cadmium kernel=mosm dataset.train_size=20 dataset.test_size=9"
    )
    task, region = first.task, jura.region()[::50]
    assert np.array_equal(curve(figures["sites"].axes[0], "9 validation").T, task.x_test[:, :2])
    assert [
        sum(bar.get_height() for bar in axes.patches) for axes in figures["histograms"].axes
    ] == [29] * 3
    cells = stack(region, region, region)
    predicted = first.fitted[0].model.predict(cells).value
    for channel, axes in enumerate(figures["maps"].axes[1:6:2]):
        assert colours_at(axes, region) == pytest.approx(predicted[channel_of(cells) == channel])


def test_chirp_shows_the_learned_frequency_beside_the_true_one():
    first, figures = drawn("config=chirp kernel=se,gsm seed=0,1 dataset.train_size=80")
    gsm, _ = (run for run in first.fitted if run.name == "GSM")
    assert "gap" in figures
    spectrogram, every_seed = figures["frequency"].axes[:2]
    x, learned = curve(spectrogram, "learned by GSM")
    assert learned == pytest.approx(abs(gsm.model.kernel.instantaneous_frequency(x)[:, 0]))
    x, true = curve(spectrogram, "truth")
    assert true == pytest.approx(3 * x**2 - 4 * x + 2)
    assert len(every_seed.lines) == 3
    matrix = gsm.model.covariance(stack(portraits.X), stack(portraits.X))
    assert image(panel(figures["kernels"], "GSM")) == pytest.approx(matrix / matrix.max())
    assert panel(figures["fit"], "GSM").lines[-1].get_color() == style.colour("gsm")


def test_spectrograms_follow_the_instantaneous_frequency():
    x = np.linspace(-1, 1, 200)
    basis = chirp.basis(portraits.POINTS, {"lengthscale": 1.0})
    clear = (portraits.X > -0.8) & (portraits.X < 0)  # of the ends, and of zero frequency
    for power in (
        portraits.spectrogram(x, np.cos(2 * np.pi * chirp.frequency(x) * x)),
        portraits.expected_spectrogram(basis @ basis.T),
    ):
        ridge = portraits.FREQUENCIES[power.argmax(axis=0)]
        assert ridge[clear] == pytest.approx(
            chirp.instantaneous_frequency(portraits.X[clear]), abs=0.3
        )


def test_a_spectral_surface_peaks_at_the_kernels_frequency():
    surface = portraits.spectral_surface(
        np.cos(2 * np.pi * 4 * (portraits.X[:, None] - portraits.X))
    )
    peaks = portraits.SIGNED_FREQUENCIES[np.argwhere(surface > 0.999 * surface.max())]
    assert peaks == pytest.approx(np.array([[-4, -4], [4, 4]]))


def test_an_erased_hole_in_a_users_image_is_filled(tmp_path):
    pixels = np.random.default_rng(0).integers(1, 256, (12, 20, 2), dtype=np.uint8) | np.uint8(
        [0, 255]
    )
    pixels[2:4, 3:7] = 0
    Image.fromarray(pixels).save(tmp_path / "50%_$x$.png")
    first, figures = drawn(
        "config=texture_wood kernel=se", f"dataset.path='{tmp_path}/50%_$x$.png'"
    )
    figure, (run,) = figures["predictions"], first.fitted
    truth, filled = (image(panel(figure, title)) for title in ("truth", "SE"))
    assert truth == pytest.approx(
        np.where(pixels[..., 1], pixels[..., 0] / 255, np.nan), nan_ok=True
    )
    assert np.array_equal(filled[tuple(run.task.x_test[:, :2].T.astype(int))], run.prediction.value)
    assert np.isfinite(filled).all()
    assert figure.get_suptitle().startswith("50%_$x$.png:")


@pytest.mark.data("lst")
def test_lst_maps_the_right_months():
    first, figures = drawn(
        "config=lst kernel=se dataset.months=14 dataset.start=1995-03 dataset.box=[-100,0,-80,15]"
    )
    task, (run,) = first.task, first.fitted
    july, _, january, _ = figures["seasons"].axes[:4]
    assert (july.get_ylabel(), january.get_ylabel()) == ("Jul 1995", "Jan 1996")
    rows = task.x_train[:, 2] == 4
    assert np.array_equal(colours_at(july, task.x_train[rows]), task.y_train[rows])

    rows = task.x_test[:, 2] == 14
    forecast, errors = (panel(figures[name], "SE") for name in ("forecast", "forecast_errors"))
    assert np.array_equal(colours_at(forecast, task.x_test[rows]), run.prediction.value[rows])
    assert colours_at(errors, task.x_test[rows]) == pytest.approx(
        (run.prediction.value - task.y_test)[rows]
    )

    for axes in figures["kernel_slices"].axes:
        x, correlation = curve(axes, "SE")
        assert x[correlation.argmax()] == pytest.approx(curve(axes, "reference")[0, 0])
    assert all("stand-in" in figure.get_suptitle() for figure in figures.values())


@pytest.mark.data("lst_gaps")
def test_lst_gaps_leaves_the_clouds_blank_and_then_fills_them():
    first, figures = drawn("config=lst_gaps kernel=se dataset.stride=25")
    x, (run,) = first.task.x_test, first.fitted
    assert np.isnan(colours_at(panel(figures["maps"], "training"), x)).all()
    assert np.array_equal(colours_at(panel(figures["maps"], "truth"), x), first.task.y_test)
    assert np.array_equal(colours_at(panel(figures["maps"], "SE"), x), run.prediction.value)


def test_a_delay_moves_the_envelope_and_a_phase_does_not():
    figure = built(cross_spectra.figures())["delay_and_phase"]
    envelopes = (curve(axes, "envelope") for axes in figure.axes[:4])
    assert [lags[height.argmax()] for lags, height in envelopes] == pytest.approx(
        [0, 0, -2, -2], abs=0.03
    )
    assert curve(figure.axes[4], "imaginary")[1] == pytest.approx(0)
    assert curve(figure.axes[5], "real")[1] == pytest.approx(0)


def test_only_gsm_has_a_spectrogram_that_changes():
    figures = built(portraits.figures())
    spectrograms = (10 ** (image(axes) / 10) for axes in figures["kernel_gallery"].axes[8:12])
    assert [np.ptp(power, axis=1).max() > 0.05 for power in spectrograms] == [0, 0, 0, 1]
    peaks = colours_at(figures["bsm_surface"].axes[0], np.array([[2, 4], [-4, -4], [2, -4]]))
    assert peaks / peaks.max() == pytest.approx([1, 1, 0], abs=0.01)
