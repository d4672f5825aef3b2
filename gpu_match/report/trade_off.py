"""Average change against share of the maximum, with a label beside each point."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle, product

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from ..results import Estimate
from .palette import BLUE, GREEN, GREY, INK, ORANGE

# In points. Text is measured by its length, as the browser's font is not known.
_FONT, _LETTER, _MARKER = 9, 5.2, 4
_PLOT = 285, 220  # about the size of the axes
_DISTANCES, _DIRECTIONS = (7, 18, 32, 48, 66), 16

_Box = tuple[float, float, float, float]  # its centre, and half its width and height


@dataclass(frozen=True)
class Point:
    name: str
    share: float
    average: Estimate
    line: str = ""  # points on the same one are joined, in order
    is_beaten: bool = False


def trade_off(axes: Axes, points: Sequence[Point]) -> None:
    lines = dict.fromkeys(point.line for point in points if point.line)
    colours = {"": INK} | dict(zip(lines, cycle((BLUE, ORANGE, GREEN)), strict=False))
    sizes = {"": 6.5} | dict(zip(lines, cycle((8.5, 5)), strict=False))  # so that twins both show
    for line in lines:
        joined = [(point.share, point.average.mean) for point in points if point.line == line]
        axes.plot(*zip(*joined, strict=True), color=colours[line], linewidth=1)
    for point in sorted(points, key=lambda point: not point.is_beaten):
        colour, average = colours[point.line], point.average
        axes.vlines(point.share, average.low, average.high, color=colour, linewidth=0.8)
        axes.plot(
            point.share,
            average.mean,
            "x" if point.is_beaten else "o",
            color=colour,
            ms=sizes[point.line],
        )

    shares, means = [p.share for p in points], [p.average.mean for p in points]
    room = max(0.12 * (max(shares) - min(shares)), 0.005)
    # One far-off point would press all the others onto the axis.
    is_wide = max(means) > 12 * min(means) > 0
    axes.set_yscale("log" if is_wide else "linear")
    axes.set_xlim(min(shares) - room, max(shares) + room)
    axes.set_ylim((min(means) / 1.8, max(means) * 1.6) if is_wide else (0, 1.2 * max(means) or 1))
    axes.locator_params(axis="x", nbins=6)
    axes.set_xticks(
        [
            tick
            for tick in axes.get_xticks()
            if min(shares) - room <= tick <= 1 + 1e-9 and tick <= max(shares) + room
        ]
    )
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.yaxis.set_major_formatter("{x:,g}")
    key = "Lower right is better." + " × is beaten." * any(p.is_beaten for p in points)
    numbered = " Numbers are phases." * bool(lines.keys() - {"phases"})
    axes.set_title(key + numbered, loc="left", fontsize=_FONT, color=INK)
    _label(axes, points, colours)


def _label(axes: Axes, points: Sequence[Point], colours: dict[str, str]) -> None:
    """Each takes the nearest place that is free, and those worth choosing go first."""
    to_fractions = axes.transData + axes.transAxes.inverted()
    spots = to_fractions.transform([(p.share, p.average.mean) for p in points]) * _PLOT
    taken: list[_Box] = [(x, y, _MARKER, _MARKER) for x, y in spots]
    for point, (x, y) in sorted(
        zip(points, spots, strict=True), key=lambda pair: pair[0].is_beaten
    ):
        half_width, half_height = _LETTER * len(point.name) / 2, _FONT / 2 + 1.5
        places = []
        for distance, turn in product(_DISTANCES, range(_DIRECTIONS)):
            angle = -2 * math.pi * turn / _DIRECTIONS
            across, up = math.cos(angle), math.sin(angle)
            box = (
                x + across * distance + half_width * _clipped(2 * across),
                y + up * distance + half_height * _clipped(2 * up),
                half_width,
                half_height,
            )
            places.append((_clashes(box, taken), distance, box))
        _, distance, box = min(places, key=lambda place: place[:2])
        taken.append(box)
        leader = {"arrowstyle": "-", "color": GREY, "linewidth": 0.6, "shrinkA": 1, "shrinkB": 4}
        axes.annotate(
            point.name,
            (point.share, point.average.mean),
            (box[0] / _PLOT[0], box[1] / _PLOT[1]),
            textcoords="axes fraction",
            ha="center",
            va="center",
            fontsize=_FONT,
            color=colours[point.line],
            alpha=0.65 if point.is_beaten else 1,
            arrowprops=leader if distance > _DISTANCES[0] else None,
        )


def _clipped(value: float) -> float:
    return max(min(value, 1), -1)


def _clashes(box: _Box, taken: list[_Box]) -> int:
    x, y, width, height = box
    is_inside = width <= x <= _PLOT[0] - width and height <= y <= _PLOT[1] - height
    overlaps = sum(abs(x - a) < width + c and abs(y - b) < height + d for a, b, c, d in taken)
    return overlaps + 3 * (not is_inside)
