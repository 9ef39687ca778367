"""Charts as SVG text. They are redrawn for each replicate, which matplotlib is too slow for."""

import math
import re
import textwrap
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

import numpy as np
import pandas as pd

BLUE, INK, GREY, RULE = "#0067a1", "#1d2733", "#98a3ae", "#e3e7eb"
_MUTED, _FONT = "#5b6773", "Helvetica Neue, Arial, Liberation Sans, sans-serif"
_WIDE, _NARROW, _HEIGHT, _ROW, _LETTER = 420, 290, 168, 17, 6.4  # pixels


class Line(NamedTuple):
    label: str
    rows: pd.DataFrame  # with `year` or `group`
    column: str
    colour: str
    dashes: str = ""
    bands: Sequence[tuple[str, str]] = ()
    dots: bool = False


class Drawing(NamedTuple):
    marks: str
    width: float
    height: float

    def on_page(self, title: str) -> str:
        return _svg(self.marks, self.width, self.height, f'role="img" aria-label="{_safe(title)}"')

    def as_file(self, title: str, caption: Sequence[str]) -> str:
        """With the words that stand around it on the page."""
        lines = [line for text in caption for line in textwrap.wrap(text, int(self.width / 4.7))]
        width, height = self.width + 24, self.height + 56 + 12 * len(lines)
        marks = [
            f'<rect width="{width}" height="{height}" fill="#fff"/>',
            _text(12, 22, title, INK, 'font-size="14" font-weight="bold"'),
            f'<g transform="translate(12 32)">{self.marks}</g>',
            *(
                _text(12, self.height + 50 + 12 * at, own, more='font-size="9"')
                for at, own in enumerate(lines)
            ),
        ]
        return _svg("".join(marks), width, height, f'width="{2 * width}" height="{2 * height}"')


def over_years(lines: Sequence[Line], unit: str) -> Drawing:
    legend, top = _legend(lines, _WIDE)
    marks, top, left, right = [legend, _text(0, top + 12, unit)], top + 26, 58, _WIDE - 16
    years = np.concatenate([line.rows["year"] for line in lines])
    drawn = [line.rows[name] for line in lines for name in (line.column, *sum(line.bands, ()))]
    values = np.concatenate([[0, 1], *drawn])
    ticks = _ticks(np.nanmin(values), np.nanmax(values))
    first, last = int(years.min()), max(int(years.max()), int(years.min()) + 1)

    def x(year: float) -> float:
        return left + (year - first) / (last - first) * (right - left)

    def y(value: float) -> float:
        return top + (ticks[-1] - value) / (ticks[-1] - ticks[0]) * _HEIGHT

    def points(rows: pd.DataFrame, column: str) -> str:
        pairs = zip(rows["year"], rows[column], strict=True)
        return " ".join(f"{x(year):.1f},{y(value):.1f}" for year, value in pairs if math.isfinite(value))

    for tick in ticks:
        marks.append(f'<path d="M{left} {y(tick):.1f}H{right}" stroke="{RULE if tick else _MUTED}"/>')
        marks.append(_text(left - 5, y(tick) + 4, _number(tick), more='text-anchor="end"'))
    step = next((step for step in (1, 2, 5, 10, 20) if (last - first) / step <= 7), 50)
    for year in range(first + -first % step, last + 1, step):
        marks.append(_text(x(year), top + _HEIGHT + 16, str(year), more='text-anchor="middle"'))
    for line in lines:
        for lower, upper in line.bands:
            outline = f"{points(line.rows, lower)} {points(line.rows[::-1], upper)}"
            marks.append(f'<polygon points="{outline}" fill="{line.colour}" opacity="0.15"/>')
    for line in lines:
        if line.dots:
            marks += [_dot(*map(float, at.split(","))) for at in points(line.rows, line.column).split()]
        else:
            marks.append(f'<polyline points="{points(line.rows, line.column)}" {_stroke(line)}/>')
    return Drawing("".join(marks), _WIDE, top + _HEIGHT + 22)


def shares(bars: Sequence[Line]) -> Drawing:
    """A row for each group, with a bar for each series."""
    legend, top = _legend(bars, _NARROW, boxes=True)
    marks, left, pitch = [legend], 100, 13 * len(bars) + 9
    scale = (_NARROW - left - 36) / max(bar.rows[bar.column].max() for bar in bars)
    for row, group in enumerate(groups := bars[0].rows["group"]):
        at = top + 6 + row * pitch
        marks.append(_text(left - 8, at + 6.5 * len(bars) + 3, group, INK, 'text-anchor="end"'))
        for number, bar in enumerate(bars):
            share, y = bar.rows[bar.column].iloc[row], at + 13 * number
            marks.append(
                f'<rect x="{left}" y="{y}" width="{share * scale:.1f}" height="11" fill="{bar.colour}"/>'
            )
            marks.append(_text(left + share * scale + 4, y + 10, f"{share:.0%}", more='font-size="11"'))
    return Drawing("".join(marks), _NARROW, top + 6 + len(groups) * pitch)


def _legend(lines: Sequence[Line], width: int, *, boxes: bool = False) -> tuple[str, float]:
    """And its height."""
    marks, x, y = [], 0.0, 8
    for line in lines:
        room = 38 + _LETTER * len(line.label)
        if x and x + room - 12 > width:
            x, y = 0, y + _ROW
        if boxes:
            marks.append(f'<rect x="{x + 9}" y="{y - 5}" width="11" height="11" fill="{line.colour}"/>')
        else:
            marks.append(_dot(x + 14, y) if line.dots else f'<path d="M{x} {y}h20" {_stroke(line)}/>')
        marks.append(_text(x + 25, y + 4, line.label, INK))
        x += room
    return "".join(marks), y + 10


def _ticks(least: float, most: float) -> np.ndarray:
    power = 10 ** math.floor(math.log10((most - least) / 5))
    step = next(power * each for each in (1, 2, 5, 10, 20) if (most - least) / (power * each) <= 6)
    return np.arange(math.floor(least / step + 1e-3), math.ceil(most / step - 1e-3) + 1) * step


def _number(value: float) -> str:
    return (f"{value / 1e6:g}m" if abs(value) >= 1e6 else f"{value:,g}").replace("-", "−")


def _stroke(line: Line) -> str:
    dashes = f'stroke-dasharray="{line.dashes}" stroke-width="1.6"' if line.dashes else 'stroke-width="2.2"'
    return f'fill="none" stroke="{line.colour}" stroke-linejoin="round" {dashes}'


def _dot(x: float, y: float) -> str:
    return f'<circle cx="{x}" cy="{y}" r="2.8" fill="#fff" stroke="{INK}" stroke-width="1.2"/>'


def _text(x: float, y: float, words: str, colour: str = _MUTED, more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" fill="{colour}" {more}>{_safe(words)}</text>'


def _safe(words: str) -> str:
    return escape(re.sub(r"[\x00-\x1f]", " ", words))  # XML has no way to write control characters


def _svg(marks: str, width: float, height: float, more: str) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" {more} '
        f'font-family="{_FONT}" font-size="12">{marks}</svg>'
    )
