"""Draws each kind of mark on Matplotlib axes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from scipy.spatial import ConvexHull, QhullError

from app.arrays import Floats
from app.reports.charts import Band, Boxes, Line, Mark, Points, Region, Rule, Series
from app.reports.rendering.thinning import Bins, floats, thinned_line, thinned_points

PALE, SOLID = 0.2, 0.8
_MOST_STEPS = 120
_MOST_DOTS = 40
_DASHES = (0, (3, 2))
_SYMBOLS = {"●": ("o", 7), "★": ("*", 17), "◆": ("D", 6), "✖": ("X", 8), "•": ("o", 4)}


def draw_mark(axes: Axes, mark: Mark, with_ranges: bool) -> None:
    """`with_ranges` shades what the means of a thinned series hide."""
    match mark:
        case Series():
            _series(axes, mark, with_ranges)
        case Band():
            _band(axes, mark)
        case Line():
            x, y = thinned_line(floats(mark.x), floats(mark.y))
            dots = "o" if mark.dotted and len(x) <= _MOST_DOTS else ""
            axes.plot(x, y, color=mark.colour, ls=_DASHES if mark.dashed else "-", marker=dots, ms=4)
        case Points():
            x, y = thinned_points(floats(mark.x), floats(mark.y))
            marker, size = _SYMBOLS[mark.symbol]
            axes.plot(x, y, color=mark.colour, ls="", marker=marker, ms=size, mec="white", mew=0.5, zorder=4)
        case Boxes():
            left, right, bottom, top = sides(mark)
            corners = np.array([(left, bottom), (right, bottom), (right, top), (left, top)]).transpose(
                2, 0, 1
            )
            shown = list(corners[np.isfinite(corners).all(axis=(1, 2)) & (top != bottom)])
            alpha = PALE if mark.faint else SOLID
            axes.add_collection(PolyCollection(shown, facecolors=mark.colour, linewidths=0, alpha=alpha))
        case Region():
            _region(axes, mark)
        case Rule():
            rule = axes.axvline if mark.axis == "x" else axes.axhline
            rule(mark.at, color=mark.colour, ls=_DASHES, lw=1.2, zorder=3)
            axes.update_datalim([(mark.at, mark.at)], updatex=mark.axis == "x", updatey=mark.axis == "y")


def sides(boxes: Boxes) -> list[Floats]:
    edges = (boxes.left, boxes.right, boxes.bottom, boxes.top)
    return list(np.broadcast_arrays(*(np.atleast_1d(floats(edge)) for edge in edges)))


def _outline(bins: Bins, values: Floats, joined: bool = False) -> tuple[Floats, Floats]:
    count = len(bins.centres)
    if count > _MOST_STEPS or (joined and count > 1):
        return bins.centres, values
    return bins.edges.repeat(2)[1:-1], values.repeat(2, axis=-1)


def _series(axes: Axes, series: Series, with_ranges: bool) -> None:
    rows = np.atleast_2d(floats(series.values))
    bins = Bins(rows.shape[1])
    x, y = _outline(bins, bins.mean(rows), series.joined)
    # One path for all rows, with a gap after each.
    gapped = np.column_stack([y, np.full(len(y), np.nan)])
    axes.plot(
        np.tile(np.append(x, np.nan), len(y)),
        gapped.ravel(),
        color=series.colour,
        ls=_DASHES if series.dashed else "-",
        lw=0.6 if series.faint else 1.1 if series.dashed or len(x) > 2 * _MOST_STEPS else 1.7,
        alpha=0.35 if series.faint else None,
        zorder=1.5 if series.faint else 2,
    )
    if with_ranges and bins.size > 1 and not (series.faint or series.dashed):
        _band(axes, Band(rows.min(axis=0), rows.max(axis=0), colour=series.colour))


def _band(axes: Axes, band: Band) -> None:
    low, high = floats(band.low), floats(band.high)
    bins = Bins(len(low))
    x, bottom = _outline(bins, bins.mean(low) if band.solid else bins.least(low))
    _, top = _outline(bins, bins.mean(high) if band.solid else bins.most(high))
    axes.fill_between(x, bottom, top, facecolor=band.colour, lw=0, alpha=SOLID if band.solid else PALE)


def _region(axes: Axes, region: Region) -> None:
    points = np.unique(np.column_stack([floats(region.x), floats(region.y)]), axis=0)
    extent = np.ptp(points, axis=0)
    try:
        corners = points[ConvexHull((points - points[0]) / np.where(extent > 0, extent, 1.0)).vertices]
    except QhullError:
        # They lie on a line, and are sorted along it.
        axes.plot(*points[[0, -1]].T, color=region.colour, lw=3.5, marker="o", ms=6, zorder=3)
    else:
        axes.fill(*corners.T, facecolor=(region.colour, PALE), edgecolor=region.colour, lw=1.2)
