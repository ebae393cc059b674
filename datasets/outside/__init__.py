"""Six public tables from outside the papers, of the kind that practitioners bring.

Start with `tasks`, which has a dataset for each. `records` reads the files, and `holes` cuts random
holes in them.
"""
