"""The simulated tables of the tutorials, and a plugin. `mogp example` copies them out."""
