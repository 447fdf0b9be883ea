"""Gives the build the package's version, and a README whose links work on a package index.

An index shows the README without the files beside it. In a build by GitHub Actions, the links
therefore lead to the commit that is built. Elsewhere the source has no known address, so they
become plain text that names the file, and pictures are left out.
"""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
_SOURCE = ("GITHUB_SERVER_URL", "GITHUB_REPOSITORY", "GITHUB_SHA")
_RELATIVE_LINK = re.compile(r"(!?)\[([^\]]*)\]\((?![a-z]+:|#)([^)]+)\)")


def version() -> str:
    header = (ROOT / "cpp" / "include" / "odograph" / "version.h").read_text("utf-8")
    return header.split('"')[1]


def index_readme(text: str, environment: Mapping[str, str]) -> str:
    server, repository, commit = (environment.get(name) for name in _SOURCE)

    def rewritten(link: re.Match[str]) -> str:
        picture, label, path = link.groups()
        if server and repository and commit:
            view = "raw" if picture else "blob"
            return f"{picture}[{label}]({server}/{repository}/{view}/{commit}/{path})"
        file = path.partition("#")[0]
        return "" if picture else f"`{file}`" if label == file else f"{label} (`{file}`)"

    return _RELATIVE_LINK.sub(rewritten, text)


def dynamic_metadata(settings: Mapping[str, Any], project: Mapping[str, Any]) -> dict[str, Any]:
    text = index_readme((ROOT / "README.md").read_text("utf-8"), os.environ)
    return {"version": version(), "readme": {"content-type": "text/markdown", "text": text}}


def dynamic_wheel(settings: Mapping[str, Any]) -> dict[str, bool]:
    """A wheel that is built from the sdist may not know the address that the sdist's build did."""
    return {"readme": True}
