"""Sweeps, runs, the run store and the engine."""
