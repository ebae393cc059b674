"""Read and write users' table files: text, workbooks, Parquet and NetCDF.

Start with `read.read_table`. It gets bytes and text from `decoding`, and `rows` from one of the
`formats`. `outline` finds where the data starts, `header` the names and `units` above it, and
`body` where it ends. `folders` joins several files, with the `origins` in their paths, and `wide`
turns a table whose times run across its columns. `write.write_table` goes the other way, and has
`heading` put the header back.
"""
