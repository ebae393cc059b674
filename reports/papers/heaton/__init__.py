"""heaton."""
