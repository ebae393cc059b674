"""Hydra configs, a folder per choice."""
