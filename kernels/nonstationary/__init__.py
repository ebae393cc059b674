"""nonstationary."""
