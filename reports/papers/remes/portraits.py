"""Draw kernels of one input on [−1, 1], each as a matrix, a spectral surface and a spectrogram.

The matrix holds the covariance k(x, x′). The spectral surface is the magnitude of its Fourier
transform in both x and x′, which for a stationary kernel lies along the diagonal f = f′. The
spectrogram is the power at each frequency near each input, averaged over the process's samples.

All three come from the covariance matrix alone, so any kernel can be drawn. Frequencies are in
cycles per unit.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .... import kernels
from ....common import Array
from ....datasets.layout import stack
from ....experiments.coherence_models import components
from ....kernels import Start
from ...figures import maps, style

# The kernels are evaluated beyond the ends, or the spectrograms' windows would be cut off there.
WIDE = np.arange(-112, 113) / 80
POINTS = stack(WIDE)
INSIDE = np.ix_(abs(WIDE) <= 1, abs(WIDE) <= 1)
X = WIDE[abs(WIDE) <= 1]
HIGHEST = 11.0
FREQUENCIES = np.linspace(0, HIGHEST, 89)
SIGNED_FREQUENCIES = np.linspace(-HIGHEST, HIGHEST, 177)
WINDOW = 0.13  # the standard deviation of the spectrograms' Gaussian window
FLOOR = -20.0  # dB
POWER = "Relative power (dB)"


def figures() -> style.Figures:
    """Yield the two figures of kernels whose parameters are chosen, not fitted.

    The first has the three views of the stationary kernels SE, SS and SM, and of the generalised
    spectral mixture (GSM), whose frequencies change with the input. The second is `bivariate`.
    """
    start = _start(frequencies=[3.0, 7.0], lengthscale=0.3)
    knots = np.linspace(-1, 1, 21)
    ridge = np.column_stack([2.5 - 0.8 * knots, 7.5 + knots - 0.3 * knots**2])[..., None]
    extra = {"nyquist": np.array([2 * HIGHEST]), "ridge": ridge}
    examples = {
        "SE": kernels.SE(_start([0.0], 0.15)),
        "SS": kernels.SS(start),
        "SM": kernels.SM(start),
        "GSM": kernels.GSM(replace(start, extra=extra)),
    }
    figure = compare({name: kernel(POINTS).numpy() for name, kernel in examples.items()})
    yield (
        "kernel_gallery",
        style.titled(figure, "Three stationary kernels and GSM, with chosen parameters"),
    )
    yield "bsm_surface", bivariate()


def compare(matrices: Mapping[str, Array]) -> Figure:
    """Draw a column for each kernel, with its matrix, spectral surface and spectrogram.

    Each panel is scaled to its own largest value, and the lower two are in decibels.

    Args:
        matrices: By the title of each column, a covariance matrix of `POINTS` with themselves.
    """
    side = float(np.clip((style.WIDTH - 1.5) / len(matrices), 1.1, 1.8))
    width = 1.5 + side * len(matrices)
    figure, panels = style.panels(3, len(matrices), 3 * side + 1.6, width, sharey="row")
    signed, power = maps.colours(-1, 1, style.DIVERGING), maps.colours(FLOOR, 0)
    for (top, middle, bottom), (name, matrix) in zip(panels.T, matrices.items(), strict=True):
        maps.show(top, matrix[INSIDE] / matrix[INSIDE].max(), X, X, signed, aspect="auto")
        top.set(title=style.folded(name), xlabel="Input x")
        surface = decibels(spectral_surface(matrix[INSIDE]))
        maps.show(middle, surface, SIGNED_FREQUENCIES, SIGNED_FREQUENCIES, power, aspect="auto")
        middle.set_xlabel("f (cycles per unit)")
        show_spectrogram(bottom, expected_spectrogram(matrix))
        bottom.set_xlabel("Input x")
    labels = "Kernel matrix\nInput x′", "Spectral surface\nf′ (cycles per unit)"
    for axes, label in zip(
        panels[:, 0], [*labels, "Spectrogram\nf (cycles per unit)"], strict=True
    ):
        axes.set_ylabel(label)
    maps.colour_bar(figure, panels[0], signed, "Relative covariance", aspect=14)
    for row in panels[1:]:
        maps.colour_bar(figure, row, power, POWER, aspect=14, extend="min")
    figure.align_ylabels(panels[:, 0])
    return figure


def bivariate() -> Figure:
    """Draw the spectral surface and the matrix of one bivariate spectral mixture (BSM) component.

    The surface is the kernel's own spectral density, rather than a transform of its matrix.
    """
    kernel = kernels.BSM(_start([0.0], 0.5))
    kernel.frequency.assign([[2.0, 4.0]])
    kernel.correlation_logit.assign([0.5])
    figure, ((left, right),) = style.panels(1, 2, 3.05)
    frequencies = np.linspace(-5.5, 5.5, 221)
    surface, matrix = kernel.spectral_surface(frequencies, frequencies), kernel(stack(X)).numpy()
    density, signed = maps.colours(0, surface.max()), maps.signed_colours([matrix])
    maps.show(left, surface, frequencies, frequencies, density)
    left.set(title="Spectral surface", xlabel="f (cycles per unit)", ylabel="f′ (cycles per unit)")
    maps.colour_bar(figure, [left], density, "Spectral density", pad=0.03, fraction=0.05)
    maps.show(right, matrix, X, X, signed)
    right.set(title="Kernel matrix", xlabel="Input x", ylabel="Input x′")
    maps.colour_bar(figure, [right], signed, "Covariance", pad=0.03, fraction=0.05)
    return style.titled(figure, "One BSM component, with frequencies of 2 and 4 cycles per unit")


def spectral_surface(matrix: Array) -> Array:
    """Return the magnitude of the two-dimensional Fourier transform of a covariance matrix.

    Args:
        matrix: The covariance [T, T] at the inputs `X`. It is tapered towards their ends, so that
            its edges do not spread power to other frequencies.

    Returns:
        The magnitudes [F, F], at each pair of `SIGNED_FREQUENCIES`.
    """
    waves = _waves(X, SIGNED_FREQUENCIES) * np.kaiser(len(X), 6)
    return np.abs(waves @ matrix @ waves.conj().T)


def spectrogram(x: Array, y: Array) -> Array:
    """Return the power [F, T] of a signal at each of `FREQUENCIES`, around each input in `X`.

    The values y [N] are at evenly spaced inputs x [N]. Their mean is removed, and they are weighted
    by a Gaussian window around each of `X` in turn.
    """
    return np.abs(_waves(x, FREQUENCIES) @ (_windows(x) * (y - y.mean())).T) ** 2


def expected_spectrogram(matrix: Array) -> Array:
    """Return the mean spectrogram [F, T] of all samples with this covariance matrix on `POINTS`.

    Its frequencies and inputs are those of `spectrogram`.
    """
    waves = _waves(WIDE, FREQUENCIES)
    atoms = (waves * window for window in _windows(WIDE))
    return np.column_stack([np.sum(atom @ matrix * atom.conj(), axis=1).real for atom in atoms])


def show_spectrogram(axes: Axes, power: Array, name: str = style.SEQUENTIAL) -> maps.ScalarMappable:
    """Draw a spectrogram [F, T] in decibels below its peak, and return its colour scale.

    The input runs across and the frequency up. `name` is a Matplotlib colour map.
    """
    scale = maps.colours(FLOOR, 0, name)
    maps.show(axes, decibels(power), X, FREQUENCIES, scale, aspect="auto")
    return scale


def decibels(power: Array) -> Array:
    """Return 10 log₁₀ of the power over its largest value, which lies between −120 and 0 dB."""
    return 10 * np.log10(np.maximum(power / power.max(), 1e-12))


def _waves(x: Array, frequencies: Array) -> Array:
    return np.exp(-2j * np.pi * np.outer(frequencies, x))


def _windows(x: Array) -> Array:
    """Return Gaussian windows [T, N] around `X`, of unit energy so that the ends are not dimmed."""
    windows = np.exp(-0.5 * ((X[:, None] - x) / WINDOW) ** 2)
    return windows / np.linalg.norm(windows, axis=1, keepdims=True)


def _start(frequencies: list[float], lengthscale: float) -> Start:
    """Return the parameters of equally weighted components at these frequencies, in cycles."""
    cycles = np.array(frequencies)[:, None]
    return components(np.ones((1, len(cycles))), cycles, 1 / (2 * np.pi * lengthscale))
