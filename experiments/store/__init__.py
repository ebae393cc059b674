"""The run store, which keeps each finished run on disk so that it need not be fitted again.

Start at `record.py`, which says what is kept. `files.py` reads and writes it, `names.py` names a
run from its settings and data, and `digest.py` has the hashes that show when those, or the
numerical code, have changed.
"""

from .files import Store, results_folder
from .record import Record, cause_of

__all__ = ["Record", "Store", "cause_of", "results_folder"]
