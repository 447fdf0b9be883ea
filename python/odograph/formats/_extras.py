"""The libraries that only some formats need."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from odograph._core import InputError


def extra(module: str, name: str, kind: str) -> Any:
    """The module, which the extra of that name installs."""
    try:
        return importlib.import_module(module)
    except ImportError:
        library = module.partition(".")[0]
        raise InputError(f"{kind} needs {library}: pip install 'odograph[{name}]'") from None


@contextmanager
def read_by_library(kind: str, remedy: str = "export or copy it again") -> Iterator[None]:
    """The libraries raise errors of every type for a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"{kind} is damaged or cut short ({cause}): {remedy}") from None
