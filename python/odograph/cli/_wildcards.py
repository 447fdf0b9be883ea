"""Expands `*` and `?` in the names of files, as the shells of Windows leave that to the program."""

import glob
import os
from argparse import Namespace

#: The arguments that are lists of files, in every command that has them.
_FILE_LISTS = ("files", "reference", "labels")


def expand_wildcards(args: Namespace) -> None:
    for name in _FILE_LISTS:
        if isinstance(words := getattr(args, name, None), list):
            setattr(args, name, [path for word in words for path in _matches(word)])


def _matches(word: str) -> list[str]:
    """A name that exists, or a pattern that matches nothing, stays as it is."""
    if os.path.lexists(word):
        return [word]
    return sorted(glob.glob(word.replace("[", "[[]"))) or [word]  # noqa: PTH207
