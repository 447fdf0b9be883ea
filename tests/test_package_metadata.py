"""The README as a package index shows it."""

import re
import runpy
from pathlib import Path

import odograph as og

ROOT = Path(__file__).parents[1]
METADATA = runpy.run_path(str(ROOT / "mk" / "package_metadata.py"))
README = (ROOT / "README.md").read_text("utf-8")


def test_the_version_is_the_headers():
    assert METADATA["version"]() == og.__version__


def test_links_lead_to_the_commit_that_is_built():
    source = {
        "GITHUB_SERVER_URL": "https://example.org",
        "GITHUB_REPOSITORY": "a/b",
        "GITHUB_SHA": "12ab",
    }
    text = METADATA["index_readme"](README, source)
    targets = re.findall(r"\]\(([^)#]+)", text)
    assert len(targets) == README.count("](")
    assert all(target.startswith("https://") for target in targets)
    assert "https://example.org/a/b/raw/12ab/docs/report.png" in targets
    assert "https://example.org/a/b/blob/12ab/docs/accuracy.md" in targets


def test_without_an_address_links_become_the_names_of_files():
    text = "![A page](a.png)See [the API](docs/api.md#walk), [X](X) and [Y](https://example.org)."
    wanted = "See the API (`docs/api.md`), `X` and [Y](https://example.org)."
    assert METADATA["index_readme"](text, {}) == wanted
