"""The data to fit: the experiments' datasets, and users' own tables.

Start with `task`, which defines what a dataset returns, and then `jura`, a short example. Each
dataset is a module with a function `load(seed, **options)`, which a file in configs/dataset names.
`outside` has six more, from outside the papers. `registry` finds or downloads the public files, and
`readers` parses them. `tables` reads and writes users' own tables.
"""
