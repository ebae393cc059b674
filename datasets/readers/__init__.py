"""Parsers for the files of the experiments' datasets, one module for each format.

`stations` reads weather stations' CSV files and `neo` NASA's temperature grids, both by way of
`folders`. `images` reads PNG and JPEG, and `rdata_files` R's data frames. Start with the one that
your dataset imports. Tables in no known layout are read by `tables`.
"""
