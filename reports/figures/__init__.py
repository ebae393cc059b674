"""The drawing code that figures share, and the figures that belong to no one paper.

Start with `style`, which makes, labels and saves every figure. `curves` and `maps` draw the parts
of a panel, and `realisation` picks the runs to show. `errors` draws any experiment's errors, and
`own_data` draws a user's data, with the modules that are named after it.
"""
