"""Analyses a walk through the C interface, with nothing but Python's standard library.

    python walk_distance.py libodograph_c.so RATE_HZ < samples.txt

Each line of the input is one sample: ax ay az in m/s², then gx gy gz in rad/s. The structs end
after the last member that is used here, as `size` allows.
"""

import json
import sys
from ctypes import (
    CDLL,
    POINTER,
    Structure,
    byref,
    c_char_p,
    c_double,
    c_int64,
    c_size_t,
    c_void_p,
    create_string_buffer,
    sizeof,
)


class Options(Structure):
    _fields_ = (
        ("size", c_size_t),
        *((name, c_char_p) for name in ("placement", "method")),
        *((name, c_void_p) for name in ("profile", "forward", "start", "names", "values")),
        ("param_count", c_size_t),
        ("rate_hz", c_double),
    )


class Samples(Structure):
    _fields_ = (
        *((name, c_size_t) for name in ("size", "count")),
        *((name, POINTER(c_double)) for name in ("acc", "gyr")),
    )


class Totals(Structure):
    _fields_ = (
        ("size", c_size_t),
        ("placement", c_char_p),
        ("warning_count", c_size_t),
        ("step_count", c_int64),
        ("distance_m", c_double),
    )


class QualityWarning(Structure):
    _fields_ = (("size", c_size_t), ("code", c_char_p), ("message", c_char_p))


library = CDLL(sys.argv[1])


def call(name: str, *arguments: object) -> None:
    error = create_string_buffer(1024)
    if getattr(library, name)(*arguments, error) != 0:
        sys.exit(error.value.decode())


rows = [[float(cell) for cell in line.split()] for line in sys.stdin]
Values = c_double * (3 * len(rows))
acc, gyr = (Values(*(value for row in rows for value in row[i : i + 3])) for i in (0, 3))

options = Options(size=sizeof(Options), rate_hz=float(sys.argv[2]))
samples = Samples(sizeof(Samples), len(rows), acc, gyr)
walk, totals = c_void_p(), Totals(sizeof(Totals))
call("odograph_analyze", byref(options), byref(samples), byref(walk))
call("odograph_walk_totals", walk, byref(totals))
for index in range(totals.warning_count):
    warning = QualityWarning(sizeof(QualityWarning))
    call("odograph_walk_warning", walk, c_size_t(index), byref(warning))
    print(f"{warning.code.decode()}: {warning.message.decode()}", file=sys.stderr)
library.odograph_walk_free(walk)

found = {"distance_m": totals.distance_m, "step_count": totals.step_count}
print(json.dumps({"placement": totals.placement.decode(), **found}))
