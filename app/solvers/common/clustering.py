"""Ward's clustering of days into scenarios."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist

from app.arrays import Floats, Integers
from app.language import say, say_count
from app.schemas.base import require_size
from app.schemas.errors import SpecError
from app.solvers.common.history import Tables

# Ward's linkage holds the distance between every two days, twice: 0.8 GB at this size.
MOST_DAYS = 10_000
MOST_AUTO_CLUSTERS = 12
# Differences this small, relative to the numbers compared, are rounding.
ROUNDING = 1e-12


@dataclass(frozen=True)
class Reduction:
    """Scenarios, the likeliest first and on a tie the one with the earliest day."""

    days: list[Integers]
    probability: Floats
    # Each scenario's mean day: the history's tables, with a row for each scenario.
    tables: Tables
    merge_heights: Floats
    explained_variance: float
    # Shape (days − 1, 2): the two nodes that each merge joins. Merge i makes node days + i.
    merges: Integers


def require_clusterable(tables: Tables, clusters: int | Literal["auto"], pointer: str) -> None:
    """Refuse what `cluster_days` cannot do. The history is at `pointer`, and the count at /clusters."""
    days = len(tables["load"])
    require_size(days, MOST_DAYS, f"{pointer}/load", say("the number of days to cluster"))
    if clusters != "auto" and clusters > days:
        raise SpecError(
            "/clusters",
            say_count(
                "is {asked}, but {history}/load has only {count} day",
                "is {asked}, but {history}/load has only {count} days",
                days,
                history=pointer,
                asked=clusters,
            ),
        )


def cluster_days(tables: Tables, clusters: int | Literal["auto"]) -> Reduction:
    """Group the days, each a row of every table, by always merging the two groups with the least

        height = √(2·m·n/(m + n))·|a − b|

    for m and n days with means a and b, in each table's standard deviations. Identical days are never
    parted, so there may be fewer scenarios than asked.
    """
    points = _scaled_days(tables)
    tree = linkage(pdist(points), "ward") if len(points) > 1 else np.empty((0, 4))
    merges, heights = tree[:, :2].astype(np.int64), np.ascontiguousarray(tree[:, 2])
    distinct = 1 + int((heights > ROUNDING * np.abs(points).max(initial=0)).sum())
    count = min(_count_at_widest_gap(heights) if clusters == "auto" else clusters, distinct)
    days = _cut(merges, count)
    # Ward's height h of a merge adds h²/2 to the sum of squares within clusters.
    squares = heights**2
    return Reduction(
        days=days,
        probability=np.array([len(members) for members in days]) / len(points),
        tables={name: _means(table, days) for name, table in tables.items()},
        merge_heights=heights,
        explained_variance=float(1 - squares[: len(points) - count].sum() / squares.sum())
        if distinct > 1
        else 1.0,
        merges=merges,
    )


def _scaled_days(tables: Tables) -> Floats:
    """A point for each day: every table that varies, over its own overall standard deviation."""
    columns = [np.empty((len(tables["load"]), 0))]
    for table in tables.values():
        if (deviation := table.std()) > ROUNDING * np.abs(table).max():
            columns.append(table / deviation)
    return np.hstack(columns)


def _count_at_widest_gap(heights: Floats) -> int:
    """The count from 2 up whose next merge lies furthest above its last; the fewest on a tie."""
    gaps = np.diff(heights)[::-1][: MOST_AUTO_CLUSTERS - 1]
    if gaps.size == 0:
        return len(heights) + 1
    return 2 + int(np.argmax(gaps >= gaps.max() - ROUNDING * heights[-1]))


def _cut(merges: Integers, count: int) -> list[Integers]:
    """The clusters left after all but the last count − 1 merges.

    SciPy's `fcluster` cuts at a height, and so returns too few clusters when merges tie.
    """
    days = len(merges) + 1
    clusters = {day: [day] for day in range(days)}
    for node, (left, right) in enumerate(merges[: days - count].tolist(), start=days):
        clusters[node] = clusters.pop(left) + clusters.pop(right)
    ordered = sorted(clusters.values(), key=lambda members: (-len(members), min(members)))
    return [np.sort(members) for members in ordered]


def _means(table: Floats, days: list[Integers]) -> Floats:
    means = np.array([table[members].mean(axis=0) for members in days])
    # Rounding must not carry a mean past the bounds that the days themselves respect.
    return means.clip(table.min(axis=0), table.max(axis=0))
