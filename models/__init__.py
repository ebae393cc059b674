"""The default for users' tables."""
