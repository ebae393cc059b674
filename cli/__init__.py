"""The `mogp` command line, built with Typer. A command reads its arguments, calls, and prints.

Start at `main.py`, which registers the commands and turns errors into messages. The commands are
in `experiments.py`, `reproduce.py`, `catalogue.py` and `own_data.py`, and the docstring of each
is its --help text. The work itself is done in `mogp.experiments`, `mogp.api` and `mogp.reports`.
`streams.py` fits what they print to the encoding of the terminal or the pipe.
"""
