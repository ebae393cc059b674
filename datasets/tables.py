"""The names that programs for version 0.2 import from here. They belong to `mogp.tables`."""

from ..tables import Conventions, Kinds, read_table, write_table

__all__ = ["Conventions", "Kinds", "read_table", "write_table"]
