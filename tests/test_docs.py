import re
from pathlib import Path

import pytest

import odograph as og

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)


def pages_with(pattern):
    chosen = [page for page in PAGES if re.search(pattern, page.read_text("utf-8"))]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


@pages_with(EXAMPLE)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    names = {}
    for code in EXAMPLE.findall(page.read_text("utf-8")):
        exec(compile(code, str(page), "exec"), names)


@pages_with(r"\]\(")
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_name_is_in_the_api_page():
    text = (ROOT / "docs" / "api.md").read_text("utf-8")
    names = [*og.__all__]
    for module in (og.signal, og.inertial, og.gait, og.learn):
        names += module.__all__
    assert [name for name in names if not re.search(rf"\b{name}\b", text)] == []


def test_every_warning_is_in_the_table():
    table = (ROOT / "docs" / "warnings.md").read_text("utf-8")
    sources = [*(ROOT / "python").rglob("*.py"), *(ROOT / "cpp" / "src").rglob("*.?pp")]
    raised = re.compile(
        r'(?:(?:QualityWarning|\._?warn|\.revise|\bfind)\(|[({]\s*\{)\s*"([a-z_]+)",\s*f?"[A-Z{]'
    )
    codes = {code for source in sources for code in raised.findall(source.read_text("utf-8"))}
    assert {"gap", "uneven_stamps", "clock_change"} <= codes
    assert sorted(code for code in codes if f"| `{code}` |" not in table) == []
