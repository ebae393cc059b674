"""A module per source of data, each returning tasks."""
