"""For certificates: whether groups of days are Ward's, without clustering them again.

The witness is the tree, `merges` of shape (days − 1, 2). Days are nodes 0 to days − 1, and merge i joins
two nodes into node days + i. Groups with m and n days and mean days a and b, in standard deviations, are

    height = √(2·m·n/(m + n))·|a − b|

apart. The tree is Ward's when its heights rise and no two groups that exist at the same time are nearer
than the merge that takes the first of them away. The groups are then its cut at the count asked for.
"""

from typing import Literal, NamedTuple

import numpy as np

from app.arrays import Floats, Integers
from app.language import say
from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.common.residuals import share
from app.solvers.published import WITNESS, Misfit, Published, worst_of

_TOLERANCE = 1e-9
# The model's own rules: what counts as constant, identical or tied, and the most that `auto` takes.
_SAME, _MOST_AUTO = 1e-12, 12
_PAIRS_AT_ONCE = 200_000


class Tree(NamedTuple):
    """Ward's tree, measured on the scaled days."""

    merges: Integers
    heights: Floats
    # For each node: its mean day less the history's, and its number of days.
    centres: Floats
    sizes: Floats
    # The largest scaled number, and the rounding that it leaves in a height.
    largest: float
    noise: float


def read_groups(published: Published, days: int) -> list[Integers]:
    """Each published scenario's rows of the history."""
    if not 0 < (count := published.count("/scenarios")) <= days:
        raise Misfit("/scenarios", say("must hold from 1 to {days} scenarios", days=days))
    groups = []
    for figure in map("/scenarios/{}/days".format, range(count)):
        if not (size := published.count(figure)):
            raise Misfit(figure, say("must hold at least one day"))
        groups.append(published.indices(figure, size, below=days))
    return groups


def read_merges(published: Published, days: int) -> Integers | None:
    """The witness's tree, in which every node but the last is joined once, after it is made."""
    if not published.has_witness():
        return None
    merges = published.indices(f"{WITNESS}/merges", days - 1, 2, below=2 * days - 2)
    if len(np.unique(merges)) < merges.size or (np.arange(days, 2 * days - 1) <= merges.T).any():
        raise Misfit(f"{WITNESS}/merges", say("must be a tree over the days"))
    return merges


def partition_check(name: str, groups: list[Integers], days: int) -> Check:
    """The number of days that are missing or repeated."""
    members = np.concatenate(groups)
    uses = np.bincount(members, minlength=days)
    repeats = (f"/scenarios/{index}/days" for index, group in enumerate(groups) if (uses[group] > 1).any())
    wrong = np.abs(uses - 1).sum()
    return check(name, wrong, 0, next(repeats, "/scenarios") if wrong else None)


def deviations(tables: dict[str, Floats]) -> dict[str, float]:
    """The overall standard deviation of each table that is not constant."""
    spreads = {name: float(table.std()) for name, table in tables.items()}
    return {name: spread for name, spread in spreads.items() if spread > _SAME * np.abs(tables[name]).max()}


def measured(tables: dict[str, Floats], merges: Integers) -> Tree:
    days = len(merges) + 1
    points = np.hstack([np.empty((days, 0)), *(tables[name] / by for name, by in deviations(tables).items())])
    centres, sizes = np.empty((2 * days - 1, points.shape[1])), [1.0] * days
    centres[:days], squares = points - points.mean(axis=0), []
    for node, (left, right) in enumerate(merges.tolist(), start=days):
        sizes.append(sizes[left] + sizes[right])
        apart, pull = centres[right] - centres[left], sizes[right] / sizes[node]
        centres[node] = centres[left] + pull * apart
        squares.append(2 * sizes[left] * pull * (apart @ apart))
    largest = float(np.abs(points).max(initial=0.0))
    return Tree(
        merges, np.sqrt(squares), centres, np.array(sizes), largest, 1e-15 * largest * points.size**0.5
    )


def ward_checks(tree: Tree, groups: list[Integers], clusters: int | Literal["auto"]) -> list[Check]:
    """The tree is Ward's, the count is the one asked for, and the groups are the tree's, in order."""
    return [
        check("merges_are_nearest", _shortcut(tree), _TOLERANCE, f"{WITNESS}/merges"),
        check("scenario_count", not _is_count(tree, len(groups), clusters), 0, "/scenarios"),
        worst_of("scenarios_follow_merges", "/scenarios/*/days", _strays(tree.merges, groups), 0),
    ]


def _shortcut(tree: Tree) -> float:
    """The most by which heights fall, or two groups are nearer than a merge made while both existed."""
    days, centres = len(tree.merges) + 1, tree.centres[:-1]
    heights, squares = np.maximum(tree.heights - tree.noise, 0), np.vecdot(centres, centres)
    worst = share(np.maximum.accumulate(heights) - tree.heights, heights).max(initial=0.0)
    # The merge that takes each node away.
    ends = np.argsort(tree.merges, axis=None) // 2
    bars, shares = heights[ends] ** 2, 0.5 / tree.sizes
    step = 1 + _PAIRS_AT_ONCE // days
    for first in range(0, len(centres), step):
        nodes = np.arange(first, min(first + step, len(centres)))[:, None]
        others = np.flatnonzero(ends[: first + step] > first - days)
        size = squares[nodes] + squares[others]
        due = np.minimum(bars[nodes], bars[others]) * (shares[nodes] + shares[others])
        rows = centres[: len(others)] if first <= days - 1 else centres[others]
        short = due - size + 2 * centres[first : first + step] @ rows.T
        counted = (short > 0) & (others < nodes) & (ends[others] > nodes - days)
        worst = max(worst, share(short[counted], size[counted]).max(initial=0.0))
    return float(worst)


def _is_count(tree: Tree, count: int, clusters: int | Literal["auto"]) -> bool:
    """Whether the rules give this count, for heights that are within rounding of the tree's."""
    heights = tree.heights
    fewest, most = (
        1 + np.count_nonzero(heights > _SAME * tree.largest + side * tree.noise) for side in (1, -1)
    )
    asked = np.array([len(heights) + 1 if clusters == "auto" else clusters])
    if clusters == "auto" and len(heights) > 1:
        # gaps[k − 2] lies between the merge that leaves k groups and the next.
        gaps = (heights[:0:-1] - heights[-2::-1])[: _MOST_AUTO - 1]
        behind, doubt = gaps.max() - gaps - _SAME * heights[-1], 4 * tree.noise + _SAME / 2 * heights[-1]
        earlier = np.minimum.accumulate(np.append(np.inf, behind[:-1]))
        asked = 2 + np.flatnonzero((behind <= doubt) & (earlier >= -doubt))
    return bool(((np.minimum(asked, fewest) <= count) & (count <= np.minimum(asked, most))).any())


def _strays(merges: Integers, groups: list[Integers]) -> list[bool]:
    """For each group, whether it differs from the cut's: largest first, then by earliest day."""
    days = len(merges) + 1
    top = list(range(2 * days - 1))
    for node, (left, right) in reversed(list(enumerate(merges[: days - len(groups)].tolist(), start=days))):
        top[left] = top[right] = top[node]
    cut: dict[int, list[int]] = {}
    for day in range(days):
        cut.setdefault(top[day], []).append(day)
    due = sorted(cut.values(), key=len, reverse=True)
    return [group.tolist() != members for group, members in zip(groups, due, strict=True)]
