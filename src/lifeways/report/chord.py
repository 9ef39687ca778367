"""A chord diagram of flows between places."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from lifeways._errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from matplotlib.path import Path

# Okabe and Ito's palette, which people with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#999999")
_GAP = np.radians(4)
_START, _SHOULDER, _TIP = 0.985, 0.89, 0.97  # radii of a ribbon's ends; the places' ring begins at 1


def chord_diagram(flows: pd.DataFrame, *, value: str = "persons", title: str | None = None) -> "Figure":
    """Draw flows as arrows across a circle, as wide as the flow and in the colour of the place left.

    Args:
        flows: `origin`, `destination` and `value`, which is summed over all other columns.
        value: The column with the size of a flow.
        title: A heading.

    Returns:
        A matplotlib figure. Of more than eight places, the smallest are drawn together as "other".
    """
    from matplotlib.figure import Figure
    from matplotlib.patches import PathPatch, Wedge

    sizes = _matrix(flows, value)
    figure = Figure(figsize=(6, 6), layout="constrained")
    axes = figure.add_subplot(xlim=(-1.6, 1.6), ylim=(-1.4, 1.4), aspect="equal", title=title or "")
    axes.set_axis_off()
    if sizes.empty:
        axes.text(0, 0, "Nobody moved", ha="center")
        return figure

    # Each place's arc has a slot for each outflow, then for each inflow, ordered so that few ribbons cross.
    count, matrix = len(sizes), sizes.to_numpy()
    radians = (2 * np.pi - count * _GAP) / (2 * matrix.sum())
    slots, angle = {}, _GAP / 2
    for place, name in enumerate(sizes.index):
        first = angle
        for leaving, widths in ((True, matrix[place]), (False, matrix[:, place])):
            for other in ((place - back) % count for back in range(1, count + 1)):
                slots[place, other, leaving] = angle, angle + widths[other] * radians
                angle += widths[other] * radians
        ends = 90 - np.degrees([angle, first])
        axes.add_patch(Wedge((0, 0), 1.07, *ends, width=0.07, color=COLOURS[place]))
        x, y = _points(np.array([(first + angle) / 2]), 1.13)[0]
        label = f"{name}\n{_amount(matrix[place].sum())} out\n{_amount(matrix[:, place].sum())} in"
        axes.annotate(
            label, (x, y), (30 * x, 18 * y), textcoords="offset points", ha="center", va="center", size=9
        )
        angle += _GAP
    for origin, destination in sorted(np.argwhere(matrix).tolist(), key=lambda pair: -matrix[*pair]):
        ribbon = _ribbon(slots[origin, destination, True], slots[destination, origin, False])
        axes.add_patch(PathPatch(ribbon, facecolor=COLOURS[origin], edgecolor="white", lw=0.4, alpha=0.8))
    return figure


def _matrix(flows: pd.DataFrame, value: str) -> pd.DataFrame:
    """Origins by destinations, for the places that have any flow."""
    if missing := [name for name in ("origin", "destination", value) if name not in flows]:
        raise InputError(*(f"flows: the column '{name}' is missing. Add it." for name in missing))
    if not (flows[value] >= 0).all():
        raise InputError(f"flows: some of '{value}' is negative or empty. Give gross flows, not net ones.")
    moves = flows[flows[value] > 0].astype({"origin": str, "destination": str})
    totals = moves.melt(value, ["origin", "destination"], value_name="_place").groupby("_place")[value].sum()
    places = list(totals.index)
    if len(places) > len(COLOURS):
        places = [*sorted(totals.nlargest(len(COLOURS) - 1).index), "other"]
    sides = [moves[side].where(moves[side].isin(places), "other") for side in ("origin", "destination")]
    return (
        moves[value]
        .groupby(sides)
        .sum()
        .unstack(fill_value=0)
        .reindex(index=places, columns=places, fill_value=0)
    )


def _amount(size: float) -> str:
    return f"{size:,.0f}" if size >= 100 else f"{size:.3g}"


def _points(angles: np.ndarray, radius: float | np.ndarray) -> np.ndarray:
    """Angles run clockwise from the top."""
    return np.column_stack([radius * np.sin(angles), radius * np.cos(angles)])


def _ribbon(start: tuple[float, float], end: tuple[float, float]) -> "Path":
    from matplotlib.path import Path

    base = _points(np.linspace(*start, 24), _START)
    head = _points(np.linspace(*end, 25), _TIP - (_TIP - _SHOULDER) * np.abs(np.linspace(-1, 1, 25)))
    codes = [Path.MOVETO, *[Path.LINETO] * 23, Path.CURVE3, Path.CURVE3, *[Path.LINETO] * 24]
    return Path(np.vstack([base, (0, 0), head, (0, 0), base[0]]), [*codes, Path.CURVE3, Path.CURVE3])
