"""What kind of file some first bytes belong to."""

import re

from odograph.formats._member import Member
from odograph.formats._text import line_start

#: The formats that have readers of their own. All else that is text may hold a table.
_READ = {
    "cwa": rb"MD\xfc",
    "geneactiv": rb"(\xef\xbb\xbf)?Device Identity\s",
    "parquet": rb"PAR1",
    "mat": rb"MATLAB 5",
    "ros1": rb"#ROSBAG V2",
    "ros2": rb"\x89MCAP",
}
_AS_CSV = "export the samples as CSV"
#: The formats that are known and not read, each with its name and what to do.
_UNREAD = {
    rb"\xd0\xcf\x11\xe0": ("an old Excel workbook", "save it as xlsx or CSV"),
    rb"MATLAB 7\.3": ("a MATLAB 7.3 file (HDF5)", "save it with -v7"),
    rb"\x89HDF": ("an HDF5 file", _AS_CSV),
    rb"CDF[\x01\x02\x05]": ("a NetCDF file", _AS_CSV),
    rb"XDF:": ("an XDF file of Lab Streaming Layer", _AS_CSV),
    rb"[\x0c\x0e].{7}\.FIT": ("a FIT file", f"{_AS_CSV}, or a GPS track as GPX"),
    rb"SQLite format 3": ("an SQLite database", _AS_CSV),
    rb"0 {7}.{160}\d\d\.\d\d\.|\xffBIOSEMI": ("an EDF or BDF file", _AS_CSV),
    rb"\x02\x50": ("a C3D file", _AS_CSV),
    rb"RIFF.{4}WAVE": ("a WAV file", _AS_CSV),
    rb"\xfa\xff": ("an Xsens MTB file", "export it as text from MT Manager"),
    rb"ULog\x01": ("a PX4 ULog file", _AS_CSV),
    rb"#ROSBAG V1": ("a ROS bag of version 1", "upgrade it with rosbag fix"),
    rb"ARROW1|FEA1": ("an Arrow or Feather file", "save it as Parquet"),
    rb"\x93NUMPY": ("a numpy file", "load it, and give its arrays to Recording"),
    rb"\x80[\x02-\x05]": ("a Python pickle", _AS_CSV),
    rb"%PDF": ("a PDF file", _AS_CSV),
    rb"PK\x03\x04": ("a zip inside an archive", "unpack it yourself"),
    rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|.{257}ustar": (
        "an archive other than zip or gzip",
        "unpack it yourself",
    ),
}
_JSON = re.compile(rb'\s*(\[\s*)*\{\s*["}]|\s*\[\s*\[|\[[-\d., eE+]+\]\s*\[')
#: A capture of a serial port may begin in the middle of a line.
_JSON_LINES = re.compile(rb'(?m)^(\{".*\},?\r?\n\s*){3}')
_REMARKS = re.compile(rb"\A((//|#|```).*\n)+")
_CONTROLS = bytes([*range(1, 9), *range(14, 32)])
_MAX_CONTROL_SHARE = 0.03
_LOOKED_AT_BYTES = 1 << 14


def kind_of(member: Member) -> str:
    """A key of `_READ`, or "json", or else "text"."""
    start = member.start()
    for kind, pattern in _READ.items():
        if re.match(pattern, start):
            return kind
    if start.startswith(b"SQLite") and b"serialization_format" in start:
        return "ros2"
    text = _REMARKS.sub(b"", line_start(start)[:_LOOKED_AT_BYTES])
    if not (_JSON.match(text) or _JSON_LINES.search(text)):
        return "text"
    # A table may have its settings above it as one line of JSON.
    last_lines = text.splitlines()[-4:-1]
    is_table = len(last_lines) == 3 and all(
        re.fullmatch(rb"[^{}\[\]]*\d[,;\t ]+-?\d[^{}\[\]]*\d", line) for line in last_lines
    )
    return "text" if is_table else "json"


def why_unread(member: Member) -> str:
    """Names a format that is no table and has no reader, or else is empty."""
    start = member.start()
    text = line_start(start)[:_LOOKED_AT_BYTES]
    known = (named for pattern, named in _UNREAD.items() if re.match(pattern, start, re.DOTALL))
    name, remedy = next(known, ("", _AS_CSV))
    if not name and re.match(rb"\s*<[?!\w]", text):
        name = "XML"
        if b"<TrainingCenterDatabase" in text:
            name, remedy = "a TCX file (XML)", "export its GPS track as GPX"
        elif b"<gpx" in text:
            name, remedy = "GPX (XML)", "give it beside a recording, with gps= (--gps)"
            return f"it is {name}, which holds no acceleration: {remedy}"
    controls = len(text) - len(text.translate(None, _CONTROLS))
    if not name and controls > _MAX_CONTROL_SHARE * len(text):
        name, remedy = "in a binary format", f"{_AS_CSV} with the maker's software"
    return name and f"it is {name}, which is not read: {remedy}"
