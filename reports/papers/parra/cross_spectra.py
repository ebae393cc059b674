"""What a delay and a phase do to MOSM's cross-covariance and cross-spectrum."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from .... import kernels
from ....kernels import Start, Terms
from ...figures import curves, style

DELAY, PHASE = 2.0, np.pi / 2


def figures() -> style.Figures:
    columns = {
        "no delay, no phase": (_mosm(0.0, 0.0), 1, 0),
        "phase φ = π/2": (_mosm(0.0, PHASE), 1, 0),
        f"delay θ = {DELAY:g}": (_mosm(DELAY, 0.0), 1, 0),
        "delay and phase": (_mosm(DELAY, PHASE), 1, 0),
    }
    figure = compare(columns, reach=7.0, highest=5.5)
    yield (
        "delay_and_phase",
        style.titled(figure, "MOSM between two channels, with and without delay and phase"),
    )


def compare(columns: Mapping[str, tuple[Terms, int, int]], reach: float, highest: float) -> Figure:
    """A column for each pair of channels of a kernel, up to that lag and angular frequency."""
    figure, panels = style.panels(2, len(columns), 3.7, sharey="row")
    lags, omega = (limit * np.linspace(-1, 1, 301)[:, None] for limit in (reach, highest))
    for (top, bottom), (name, (terms, i, j)) in zip(panels.T, columns.items(), strict=True):
        still = replace(
            terms,
            amplitude=abs(terms.amplitude),
            frequency=0 * terms.frequency,
            phase=0 * terms.phase,
        )
        top.plot(
            lags, terms.covariance(lags)[:, i, j], color=style.colour("mosm"), label="covariance"
        )
        curves.truth(top, lags, still.covariance(lags)[:, i, j], "envelope")
        top.set(title=name, xlabel="Lag τ")
        spectrum = terms.spectrum(omega)[:, i, j]
        bottom.plot(omega, spectrum.real, color=style.INDIGO, label="real part")
        bottom.plot(omega, spectrum.imag, color=style.SKY, label="imaginary part")
        bottom.set_xlabel("ω (radians per unit)")
    panels[0, 0].set_ylabel("Cross-covariance")
    panels[1, 0].set_ylabel("Cross-spectral density")
    figure.align_ylabels()
    return style.legend(figure)


def _mosm(delay: float, phase: float) -> Terms:
    start = Start.in_step(np.ones((2, 1, 1)), np.array([[0.4]]), np.array([[3.0]]))
    start.delay[1], start.phase[1] = delay, phase
    return kernels.MOSM(start).terms().numpy()
