"""The table of terms."""

from .table import Terms

__all__ = ["Terms"]
