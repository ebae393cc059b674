"""Typer commands: read arguments, call, print."""
