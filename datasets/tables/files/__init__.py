"""Read and write users' table files: CSV and its relatives, and Excel workbooks.

Start with `read.read_table`. It gets bytes and text from `decoding`, rows from `delimited` or
`workbook`, and a DataFrame of text from `header`. `write.write_table` goes the other way.
"""
