"""store."""

from .files import Store, results_folder
from .record import Record, cause_of

__all__ = ["Record", "Store", "cause_of", "results_folder"]
