"""Holds the installed C interface against this Python. ODOGRAPH_PREFIX names where it is."""

import io
import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import odograph as og

PREFIX = Path(os.environ["ODOGRAPH_PREFIX"]).resolve()
EXAMPLES = Path(__file__).parents[1] / "cpp" / "examples" / "c"
(LIBRARY,) = PREFIX.rglob("libodograph_c.so")
everywhere = pytest.mark.parametrize("placement", ["foot", "shank", "waist", "pocket"])


def output_of(*command, given=""):
    folders = {"PKG_CONFIG_PATH": LIBRARY.parent / "pkgconfig", "LD_LIBRARY_PATH": LIBRARY.parent}
    done = subprocess.run(
        command, input=given, capture_output=True, text=True, env=os.environ | folders
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def c_example(tmp_path_factory):
    program = tmp_path_factory.mktemp("c") / "walk_distance"
    flags = shlex.split(output_of("pkg-config", "--cflags", "--libs", "odograph"))
    strict = ("-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror")
    output_of("cc", *strict, EXAMPLES / "walk_distance.c", *flags, "-o", program)
    return program


def check_example(placement, *command):
    rec, _ = og.simulate(placement, duration_s=40)
    rows = io.StringIO()
    np.savetxt(rows, np.hstack([rec.acc, rec.gyr]))
    got = json.loads(output_of(*command, str(rec.rate_hz), given=rows.getvalue()))
    walk = og.analyze(rec)
    assert (got["placement"], got["step_count"]) == (walk.placement, walk.step_count)
    assert got["distance_m"] == pytest.approx(walk.distance_m, rel=1e-4)
    return got, og.analyze(rec, walk.placement, refine=False)


@everywhere
def test_the_c_example_matches_python(placement, c_example):
    got, live = check_example(placement, c_example)
    assert got["live_step_count"] == pytest.approx(live.step_count, abs=3)
    assert got["live_distance_m"] == pytest.approx(live.distance_m, abs=2.5)


@everywhere
def test_the_ctypes_example_matches_python(placement):
    check_example(placement, sys.executable, "-S", EXAMPLES / "walk_distance.py", LIBRARY)


def test_the_library_exports_just_what_the_header_declares():
    header = (PREFIX / "include" / "odograph" / "odograph.h").read_text("utf-8")
    exported = output_of("nm", "--dynamic", "--defined-only", "--just-symbols", LIBRARY).split()
    assert sorted(exported) == sorted(re.findall(r"ODOGRAPH_API [^(#]+?(odograph_\w+)\(", header))


def test_pkg_config_gives_the_version():
    assert output_of("pkg-config", "--modversion", "odograph").strip() == og.__version__
