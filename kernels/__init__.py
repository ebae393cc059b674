"""GPflow kernels whose last input column is the channel.

The classes are imported on first use, so that `Terms` and `Start` can be had without the nine
seconds that TensorFlow takes to load.
"""

from importlib import import_module
from typing import Any

from .start import Start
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
    "nonstationary.separable": ["Separable"],
}
_MODULES = {name: module for module, names in _FAMILIES.items() for name in names}

__all__ = ["Start", "Terms", *_MODULES]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"mogp.kernels has no {name}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
