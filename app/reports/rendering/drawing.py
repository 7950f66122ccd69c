"""Lays a chart out and draws it.

Text stays text, so the browser's fonts show any script. Matplotlib cannot measure those fonts, so margins
come from counting letters, and the title and the legend are left to the page.
"""

import io
import math
import warnings
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from app.language import say
from app.reports.charts import GREY, INK, Axis, Band, Boxes, Chart, Mark, Points, Series
from app.reports.rendering.marks import draw_mark, sides
from app.reports.rendering.scales import Scale, scale
from app.reports.rendering.svg import inline
from app.reports.rendering.thinning import Bins, floats
from app.reports.wording import paragraph, shortened, visible, width

# In points. A chart this narrow stays legible on a phone, and two fit side by side on a page.
_WIDTH, _HEIGHT, _FONT, _LETTER = 360, 225, 10, 6.2
_TOP, _BOTTOM, _GAP = 20, 34, 5
_MOST_RANGES = 3
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "nashgrid",
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": _FONT,
    "lines.linewidth": 1.7,
}

# Where a piece of text starts and ends, and the height of its middle.
_Span = tuple[float, float, float]


class Drawing(NamedTuple):
    svg: str
    note: str


class _Frame(NamedTuple):
    """The plot's place in the figure, in points, and its scales."""

    figure: Figure
    left: float
    width: float
    height: float
    x: Scale
    y: Scale

    def place(self, x: float, y: float) -> tuple[float, float]:
        return self.left + self.x.fraction(x) * self.width, _BOTTOM + self.y.fraction(y) * self.height

    def write(self, x: float, y: float, text: str, align: Literal["left", "center", "right"]) -> None:
        """`y` is the middle of the line."""
        inches = self.figure.dpi_scale_trans
        self.figure.text(x / 72, (y - 0.35 * _FONT) / 72, text, ha=align, color=INK, transform=inches)


