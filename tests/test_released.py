"""Holds this version against each release: its public names, and the profiles that it saved."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from bench import datasets

RELEASED = Path(os.environ.get("ODOGRAPH_RELEASED", datasets.DATA.parent / "released"))


@pytest.mark.skipif(
    not (RELEASED / "check.py").is_file(), reason=f"no check.py in {RELEASED} (ODOGRAPH_RELEASED)"
)
@pytest.mark.skipif(sys.version_info < (3, 11), reason="its list has Exception.add_note, of 3.11")
def test_nothing_that_was_released_is_broken():
    done = subprocess.run([sys.executable, RELEASED / "check.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
