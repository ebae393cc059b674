"""The formats that a table may come in: text, workbooks, Parquet, NetCDF and zip archives.

Start with `signatures`, which tells them apart by their first bytes. `delimited` splits text into
rows, with the help of `bulk` and `aligned`. `xlsx` and `spreadsheets` give a workbook's rows, with
the help of `sheets` and `unsaved`. `parquet` and `netcdf` give a DataFrame of typed columns.
`typed` gives cells their types when a table is written.
"""
