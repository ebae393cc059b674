"""Forecasts from drivers: the published figures, and the figure of a forecast."""
