"""The kernels: functions that give the covariance between the values at any two points.

All but `Bands` and `Structure` are GPflow kernels. Their inputs are [N, D + 1], and the last column
is the channel, that is, the number of the output that was measured. Each is built from a `Start`,
which holds initial values for its parameters.

Start reading at `base`, which shows how to write a kernel, then `start` and `terms.table`. The
kernels themselves are in `stationary` and `nonstationary`. `backend` makes their parameters,
`libraries` says whether GPflow is installed, `priors` has the penalties that they share, `points`
checks their inputs, and `options` their settings. `bands` and `structure` stand apart: they are
kernels of fixed shapes in plain NumPy, of which only the amplitudes are learned.

The kernel classes are imported on first use, so that code which needs only `Terms` or `Start`
avoids the nine seconds or so that TensorFlow takes to load.
"""

from importlib import import_module
from typing import Any

from .bands import Bands
from .start import Start
from .structure import Structure
from .terms import Terms

_FAMILIES = {
    "base": ["Stationary"],
    "stationary.independent": ["SE", "SM", "SS"],
    "stationary.coregional": ["LMC", "IMC", "SLFM", "SMLMC", "CSM"],
    "stationary.convolution": ["CONV"],
    "stationary.mosm": ["MOSM"],
    "stationary.matern": ["StudentMOSM", "MultivariateMatern"],
    "stationary.minecraft": ["BlockSM", "Minecraft", "Ellipsoid"],
    "nonstationary.gsm": ["GSM"],
    "nonstationary.bsm": ["BSM"],
    "nonstationary.changepoint": ["ChangePoint"],
    "nonstationary.mohsm": ["MOHSM"],
    "nonstationary.separable": ["Separable"],
    "nonstationary.structural": ["Structural"],
}
_MODULES = {name: module for module, names in _FAMILIES.items() for name in names}

__all__ = ["Bands", "Start", "Structure", "Terms", *_MODULES]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"mogp.kernels has no {name}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
