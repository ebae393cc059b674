"""parra."""
