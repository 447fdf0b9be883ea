"""Charts that stretch to any width without a script, while text and strokes keep their size.

Labels are placed in per cent. Data go into an inner picture of a fixed grid, which is stretched.
"""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from odograph._base.text import escaped

_GRID = 10_000
Range = tuple[float, float]


def round_step(span: float, most: int) -> float:
    """The least of 1, 2 and 5 times a power of ten that gives `most` parts or fewer."""
    power = 10.0 ** math.floor(math.log10(span / most))
    return next(size * power for size in (1, 2, 5, 10) if size * power * most >= span * (1 - 1e-9))


def ticks(limits: Range, step: float) -> list[float]:
    first, last = math.ceil(limits[0] / step - 1e-9), math.floor(limits[1] / step + 1e-9)
    return [round(number * step, 9) for number in range(first, last + 1)]


class Chart:
    def __init__(self, x: Range, y: Range) -> None:
        self._x, self._y = ((low, max(high, low + 1e-6)) for low, high in (x, y))
        self._under: list[str] = []
        self._data: list[str] = []
        self._over: list[str] = []

    def x_axis(self, unit: str = "", most: int = 7, *, labels: bool = True) -> None:
        for tick in ticks(self._x, round_step(self._x[1] - self._x[0], most)):
            self.upright(tick)
            if labels:
                self.x_label(tick, f"{tick:.9g} {unit}".strip())

    def x_label(self, x: float, text: str) -> None:
        self._under.append(
            f'<text class="x" x="{self._across(x)}" y="100%" dy="15">{escaped(text)}</text>'
        )

    def y_axis(self, most: int = 5) -> None:
        for tick in ticks(self._y, round_step(self._y[1] - self._y[0], most)):
            at = self._down(tick)
            self._level(tick)
            self._under.append(f'<text class="y" x="-6" y="{at}" dy="4">{tick:.9g}</text>')

    def squares(self, size: float) -> None:
        for x in ticks(self._x, size):
            self.upright(x)
        for y in ticks(self._y, size):
            self._level(y)

    def line(self, x: ArrayLike, y: ArrayLike, colour: str, width: float) -> None:
        """NaN breaks it."""
        words, pen = [], "M"
        for point in self._points(x, y):
            words.append(point and pen + point)
            pen = " " if point else "M"
        self._stroke("".join(words), colour, width)

    def dots(
        self, x: ArrayLike, y: ArrayLike, colour: str, size: float, opacity: float = 1.0
    ) -> None:
        path = "".join(f"M{point}h.1" for point in self._points(x, y) if point)
        self._stroke(path, colour, size, f'opacity="{opacity}"')

    def boxes(self, corners: Iterable[tuple[float, float, float, float]], colour: str) -> None:
        """Each from left, bottom, right and top."""
        words = []
        for left, bottom, right, top in corners:
            a, b, c, d = self._points((left, right, right, left), (bottom, bottom, top, top))
            words.append(f"M{a} {b} {c} {d}z")
        self._data.append(f'<path fill="{colour}" d="{"".join(words)}"/>')

    def mark(self, x: float, y: float, shape: str) -> None:
        """`shape` is SVG about its own origin, in pixels."""
        self._over.append(f'<svg x="{self._across(x)}" y="{self._down(y)}">{shape}</svg>')

    def html(self, description: str, kind: str, style: str = "") -> str:
        return (
            f'<div class="chart {kind}"><svg role="img" aria-label="{escaped(description)}" '
            f'style="{style}">{"".join(self._under)}'
            f'<svg class="data" viewBox="0 0 {_GRID} {_GRID}" '
            f'preserveAspectRatio="none">{"".join(self._data)}</svg>'
            f"{''.join(self._over)}</svg></div>"
        )

    def upright(self, x: float) -> None:
        at = self._across(x)
        self._under.append(f'<line class="grid" x1="{at}" x2="{at}" y2="100%"/>')

    def _level(self, y: float) -> None:
        at = self._down(y)
        self._under.append(f'<line class="grid" y1="{at}" y2="{at}" x2="100%"/>')

    def _stroke(self, path: str, colour: str, width: float, more: str = "") -> None:
        self._data.append(
            f'<path class="pen" stroke="{colour}" stroke-width="{width}" {more} d="{path}"/>'
        )

    def _across(self, x: float) -> str:
        return f"{(x - self._x[0]) / (self._x[1] - self._x[0]):.2%}"

    def _down(self, y: float) -> str:
        return f"{(self._y[1] - y) / (self._y[1] - self._y[0]):.2%}"

    def _points(self, x: ArrayLike, y: ArrayLike) -> list[str]:
        """What lies outside is drawn on the edge. A missing point is empty."""
        across = np.interp(np.asarray(x, float), self._x, (0, _GRID)).tolist()
        down = np.interp(np.asarray(y, float), self._y, (_GRID, 0)).tolist()
        return [
            "" if math.isnan(a + b) else f"{a:.0f},{b:.0f}"
            for a, b in zip(across, down, strict=True)
        ]
