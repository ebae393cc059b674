"""config."""

from .composer import Composer, Folders, compose
from .overrides import Config
from .schema import RunConfig
from .sweep import Sweep, expand

__all__ = ["Composer", "Config", "Folders", "RunConfig", "Sweep", "compose", "expand"]
