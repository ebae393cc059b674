"""Recognise a file's format from its contents, since names are often wrong."""

import re

from ....common import InputError

ZIP, OLE, PARQUET = (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0", b"PAR1"
NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n")
SAVE, UNPACK = "Save the table as CSV, xlsx or Parquet.", "Unpack it first."
FOREIGN = {
    rb"%PDF-": "a PDF file",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP": "an image",
    rb"\xfd7zXZ": "an xz archive",
    rb"BZh[1-9]1AY": "a bzip2 archive",
    rb"7z\xbc\xaf": "a 7-Zip archive",
    rb"Rar!\x1a": "a RAR archive",
    rb"\x28\xb5\x2f\xfd": "a Zstandard archive",
    rb".{257}ustar[\0 ]": "a tar archive",
    rb"SQLite format 3\0": "an SQLite database",
    rb"....Standard (Jet|ACE) DB": "an Access database",
    rb"MATLAB \d\.\d MAT": "a MATLAB file",
    rb"RD[XAB]\d\n|X\n\0\0\0": "an R data file",
    rb"ARROW1\0|FEA1\0": "a Feather file",
    rb"\x93NUMPY": "a NumPy array",
    rb"\x80[\x02-\x05][^\x20-\x7e]|\x80[\x02\x03][\]}c(]": "a Python pickle",
    rb"GRIB...[\x01\x02]": "a GRIB file",
    rb"\x0e\x03\x13\x01": "an HDF4 file",
    rb"SIMPLE  = ": "a FITS file",
    rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0": "a Stata file",
    rb"\$FL[23]@": "an SPSS file",
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": "a SAS file",
    rb"\0\0\x27\x0a": "a shapefile",
    rb"TDSm": "a LabVIEW TDMS file",
    rb'"TOB[123]",': "a Campbell logger's binary file",
    rb"\{\\rtf": "an RTF document",
    rb'(\xef\xbb\xbf)?\s*(\{\s*["}]|\[\s*[{\[])': "JSON",
    rb"(\xef\xbb\xbf)?\s*(?i:<!doctype html|<html|<table)": "a web page (HTML)",
    rb"(\xef\xbb\xbf)?\s*<\?xml": "XML",
}


def refuse_if_foreign(data: bytes, name: str) -> None:
    """Raise `InputError` that says what the file is, if it is of a known kind that is not read."""
    for signature, kind in FOREIGN.items():
        if re.match(signature, data[:600], re.DOTALL):
            advice = UNPACK if kind.endswith("archive") else SAVE
            raise InputError(f"{name} is {kind}, which is not read. {advice}")
