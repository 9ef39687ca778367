"""The few kinds of figure that the page uses, all of one width, so that they read on a phone and in print.

Margins are worked out here: matplotlib's layout engines would draw each figure twice.
"""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from lifeways.report.blocks import Drawing
from lifeways.report.chord import COLOURS

BLUE, ORANGE, GREEN, PINK, SKY, RED = COLOURS[:6]
INK, GREY, RULE = "#1d2733", "#5b6773", "#e3e7eb"
PALETTE = (BLUE, ORANGE, GREEN, PINK, RED, SKY, GREY)
SEX_COLOURS = {"f": ORANGE, "m": BLUE}
_PATTERNS = ((5, 1.5), (1, 1.2), (5, 1.5, 1, 1.5), (2.5, 1.2), (9, 2), (4, 1.2, 1, 1.2, 1, 1.2))
DASHES: tuple[Any, ...] = ("-", *((0, pattern) for pattern in _PATTERNS))
_MARKERS = "osD^v"
_WIDTH, _HEIGHT, _LINE, _LETTER = 340, 165, 13, 5.3  # points
_STYLE: dict[str, Any] = {
    "font.size": 9,
    "font.sans-serif": ["Helvetica Neue", "Arial", "Liberation Sans", "DejaVu Sans"],
    "svg.fonttype": "none",
    "svg.hashsalt": "lifeways",
    "text.parse_math": False,  # a label with dollar signs stays text
    "text.color": INK,
    "axes.edgecolor": GREY,
    "axes.labelcolor": GREY,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "grid.color": RULE,
    "grid.linewidth": 0.6,
    **{f"axes.spines.{side}": False for side in ("top", "right", "left")},
    **{f"{axis}tick.color": GREY for axis in "xy"},
    "xtick.major.width": 0.6,
    "ytick.left": False,
    "ytick.major.pad": 1,
}


@dataclass
class Series:
    """`rows` is indexed by the position on the axis, and has `value` and maybe `lower` and `upper`."""

    label: str
    rows: Any
    kind: Literal["line", "points", "observed", "bars"] = "line"
    colour: str | None = None
    dashes: int = 0
    thin: bool = False
    listed: bool = True  # in the legend, if it has a label

    def __post_init__(self) -> None:
        rows = self.rows.to_frame("value") if isinstance(self.rows, pd.Series) else self.rows
        self.rows = rows.reindex(columns=["value", "lower", "upper"]).astype(float)
        self.listed &= bool(self.label)


