"""Figures of how a delay and a phase shape the multi-output spectral mixture kernel (MOSM).

The cross-covariance k_ij(τ) is the covariance of channel i at x + τ with channel j at x. The
cross-spectrum is its Fourier transform, which is complex. A delay shifts the whole cross-covariance
along τ, and a phase shifts only the oscillation under its envelope.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from .... import kernels
from ....kernels import Start, Terms
from ...figures import curves, style

DELAY, PHASE = 2.0, np.pi / 2


def figures() -> style.Figures:
    """Yield our version of the paper's Figure 1, with chosen parameters.

    It shows the cross-covariance and the cross-spectrum of two channels in four cases: with neither
    a delay nor a phase, with a phase, with a delay, and with both.
    """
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
    """Draw cross-covariances with their envelopes, above their cross-spectra.

    The envelope is the covariance without its oscillation. A cross-spectrum is drawn as its real
    and imaginary parts. The figure has a legend, but no title.

    Args:
        columns: By the title of each column, a kernel's terms and the two channels i and j.
        reach: The largest lag to show on either side of zero, in the input's units.
        highest: The largest frequency to show on either side of zero, in radians per unit.
    """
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
    """Return the terms of a one-component MOSM whose second channel has this delay and phase."""
    start = Start.in_step(np.ones((2, 1, 1)), np.array([[0.4]]), np.array([[3.0]]))
    start.delay[1], start.phase[1] = delay, phase
    return kernels.MOSM(start).terms().numpy()
