"""Turn tables and records into text for the terminal, Markdown, LaTeX, CSV and JSON.

Start with `sheet`, which lays out a table for people to read. `formats` writes records for programs
and formats numbers, and `escape` makes a user's text safe in each kind of output.
"""
