"""What a file may hold. All lie far above real recordings; docs/formats.md lists them."""

MAX_LINE_BYTES = 1_000_000
MAX_COLUMNS = 10_000
MAX_HEADER_LINES = 2_000
MAX_FILES = 1_000
#: Packed data may unpack to this many times its size, plus the allowance.
MAX_PACKING_RATIO = 100
PACKING_ALLOWANCE_BYTES = 32_000_000
#: For what must be held in memory whole: a pipe, or the texts of a workbook.
MAX_HELD_BYTES = 256_000_000
MAX_XML_DEPTH = 100
MAX_JSON_DEPTH = 32
MAX_JSON_RECORD_BYTES = 16_000_000
#: The numbers of a JSON file or a ROS bag are held in memory whole, as is a MATLAB file.
MAX_HELD_VALUES = 100_000_000
MAX_MAT_BYTES = 1_000_000_000
