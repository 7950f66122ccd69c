"""Every equilibrium of the continuous game with one supplier, in exact arithmetic.

In the payments y of `stakes`, the deal is struck where Σy ≤ room. On the plane Σy = room, every
player's gain is 2·(y_j − t_j), where t_j is its break-even payment.

With a deal, a player below its maximum would raise its quote unless the quotes lie on the plane, and
there it would break the deal unless y_j ≥ t_j. So the deals are a box cut by the plane, or the one
point where all quote their maxima.

Without a deal, a player's best move is down to the plane, where it gets room − Σ(the others). That
must be out of its range (below 0) or no gain (at most t_j): one half-space for each player.

So there are at most two regions, one with a deal and one without.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from app.arrays import Floats
from app.schemas.tripartite_nash import Outcome
from app.solvers.tripartite_nash.ledger import Ledger
from app.solvers.tripartite_nash.polytope import HalfSpace, Polytope, box
from app.solvers.tripartite_nash.problem import Deal, Game, Point, Region, rounded
from app.solvers.tripartite_nash.stakes import fallback, stakes


class _Payments(NamedTuple):
    room: Fraction
    low: Point
    high: Point
    break_even: Point


def equilibrium_regions(game: Game) -> tuple[list[Region], Deal | None]:
    """The regions, deals first, and the fair deal if there is any deal."""
    found = equilibrium_sets(game)
    regions = [_region(game, outcome, polytope) for outcome, polytope in found.items()]
    return regions, _fair_deal(game, _payments(game), found["direct"].vertices) if "direct" in found else None


def equilibrium_sets(game: Game) -> dict[Outcome, Polytope]:
    """The regions in payments, before they are rounded to floats."""
    payments = _payments(game)
    found: dict[Outcome, Polytope] = {"direct": _deals(payments), fallback(game): _standoffs(payments)}
    return {outcome: polytope for outcome, polytope in found.items() if not polytope.is_empty()}


def _payments(game: Game) -> _Payments:
    (deal,) = stakes(game)
    return _Payments(
        room=deal.room,
        low=[weight * quotes.low for weight, quotes in zip(game.weights, game.quotes, strict=True)],
        high=[weight * quotes.high for weight, quotes in zip(game.weights, game.quotes, strict=True)],
        break_even=[(deal.room - deal.supplier) / 2, -deal.grid / 2, -deal.heating / 2],
    )


def _deals(payments: _Payments) -> Polytope:
    room, low, high, break_even = payments
    if sum(high) <= room:
        return Polytope(box(high, high))
    plane = [HalfSpace((1, 1, 1), room), HalfSpace((-1, -1, -1), -room)]
    return Polytope([*box(_clipped(break_even, low, high), high), *plane])


def _standoffs(payments: _Payments) -> Polytope:
    room, low, high, break_even = payments
    cuts = [HalfSpace((-1, -1, -1), -room, strict=True)]
    for player, least in enumerate(break_even):
        if low[player] < high[player]:
            others = tuple(-int(other != player) for other in range(3))
            cuts.append(HalfSpace(others, max(least, Fraction(0)) - room, strict=least < 0))
    return Polytope([*box(low, high), *cuts])


def _fair_deal(game: Game, payments: _Payments, vertices: Sequence[Point]) -> Deal:
    """Raise all gains to one level, as far as each player's range lets it, until the total is shared.

    That makes the smallest gain largest, and then the next smallest.
    """
    origin, total = payments.break_even, sum(vertices[0], Fraction(0))
    low = [min(vertex[player] for vertex in vertices) for player in range(3)]
    high = [max(vertex[player] for vertex in vertices) for player in range(3)]

    def at(level: Fraction) -> Point:
        return _clipped([least + level for least in origin], low, high)

    # The sum of payments is linear in the level between these kinks.
    kinks = sorted(end[player] - origin[player] for end in (low, high) for player in range(3))
    below = max(level for level in kinks if sum(at(level)) <= total)
    rising = sum(low[player] <= origin[player] + below < high[player] for player in range(3))
    fair = at(below + (total - sum(at(below))) / Fraction(rising or 1))

    point = [payment / weight for payment, weight in zip(fair, game.weights, strict=True)]
    ledger = Ledger(game, [point])
    settled = replace(ledger.settle(ledger.quotes_at([point])), quotes=_written(game, [fair], up=False).T)
    gains = [2 * (payment - least) for payment, least in zip(fair, origin, strict=True)]
    # Below the plane, the fees that the supplier pays are lower by as much.
    gains[0] += payments.room - total
    return Deal(**vars(settled), gains=np.array(gains, dtype=np.float64)[:, None])


def _region(game: Game, outcome: Outcome, polytope: Polytope) -> Region:
    """The polytope in quotes, with each constraint scaled so that its largest coefficient is ±1."""
    rows, sides = [], [side for side in polytope.sides if side.is_range() or polytope.touches(side)]
    for side in sides:
        row = [sign * weight for sign, weight in zip(side.normal, game.weights, strict=True)]
        largest = max(map(abs, row))
        rows.append([float(number / largest) for number in (*row, side.bound)])
    return Region(
        outcome=outcome,
        dimension=polytope.dimension(),
        vertices=_written(game, polytope.vertices, up=outcome != "direct"),
        coefficients=np.array(rows)[:, :3],
        bounds=np.array(rows)[:, 3],
        strict=np.array([side.strict for side in sides]),
    )


def _written(game: Game, points: Sequence[Point], *, up: bool) -> Floats:
    """Payments as quotes. Deals round down and standoffs up, so that each keeps its outcome."""
    weights = game.weights
    return np.array(
        [[rounded(y / w, up=up) for y, w in zip(point, weights, strict=True)] for point in points]
    )


def _clipped(point: Point, low: Point, high: Point) -> Point:
    return [min(max(value, least), most) for value, least, most in zip(point, low, high, strict=True)]
