"""kernel=auto."""
