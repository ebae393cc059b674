"""`kernel=auto`: an average of a few models, weighed by how well they fill rehearsed holes."""
