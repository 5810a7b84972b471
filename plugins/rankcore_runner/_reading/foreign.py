"""Naming the formats that are not read."""

import re

from rankcore_runner._reading.packed import members_of

_MARKS = {
    rb"%PDF-": "a PDF document",
    rb"\x89HDF": "an HDF5 file",
    rb"RD[XA][23]\n|X\n\x00\x00\x00": "an R data file",
    rb"ARROW1|FEA1": "an Arrow (Feather) file",
    rb"SQLite format 3": "an SQLite database",
    rb"MATLAB \d": "a MATLAB file",
    rb"\x93NUMPY": "a NumPy array",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"\x28\xb5\x2f\xfd": "a Zstandard archive",
    rb"7z\xbc\xaf": "a 7-Zip archive",
    rb"Rar!\x1a": "a RAR archive",
    rb"(?s:.{257})ustar[\x00 ]": "a tar archive",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"%%MatrixMarket": "a Matrix Market file",
    rb"\{\\rtf": "an RTF document",
    rb"(?i:\s*<(!doctype html|html|table)[\s>])": "an HTML page",
    rb"\s*<\?xml": "an XML file",
    rb'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:': "a JSON file",
}
_MEMBERS = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "xl/workbook.bin": "a binary Excel workbook (.xlsb)",
    "Index/Document.iwa": "an Apple Numbers document",
}
_FIRST_BYTES = 1024


def foreign_format(raw: bytes) -> str | None:
    """Return the format, with its article; None if it is none of these."""
    start = raw[:_FIRST_BYTES].removeprefix(b"\xef\xbb\xbf")
    by_mark = (name for mark, name in _MARKS.items() if re.match(mark, start))
    by_member = (_MEMBERS[name] for name in members_of(raw) if name in _MEMBERS)
    return next(by_mark, None) or next(by_member, None)
