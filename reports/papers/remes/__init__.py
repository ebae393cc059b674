"""remes."""