def draw(chart: Chart, key: str) -> Drawing:
    """`key` keeps this chart's ids apart from those of the page's other charts."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        file = io.BytesIO()
        _figure(chart).savefig(file, format="svg", transparent=True)
    return Drawing(
        inline(file.getvalue(), key, visible(chart.title)), paragraph(chart.note, _thinning(chart))
    )


def _figure(chart: Chart) -> Figure:
    bars = len(chart.y.names) * max(1, sum(isinstance(m, Boxes) and bool(m.notes) for m in chart.marks))
    height = max(110, 13 * bars + 7 * len(chart.y.names) + _TOP + _BOTTOM) if bars else _HEIGHT
    figure = Figure((_WIDTH / 72, height / 72), dpi=72)
    axes, y = _plot(figure, chart.y, chart.marks, _has_room_for_ranges(chart))
    second = chart.right and _plot(figure, *chart.right, with_ranges=False)
    beside = [width(note) for mark in chart.marks if isinstance(mark, Boxes) for note in mark.notes]
    left = max(y.widest, 2) * _LETTER + 2 * _GAP
    right = max([2, second[1].widest if second else 0, *beside]) * _LETTER + 2 * _GAP
    across = max(10, int((_WIDTH - left - right) / _LETTER))
    if slots := _slots(chart):
        x = scale(chart.x, -0.5, slots - 0.5, margin=0, across=across)
    else:
        x = scale(chart.x, *axes.dataLim.intervalx, margin=0.05, across=across)
    left, right = (max(side, x.widest / 2 * _LETTER) for side in (left, right))
    frame = _Frame(figure, left, _WIDTH - left - right, height - _TOP - _BOTTOM, x, y)
    for plot, upright in filter(None, [(axes, y), second]):
        plot.set_position((left / _WIDTH, _BOTTOM / height, frame.width / _WIDTH, frame.height / height))
        plot.set(xlim=x[:2], ylim=upright[:2])
    _rule_grid(axes, chart, x, y)
    _write_axes(frame, chart)
    if chart.right and second:
        _write_right_axis(frame._replace(y=second[1]), chart.right[0])
    _write_notes(frame, chart.marks)
    return figure


def _plot(figure: Figure, axis: Axis, marks: Sequence[Mark], with_ranges: bool) -> tuple[Axes, Scale]:
    axes = figure.add_axes((0, 0, 1, 1), autoscale_on=False)
    axes.set_axis_off()
    for mark in marks:
        draw_mark(axes, mark, with_ranges)
    return axes, scale(axis, *axes.dataLim.intervaly, margin=0.07)


def _slots(chart: Chart) -> int:
    """How many the chart runs over; 0 if its x axis is of another kind."""
    rows = (m.values if isinstance(m, Series) else m.low for m in chart.marks if isinstance(m, Series | Band))
    return int(np.shape(next(rows, []))[-1])


def _has_room_for_ranges(chart: Chart) -> bool:
    lines = sum(isinstance(mark, Series) and not mark.dashed for mark in chart.marks)
    return lines <= _MOST_RANGES and not any(isinstance(mark, Band) for mark in chart.marks)


def _rule_grid(axes: Axes, chart: Chart, x: Scale, y: Scale) -> None:
    if chart.y.names:
        axes.vlines(x.ticks, y.low, y.high, "#e3e7ec", lw=0.7, zorder=0)
    else:
        axes.hlines(y.ticks, x.low, x.high, "#e3e7ec", lw=0.7, zorder=0)
    tick = y.low - 0.015 * (y.high - y.low)
    axes.vlines(x.ticks, tick, y.low, GREY, lw=0.7, clip_on=False)
    axes.hlines([y.low], x.low, x.high, GREY, lw=0.7, clip_on=False)


def _write_axes(frame: _Frame, chart: Chart) -> None:
    for tick, label in zip(frame.x.ticks, frame.x.labels, strict=True):
        frame.write(frame.place(tick, 0)[0], _BOTTOM - 11, label, "center")
    for tick, label in zip(frame.y.ticks, frame.y.labels, strict=True):
        frame.write(frame.left - _GAP, frame.place(0, tick)[1], label, "right")
    middle = frame.left + frame.width / 2
    frame.write(
        middle, 8, shortened(visible(chart.x.label), int(2.2 * (_WIDTH - middle) / _LETTER)), "center"
    )
    frame.write(
        1, _BOTTOM + frame.height + 13, shortened(visible(chart.y.label), 28 if chart.right else 60), "left"
    )


def _write_right_axis(frame: _Frame, axis: Axis) -> None:
    for tick, label in zip(frame.y.ticks, frame.y.labels, strict=True):
        frame.write(frame.left + frame.width + _GAP, frame.place(0, tick)[1], label, "left")
    frame.write(_WIDTH - 1, _BOTTOM + frame.height + 13, shortened(visible(axis.label), 28), "right")


def _write_notes(frame: _Frame, marks: Sequence[Mark]) -> None:
    places: dict[tuple[int, int], list[str]] = {}
    for mark in marks:
        if isinstance(mark, Boxes):
            for note, left, right, bottom, top in zip(mark.notes, *sides(mark), strict=False):
                if note:
                    x, y = frame.place(max(left, right), (bottom + top) / 2)
                    frame.write(x + 3, y, note, "left")
        elif isinstance(mark, Points):
            for note, x, y in zip(mark.notes, floats(mark.x), floats(mark.y), strict=False):
                if frame.x.holds(x) and frame.y.holds(y):
                    x, y = frame.place(x, y)
                    places.setdefault((round(x), round(y)), []).append(note)
    taken: list[_Span] = [(x - 3, x + 3, y) for x, y in places]
    for (x, y), notes in places.items():
        _write_if_room(frame, x, y, shortened(visible(", ".join(notes)), 24), taken)


def _write_if_room(frame: _Frame, x: float, y: float, note: str, taken: list[_Span]) -> None:
    length = width(note) * _LETTER
    for across, up in ((5, 7), (-5, -7), (5, -7), (-5, 7)):
        start, end = sorted((x + across, x + across + math.copysign(length, across)))
        clear = all(abs(y + up - at) >= _FONT or end < low or start > high for low, high, at in taken)
        if clear and frame.left <= start and end <= _WIDTH:
            taken.append((start, end, y + up))
            frame.write(x + across, y + up, note, "left" if across > 0 else "right")
            return


def _thinning(chart: Chart) -> str:
    size = Bins(max(_slots(chart), 1)).size
    if size == 1:
        return ""
    if _has_room_for_ranges(chart):
        return say("Each point is the mean of {size:,} in a row, and the shading is their range.", size=size)
    return say("Each point is the mean of {size:,} in a row.", size=size)