@contextmanager
def style() -> Iterator[None]:
    """Figures are made and saved within this, whatever the user's own matplotlib settings."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the reader's own fonts set the text
        yield


def as_svg(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="svg", dpi=200, metadata={"Date": None, "Creator": None})
    return buffer.getvalue().translate(None, bytes(range(9)) + b"\v\f" + bytes(range(14, 32)))  # not XML


def plot(
    series: Sequence[Series], unit: str, *, x: str = "year", shares: bool = False, zero: bool = True
) -> Drawing:
    """Lines with bands, points with bars, or columns, along years or ages."""
    series = [each for each in series if each.rows["value"].notna().any()]
    axes = _axes(_HEIGHT, 40, 20 if x == "year" else 32, _legend_rows(series) + 1)
    axes.text(-36 / (_WIDTH - 52), 1 + 9 / _HEIGHT, unit, transform=axes.transAxes, color=GREY)
    for number, each in enumerate(series):
        at, (value, lower, upper) = each.rows.index.to_numpy(float), each.rows.to_numpy().T
        look = _look(each, number)
        if each.kind == "bars":
            edges = np.append(at, at[-1] + (at[-1] - at[-2] if len(at) > 1 else 1))
            axes.stairs(np.nan_to_num(value), edges, fill=True, color=look["color"], alpha=0.35, lw=0)
            continue
        if each.kind == "line" and np.isfinite(value[1:] + value[:-1]).any():
            axes.fill_between(at, lower, upper, color=look["color"], alpha=0.16, lw=0)
        else:
            look |= {"marker": look.get("marker", "o")}
            axes.vlines(at, lower, upper, color=look["color"], lw=0.7, alpha=0.6)
        layer = 4 if each.kind == "observed" else 2 if each.thin else 3
        axes.plot(at, value, **look, zorder=layer, clip_on=False)
    _numbers(axes, "y", shares, zero)
    axes.margins(x=0.02)
    low, high = axes.dataLim.intervalx if series else (0, 0)
    if high - low < 1:
        axes.set_xlim(low - 1, high + 1)
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.0f}".replace("-", "−")))
    if x != "year":
        axes.set_xlabel(x.capitalize())
    return _finished(axes, series, x, unit)


def compare(
    series: Sequence[Series], unit: str, *, what: str, shares: bool = False, limits: Any = None
) -> Drawing:
    """A row for each category, with a bar or with a point and its interval for each series."""
    series = [each for each in series if each.rows["value"].notna().any()]
    names = list(dict.fromkeys(name for each in series for name in each.rows.index))
    labels = [textwrap.wrap(str(name), 24, max_lines=2, placeholder="…") or [""] for name in names]
    longest = max((len(line) for label in labels for line in label), default=0)
    pitch = max(10 + 6 * len(series), 11 * max(map(len, labels), default=1) + 4)
    height = max(pitch * len(names), min(_HEIGHT + _LINE, 45 * len(names)), 36)
    axes = _axes(height, 12 + _LETTER * longest, 34, _legend_rows(series))
    thickness = min(0.7 / max(len(series), 1), 16 * len(names) / height)
    for number, each in enumerate(series):
        at = np.array([names.index(name) for name in each.rows.index])
        at = at + (number - (len(series) - 1) / 2) * thickness
        (value, lower, upper), look = each.rows.to_numpy().T, _look(each, number)
        if each.kind == "bars":
            axes.barh(at, np.nan_to_num(value), thickness * 0.9, color=look["color"])
        else:
            look["ms"] = 4.5
            axes.plot(value, at, **look, zorder=3)
        axes.hlines(at, lower, upper, color=INK if each.kind == "bars" else look["color"], lw=1.1)
    axes.set_yticks(range(len(names)), ["\n".join(label) for label in labels], color=INK)
    axes.tick_params(axis="y", pad=3)
    axes.set_ylim(max(len(names), 1) - 0.5, -0.5)
    axes.spines["bottom"].set_visible(False)
    axes.tick_params(axis="x", length=0)
    _numbers(axes, "x", shares, True)
    axes.axvline(0, color=GREY, lw=0.6)
    if limits:
        axes.set_xlim(limits)
    axes.set_xlabel(unit, loc="right")
    return _finished(axes, series, what, unit)


def pyramid(shares: pd.DataFrame, outline: pd.DataFrame, labels: tuple[str, str]) -> Drawing:
    """Both tables have the columns `f` and `m`, by the first age of five-year bands."""
    series = [Series(labels[0], shares["m"], "bars", GREY), Series(labels[1], outline["m"], "line", INK)]
    series[1].thin = True
    axes = _axes(_HEIGHT, 40, 32, _legend_rows(series) + 1)
    axes.text(-36 / (_WIDTH - 52), 1 + 9 / _HEIGHT, "Age", transform=axes.transAxes, color=GREY)
    for sex, side, name in (("m", -1, "Men"), ("f", 1, "Women")):
        filled: dict[str, Any] = {"fill": True, "color": SEX_COLOURS[sex], "alpha": 0.5, "lw": 0}
        for table, look in ((shares, filled), (outline, {"color": INK, "lw": 0.9})):
            edges = np.append(table.index, table.index[-1] + 5)
            axes.stairs(side * table[sex].to_numpy(), edges, orientation="horizontal", **look)
        axes.text(0.5 + side * 0.35, 0.8, name, transform=axes.transAxes, ha="center")
    widest = 1.08 * max(shares.to_numpy().max(), outline.to_numpy().max())
    axes.set(xlim=(-widest, widest), ylim=(0, None), xlabel="Share of the population")
    axes.xaxis.set_major_locator(MaxNLocator(6, symmetric=True, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: _tick(abs(value), True)))
    table = pd.concat(dict(zip(labels, (shares, outline), strict=True)), names=["series", "age"])
    figure = _finished(axes, series, "age", "").figure
    return Drawing(figure, table.melt(var_name="sex", value_name="share", ignore_index=False).reset_index())


def _axes(height: float, left: float, below: float, rows_above: int) -> Axes:
    whole = below + height + 6 + _LINE * rows_above + 4 * (rows_above > 1)
    figure = Figure(figsize=(_WIDTH / 72, whole / 72))
    return figure.add_axes((left / _WIDTH, below / whole, (_WIDTH - left - 12) / _WIDTH, height / whole))


def _look(series: Series, number: int) -> dict[str, Any]:
    """Series differ in dashes or marker too, so that none depends on colour alone."""
    colour = series.colour or (INK if series.kind == "observed" else PALETTE[number % len(PALETTE)])
    if series.kind == "line":
        return {"color": colour, "lw": 1.1 if series.thin else 1.8, "ls": DASHES[series.dashes % len(DASHES)]}
    if series.kind == "bars":
        return {"color": colour, "marker": "s", "ms": 7, "ls": "", "mew": 0}
    look = {"color": colour, "marker": _MARKERS[series.dashes % len(_MARKERS)], "ls": ""}
    return look | ({"ms": 5, "mfc": "white", "mew": 1.2} if series.kind == "observed" else {"ms": 2.6})


def _numbers(axes: Axes, along: str, shares: bool, zero: bool) -> None:
    axis = axes.xaxis if along == "x" else axes.yaxis
    low, high = axis.get_data_interval()
    low, high = (low, high) if np.isfinite([low, high]).all() else (0, 0)
    low, high = (min(low, 0), max(high, 0)) if zero else (low, high)
    room = 0.05 * (high - low) or 0.05 * abs(high) or (0.01 if shares else 1)
    axes.set(**{f"{along}lim": (low - room * (low != 0), high + room)})
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value, shares)))
    axis.grid(True)
    if along == "y" and low < 0:
        axes.axhline(0, color=GREY, lw=0.6)


def _tick(value: float, shares: bool) -> str:
    units = ((0.01, "%"),) if shares else ((1e9, "bn"), (1e6, "m"), (1e3, "k"), (1, ""))
    size, suffix = next((unit for unit in units if abs(value) >= unit[0]), units[-1])
    return f"{round(value / size, 9) + 0:g}{suffix}".replace("-", "−")


def _legend_labels(series: Sequence[Series]) -> tuple[list[str], int]:
    """The labels, and how many fit side by side."""
    labels = [
        each.label if len(each.label) <= 52 else f"{each.label[:51]}…" for each in series if each.listed
    ]
    for columns in range(len(labels), 1, -1):
        groups = np.array_split([len(label) for label in labels], columns)
        if sum(30 + _LETTER * 0.95 * group.max() for group in groups) <= _WIDTH:
            return labels, columns
    return labels, 1


def _legend_rows(series: Sequence[Series]) -> int:
    labels, columns = _legend_labels(series)
    return math.ceil(len(labels) / columns)


def _finished(axes: Axes, series: Sequence[Series], x: str, unit: str) -> Drawing:
    figure: Any = axes.figure
    labels, columns = _legend_labels(series)
    if labels:
        handles = [Line2D([], [], **_look(each, at)) for at, each in enumerate(series) if each.listed]
        spacing = {"borderaxespad": 0.2, "borderpad": 0.2, "labelspacing": 0.4, "columnspacing": 1.1}
        spacing |= {"handlelength": 1.7, "handletextpad": 0.5}
        legend = figure.legend(
            handles, ["x"] * len(labels), loc="upper left", ncols=columns, frameon=False, **spacing
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)  # the legend itself would drop a label that begins with an underscore
    if not series:
        axes.set_axis_off()
        axes.text(0.5, 0.5, "Nothing to show", transform=axes.transAxes, ha="center", color=GREY)
    rows = [each.rows.rename_axis(x).reset_index().assign(series=each.label) for each in series]
    columns_kept = ["series", x, "value", "lower", "upper"]
    table = pd.concat(rows)[columns_kept] if rows else pd.DataFrame(columns=columns_kept)
    return Drawing(figure, table.assign(unit=f"{unit} (a fraction)" if "%" in unit else unit))
