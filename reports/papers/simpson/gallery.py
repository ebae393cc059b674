"""Figures 1 to 4 of Simpson et al. 2021, drawn with mogp's kernels and without any data."""

import numpy as np
from matplotlib.figure import Figure

from ....common import Array
from ....experiments import coherence_models as models
from ....kernels import Terms
from ...figures import style
from . import coherence

SIDE, PIXELS = 5.0, 160  # a colour sample's side, in units of the inputs and in pixels
FREQUENCY_STEP = 0.1  # cycles; the samples repeat at twice their side


def figures() -> style.Figures:
    """Yield our versions of the paper's four figures.

    The first two show two channels' spectra, their cross-spectrum and their coherence (their
    correlation at each frequency) against the theoretical limit. Gaussian components fall short of
    it, and blocks reach it. The third shows a random colour image from a target process and from
    its approximations by blocks and by Gaussians. The fourth shows samples across a change point,
    where the variance dips unless the processes on its two sides are correlated.
    """
    gaussians, blocks = models.overlapping_pair().values()
    yield "coherence_of_gaussians", _spectra(gaussians, "Overlapping Gaussians lose coherence")
    yield "coherence_of_blocks", _spectra(blocks, "Disjoint blocks reach full coherence")
    yield "colour_samples", _colour_samples()
    yield "variance_at_a_change_point", _change_points()


def _spectra(terms: Terms, title: str) -> Figure:
    """Draw two channels' spectra and cross-spectrum in one panel, and coherence in another."""
    cycles = models.half_grid(1200, dimensions=1)
    omega, f = models.CYCLE * cycles, cycles[:, 0]
    spectrum = models.CYCLE * terms.spectrum(omega).real
    limit = np.sqrt(spectrum[:, 0, 0] * spectrum[:, 1, 1])
    figure, ((left, right),) = style.panels(1, 2, 2.7)
    left.plot(f, spectrum[:, 0, 0], color=style.SKY, label="channel a")
    left.plot(f, spectrum[:, 1, 1], color=style.ORANGE, label="channel b")
    for axes, reached, most in (
        (left, spectrum[:, 0, 1], limit),
        (right, terms.coherence(omega)[:, 0, 1], np.ones_like(f)),
    ):
        axes.fill_between(f, reached, color=style.FAINT, lw=0)
        axes.plot(f, reached, color=style.WINE, lw=1.5, label="a with b, at the kernel's maximum")
        axes.plot(f, most, ":", color=style.BLACK, lw=1.5, label="theoretical limit")
        axes.set(xlabel="Frequency (cycles per unit)", xlim=(0, models.EDGE))
    left.set(ylabel="Spectral density (per cycle)", ylim=(0, 0.72))
    right.set(ylabel="Coherence", ylim=(0, 1.05))
    return style.titled(figure, title, key=6)


def _colour_samples() -> Figure:
    """Draw a colour image from each model, all from the same noise, so that only spectra differ."""
    reach = models.EDGE + 4 * models.GAUSSIAN_WIDTH
    axis = np.arange(-reach, reach, FREQUENCY_STEP) + FREQUENCY_STEP / 2
    cycles = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    noise = np.random.default_rng(0).normal(size=(len(cycles), 3, 2)) @ [1, 1j]
    waves = np.exp(1j * models.CYCLE * np.outer(np.linspace(0, SIDE, PIXELS), axis))

    root = np.sqrt(models.colour_power(cycles))
    spectra = {"target": root[:, :, None] * root[:, None]}
    for name in ("minecraft", "gaussian"):
        spectra[name] = models.colour_models()[name].spectrum(models.CYCLE * cycles).real
    correlations = coherence.colour_correlations()

    figure, (panels,) = style.panels(1, 3, 3.15, sharey=True)
    for axes, (name, spectrum) in zip(panels, spectra.items(), strict=True):
        modes = _modes(spectrum, noise).T.reshape(3, len(axis), len(axis))
        brightness = np.abs((waves @ modes @ waves.T).real).transpose(1, 2, 0) / 2.2
        axes.imshow(brightness.clip(max=1), origin="lower", extent=(0, SIDE, 0, SIDE))
        values = zip(("RG", "RB", "GB"), correlations[name], strict=True)
        listed = "   ".join(f"{pair} {value:.3f}" for pair, value in values)
        axes.set(title=f"{name.capitalize()}\n{listed}", xlabel="First input")
    panels[0].set_ylabel("Second input")
    return style.titled(
        figure, "Samples of three correlated channels, as red, green and blue magnitudes"
    )


def _modes(spectrum: Array, noise: Array) -> Array:
    """Turn noise [F, C] into Fourier modes [F, C] with spectrum [F, C, C] and unit variances."""
    values, vectors = np.linalg.eigh(spectrum)
    # The symmetric root changes little when the spectrum does.
    root = vectors * np.sqrt(values.clip(min=0))[:, None] @ vectors.transpose(0, 2, 1)
    return np.einsum("fij,fj->fi", root, noise) / np.sqrt(np.einsum("fii->i", spectrum))


def _change_points() -> Figure:
    """Draw samples and the 95% band across a change of independent, and of correlated, regimes."""
    x = np.linspace(0, 1, 241)
    noise = np.random.default_rng(0).normal(size=(len(x), 4))
    figure, panels = style.panels(2, 1, 3.9, sharex=True, sharey=True)
    for axes, (name, kernel) in zip(panels.flat, models.identical_regimes().items(), strict=True):
        covariance = kernel(np.column_stack([x, np.zeros_like(x)])).numpy()
        reach = 1.96 * np.sqrt(covariance.diagonal())
        style.band(axes, x, -reach, reach, style.GREY)
        for sample in (np.linalg.cholesky(covariance + 1e-8 * np.eye(len(x))) @ noise).T:
            axes.plot(x, sample, lw=0.9)
        axes.axvline(
            kernel.location.numpy(), color=style.BLACK, lw=0.8, ls="--", label="change point"
        )
        axes.set(title=f"{name.capitalize()} regimes", ylabel="Value", xlim=(0, 1))
    panels[-1, 0].set_xlabel("Input")
    return style.titled(
        figure, "Samples across a change between two processes of one distribution", key=6
    )
