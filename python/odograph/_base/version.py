"""The version, where the package's own modules can read it without importing its root."""

from odograph._core import __version__

__all__ = ["__version__"]
