"""simpson."""
