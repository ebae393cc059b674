"""Turns YAML files and command-line overrides into the checked settings of each run.

Start at `schema.py`, which lists the settings. `composer.py` builds the config of one run, and
`sweep.py` expands a command line such as `kernel=mosm,csm Q=1,3` into many. `overrides.py` parses
and applies a single KEY=VALUE, and `slurm.py` checks the units of Slurm's settings.
"""

from .composer import Composer, Folders, compose
from .overrides import Config
from .schema import RunConfig
from .sweep import Sweep, expand

__all__ = ["Composer", "Config", "Folders", "RunConfig", "Sweep", "compose", "expand"]
