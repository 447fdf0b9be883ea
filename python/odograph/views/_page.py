"""What every page has: its frame, the answer at the top, and the warnings."""

import re
from collections.abc import Iterable

from odograph._base.text import escaped
from odograph._types.warnings import QualityWarning
from odograph.views._markup import number
from odograph.views._style import STYLE


def document(title: str, html: str) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
        f"<title>{escaped(title)} · odograph</title>\n<style>{STYLE}</style></head>\n"
        f"<body><main>\n{html}</main></body></html>\n"
    )


def header(title: str, setting: str) -> str:
    return f"<header><h1>{escaped(title)}</h1><p>{escaped(setting)}</p></header>\n"


def answer(name: str, value: str, unit: str, remark: str, tiles: Iterable[str]) -> str:
    """One large figure, and four from `tile` beside it."""
    return (
        f'<section class="answer"><dl class="distance"><dt>{name}</dt>'
        f"<dd><b>{value}</b> {unit}<small>{remark}</small></dd></dl>"
        f'<dl class="tiles">{"".join(tiles)}</dl></section>\n'
    )


def tile(name: str, value: float | None, decimals: int, unit: str, remark: str) -> str:
    html = f"<b>{number(value, decimals)}</b>" + f" {unit}" * (value is not None)
    return f"<div><dt>{name}</dt><dd>{html}<small>{remark}</small></dd></div>"


def warnings_section(warnings: Iterable[QualityWarning], first: str = "") -> str:
    """`first` is a remark without a code."""
    items = [escaped(first)] if first else []
    items += [f"{_with_flags(w.message)} <code>{escaped(w.code)}</code>" for w in warnings]
    if not items:
        return ""
    html = "".join(f"<li>{item}</li>" for item in items)
    return (
        f'<section class="warnings"><h2>Check before you use this</h2><ul>{html}</ul></section>\n'
    )


def _with_flags(message: str) -> str:
    """A flag must not be broken at its hyphens."""
    return re.sub(r"\(?--[a-z][a-z-]*", r'<span class="flag">\g<0></span>', escaped(message))
