"""What every layer needs: errors, arrays, checks of settings, and safe files.

The names that nearly every module uses are offered here. `checks` and `targets` read configs, and
`files` and `archive` write what is stored.
"""

import logging

from .arrays import Array, channel_of, usual_step
from .errors import FitError, InputError

logger = logging.getLogger("mogp")

__all__ = ["Array", "FitError", "InputError", "channel_of", "logger", "usual_step"]
