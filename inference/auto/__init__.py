"""The `_target_` of `kernel=auto`, which stored runs are named by. `mogp.models` does the work."""
