"""Pieces of HTML. Parameters called `html` are trusted; all other text is escaped."""

import math
from collections.abc import Iterable, Sequence

from odograph._base.text import escaped


def section(title: str, html: str, note: str = "") -> str:
    return f"<section><h2>{escaped(title)}</h2>{html}{paragraph(note)}</section>\n"


def paragraph(note: str) -> str:
    return f'<p class="note">{escaped(note)}</p>' if note else ""


def figure(caption: str, html: str) -> str:
    return f"<figure><figcaption>{escaped(caption)}</figcaption>{html}</figure>"


def legend(entries: Iterable[tuple[str, str]]) -> str:
    """Each entry is a shape about its own origin, and its meaning."""
    items = (
        f'<li><svg viewBox="-8 -8 16 16" aria-hidden="true">{html}</svg>{escaped(text)}</li>'
        for html, text in entries
    )
    return f'<ul class="legend">{"".join(items)}</ul>'


def swatch(colour: str) -> str:
    return f'<rect x="-6" y="-6" width="12" height="12" rx="3" fill="{colour}"/>'


def headings_html(headings: Sequence[str]) -> str:
    """A heading's unit follows its comma."""
    head = "".join(
        f'<th scope="col">{escaped(name)}<small>{escaped(unit) or "&nbsp;"}</small></th>'
        for name, _, unit in (heading.partition(", ") for heading in headings)
    )
    return f"<thead><tr>{head}</tr></thead>"


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], kind: str = "") -> str:
    body = "".join(f"<tr>{''.join(f'<td>{escaped(c)}</td>' for c in row)}</tr>" for row in rows)
    return f'<table class="{kind}">{headings_html(headings)}<tbody>{body}</tbody></table>'


def number(value: float | None, decimals: int) -> str:
    """A dash stands for a value that is missing."""
    return "–" if value is None or not math.isfinite(value) else f"{value:.{decimals}f}"


def facts(rows: Iterable[tuple[str, str]]) -> str:
    items = (f"<dt>{escaped(name)}</dt><dd>{escaped(text)}</dd>" for name, text in rows)
    return f'<dl class="facts">{"".join(items)}</dl>'
