"""Checks each region's description: its constraints, which of them are strict, its corners and its dimension.

Floats cannot tell a side that touches a region from one that just misses it. So the conditions that an
equilibrium must meet are read off the forms, in whole numbers, and the description is held to them. They are
conditions on the payments y = (E·s, E·g, Q·h), where the user takes the deal while Σy ≤ room.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from app.arrays import Floats
from app.schemas.tripartite_nash import Outcome
from app.solvers.published import place
from app.solvers.tripartite_nash.certify_forms import Forms
from app.solvers.tripartite_nash.problem import Game, Point, Region

Normal = tuple[int, ...]
# normal · y ≤ bound, or < where the flag is set.
Sides = dict[Normal, tuple[int, bool]]
_AXES = (1, 0, 0), (0, 1, 0), (0, 0, 1)
# Money is in quarters of the forms' unit: break-even payments halve it, and three sides meet in halves again.
_QUARTERS = 4


class Shape(NamedTuple):
    """A set of equilibria as it must be published, in quotes."""

    constraints: dict[Normal, tuple[Floats, bool]]  # coefficients and then the bound; strictness
    vertices: list[Point]
    dimension: int


def shapes_due(game: Game) -> dict[Outcome, Shape]:
    """The equilibria with a deal and then those without, where there are any."""
    forms = Forms(game)
    weights, bills = forms.bill[0, :3].tolist(), forms.bill[:, 3].tolist()
    fallback = 1 if bills[1] <= bills[2] else 2
    room = _QUARTERS * (bills[fallback] - bills[0])
    low, high = (
        [_QUARTERS * w * x for w, x in zip(weights, end.tolist(), strict=True)]
        for end in (forms.low, forms.high)
    )
    deal: Sides = {(1, 1, 1): (room, False), (-1, -1, -1): (-room, False)} if sum(high) > room else {}
    on_plane = bool(deal)
    standoff: Sides = {(-1, -1, -1): (-room, True)}
    for player, gain in enumerate((forms.payoff[:, 0] - forms.payoff[:, fallback]).tolist()):
        # On the plane, the others pay room − y, and the player's gain from the deal is 0 at y = even.
        other = (player + 1) % 3
        own, cross = gain[player] // weights[player], gain[other] // weights[other]
        even = -(_QUARTERS * gain[3] + cross * room) // (own - cross)
        up = _AXES[player]
        down, others = tuple(-x for x in up), tuple(x - 1 for x in up)
        # In a deal, a player below its maximum must be on the plane, and must not lose.
        least = min(max(even, low[player]), high[player]) if on_plane else high[player]
        deal |= {down: (-least, False), up: (high[player], False)}
        standoff |= {down: (-low[player], False), up: (high[player], False)}
        if low[player] < high[player]:
            # Without one, what the others leave it must be below its range, or no gain.
            standoff[others] = (low[player] - room, True) if even < low[player] else (even - room, False)
    found = [(0, deal), (fallback, standoff)]
    shapes = {game.outcome(option): _shape(sides, weights, forms.per_price) for option, sides in found}
    return {outcome: shape for outcome, shape in shapes.items() if shape}


def _shape(sides: Sides, weights: list[int], per_price: int) -> Shape | None:
    normals = np.array(list(sides))
    bounds, strict = (
        np.array([bound for bound, _ in sides.values()], dtype=object),
        [s for _, s in sides.values()],
    )
    triples = np.array(list(combinations(range(len(sides)), 3)))
    triples = triples[np.abs(np.linalg.det(normals[triples])) > 0.5]
    # Every determinant is ±1 or ±2.
    doubled = np.rint(2 * np.linalg.inv(normals[triples])).astype(np.int64)
    meetings = np.array(
        sorted(set(map(tuple, (doubled * bounds[triples][:, None]).sum(axis=2) // 2))), dtype=object
    )
    slack = bounds - meetings @ normals.T
    inside = (slack >= 0).all(axis=1)
    tight = slack[inside] == 0
    if not inside.any() or tight.all(axis=0)[strict].any():
        return None
    unit, constraints = _QUARTERS * per_price, {}
    for (normal, (bound, is_strict)), touches in zip(sides.items(), tight.any(axis=0), strict=True):
        if touches or normal.count(0) == 2:
            row = [sign * weight for sign, weight in zip(normal, weights, strict=True)]
            size = max(map(abs, row))
            constraints[normal] = np.array([*(x / size for x in row), bound / (size * unit)]), is_strict
    vertices: list[Point] = [
        [Fraction(y, w * unit) for y, w in zip(point, weights, strict=True)] for point in meetings[inside]
    ]
    equalities = np.vstack([normals[tight.all(axis=0)], np.zeros(3)])
    return Shape(constraints, vertices, 3 - int(np.linalg.matrix_rank(equalities)))


def misdescribed(regions: list[Region], due: dict[Outcome, Shape]) -> Iterator[str]:
    """Pointers to a region or a side too many or too few, a wrong `strict` or a wrong dimension."""
    if [region.outcome for region in regions] != list(due):
        yield "/regions"
    for index, region in enumerate(regions):
        if shape := due.get(region.outcome):
            if region.dimension != shape.dimension:
                yield f"/regions/{index}/dimension"
            if sorted(normals := _normals(region)) != sorted(shape.constraints):
                yield f"/regions/{index}/constraints"
            for side, normal in enumerate(normals):
                if normal in shape.constraints and region.strict[side] != shape.constraints[normal][1]:
                    yield f"/regions/{index}/constraints/{side}/strict"


def number_errors(regions: list[Region], due: dict[Outcome, Shape]) -> Iterator[tuple[float, str]]:
    """The largest relative error, with its place, of each region's vertices and of its constraints."""
    for index, region in enumerate(regions):
        if not (shape := due.get(region.outcome)):
            continue
        at, vertices = f"/regions/{index}", np.array(shape.vertices, dtype=np.float64)
        if region.vertices.shape != vertices.shape:
            yield 1.0, f"{at}/vertices"
        else:
            yield _worst(f"{at}/vertices", region.vertices, vertices)
        rows = np.array([shape.constraints.get(normal, (np.zeros(4),))[0] for normal in _normals(region)])
        yield _worst(f"{at}/constraints/*/coefficients", region.coefficients, rows[:, :3])
        yield _worst(f"{at}/constraints/*/bound", region.bounds, rows[:, 3])


def share(part: Floats, whole: Floats) -> Floats:
    """part / whole, kept within ±1, and 0 where both are 0."""
    return part / np.maximum(np.maximum(whole, np.abs(part)), np.finfo(float).tiny)


def _normals(region: Region) -> list[Normal]:
    return list(map(tuple, np.sign(region.coefficients).astype(int).tolist()))


def _worst(figure: str, found: Floats, due: Floats) -> tuple[float, str]:
    errors = share(np.abs(found - due), np.abs(due))
    return float(errors.max()), place(figure, errors)
