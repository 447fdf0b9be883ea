"""Loads the installed extension without numpy, for an image in which that cannot run.

Raspberry Pi OS builds its numpy for Python 3.13 against a newer glibc than any armv7l image has.
"""

import sys
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.metadata import distribution
from importlib.util import module_from_spec, spec_from_file_location

installed = distribution("odograph")
(file,) = (f for f in installed.files if f.name.removeprefix("_core") in EXTENSION_SUFFIXES)
spec = spec_from_file_location("_core", installed.locate_file(file))
core = module_from_spec(spec)
spec.loader.exec_module(core)

assert core.__version__ == installed.version
# A new profile holds a shipped model, so this reads one, and passes through the JSON code.
profile = core.pipeline.Profile("waist")
assert core.pipeline.Profile.from_json(profile.to_json()).models() == profile.models() != {}
assert "numpy" not in sys.modules
print(f"the extension of odograph {installed.version} loads")
