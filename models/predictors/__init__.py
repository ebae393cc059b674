"""The candidates of the default model. Every module here is imported, so a new one is found.

The main process has each channel's trend and seasons, and the links between the channels. Size and
spacing choose which solver works it out:

    structural     By dense algebra, for short or irregular tables and maps.
    fourier        By FFT, for long records on even steps. It is built from `seasons`, `trend`,
                   their posterior in `curves`, and `lone_holes`. It fills short and uneven tables
                   too, and `stretches` then adds the structural kernel at the true times.

The others predict a channel from the rest, or from its own nearest readings:

    link           A Gaussian process over the other channels' values, by dense algebra.
    regression     The same on even steps, by `ridge` regression and `random_features` of the
                   `others`.
    interpolation  Straight lines across gaps.

These are for forecasts:

    last           The last value, and the last season.
    theta          A smoothed or a median last level with a season and a drift, for short records.
    lagged         The next cycles from the last ones, by `lagged_regressions` and `analogues`.

`response` follows the drivers, in gaps and in forecasts. It is built from `driven`, an average of
the regressions in `relevance` on the features in `memory`.

These know where things are:

    kriging        Places with no sensor, from a network of stations. Inverse distance is beside it.
    neighbours     The same kriging, for a station whose own record is short.
    images         A stack of images with clouds, by FFT.
    low_rank       The same, as mixtures of a few patterns.

`kernel` has any one GPflow kernel, and `residual_kernel` one on the residuals of least squares
(`moments`). They are the candidates of `kernel=auto_gpflow`.
"""

import pkgutil
from importlib import import_module

for _module in pkgutil.iter_modules(__path__):
    import_module(f".{_module.name}", __name__)
