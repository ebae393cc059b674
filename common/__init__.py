"""Small tools that every part of the package uses: errors, arrays, checks and safe files.

The names that nearly every module needs can be imported from here. Start with `arrays`, which
defines the letters used for array shapes, and `errors`. `checks` and `targets` read configs,
`files` and `archive` write what is stored, `unpacking` bounds the memory that reading takes, and
`apart` keeps a library's crash from ending the program. `kinds` says what a channel can hold,
`findings` what the user is told, and `stored` how a dataclass is saved. `host` borrows the settings
that the whole process shares.
"""

import logging

from .arrays import Array, channel_of, usual_step
from .errors import FitError, InputError

logger = logging.getLogger("mogp")

__all__ = ["Array", "FitError", "InputError", "channel_of", "logger", "usual_step"]
