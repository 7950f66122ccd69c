"""Judges the continuous game's regions and fair deal, from the floats that are published.

Geometry is done in payments (quotes times E, E and Q), where every constraint's coefficients are 0 or ±1
whatever the spec's magnitudes. Errors are shares of the payments at the point in question.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, product

import numpy as np

from app.arrays import Floats
from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.tripartite_nash.forms import Forms
from app.solvers.tripartite_nash.game import Deal, ExactAnswer, Game, Point, Region, Wholes, decimal
from app.solvers.tripartite_nash.ledger import Ledger

TOLERANCE = 1e-11
# A point this close to a side lies on it.
_ON_SIDE = 1e-13
# How far from a vertex a probe lies, as a share of the way to the region's centre.
_NUDGE = Fraction(1, 10**6)


class _Shape:
    """A published region: in payments for its geometry, and as decimals for the ledger."""

    def __init__(self, game: Game, region: Region) -> None:
        self.region = region
        weights = np.array(game.weights, dtype=np.float64)
        normals = region.coefficients / weights
        size = np.abs(normals).max(axis=1)
        self._weights, self._normals, self._bounds = weights, normals / size[:, None], region.bounds / size
        self.vertices = [[decimal(quote) for quote in vertex] for vertex in region.vertices.tolist()]
        self._centre = [sum(axis) / Fraction(len(axis)) for axis in zip(*self.vertices, strict=True)]

    def slack(self, quotes: Floats) -> Floats:
        """How far inside each side (columns) each point (rows) lies."""
        payments = quotes * self._weights
        return _share(self._bounds - payments @ self._normals.T, np.abs(payments).sum(axis=1, keepdims=True))

    def members(self) -> list[Point]:
        """The centre, the closed vertices, and a point just inside every vertex."""
        closed = (self.slack(self.region.vertices)[:, self.region.strict] > _ON_SIDE).all(axis=1)
        kept = [self.vertices[index] for index in np.flatnonzero(closed)]
        return [self._centre, *kept, *self.nudged(_NUDGE)]

    def nudged(self, share: Fraction) -> list[Point]:
        return [[x + share * (c - x) for x, c in zip(v, self._centre, strict=True)] for v in self.vertices]

    def vertex_error(self) -> float:
        """The distance between the published vertices and the points where the constraints meet."""
        triples = np.array(list(combinations(range(len(self._bounds)), 3)))
        triples = triples[np.abs(np.linalg.det(self._normals[triples])) > 1e-6]
        corners = np.linalg.solve(self._normals[triples], self._bounds[triples, None])[..., 0]
        corners = corners[(self.slack(corners / self._weights) >= -_ON_SIDE).all(axis=1)]
        vertices = self.region.vertices * self._weights
        apart = _share(np.abs(corners[:, None] - vertices).max(axis=2), np.abs(vertices).sum(axis=1))
        return float(max(apart.min(axis=0, initial=1).max(), apart.min(axis=1).max(initial=0)))


def certify_regions(game: Game, answer: ExactAnswer) -> list[Check]:
    shapes = [_Shape(game, region) for region in answer.regions]
    claims = [(shape.region.outcome, point) for shape in shapes for point in shape.members()]
    fair = [] if answer.fair_deal is None else [[decimal(x) for x in answer.fair_deal.quotes[:, 0].tolist()]]
    claims += [("direct", point) for point in fair]
    points = [*(point for _, point in claims), *_probes(game, shapes)]
    ledger = Ledger(game, points)
    quotes = ledger.quotes_at(points)
    gain = ledger.money(ledger.best_deviations(quotes)[1].max(axis=0))
    options = ledger.bills(quotes).argmin(axis=0).tolist()
    wrong = sum(
        outcome != game.outcome(option) or point != _in_range(game, point)
        for (outcome, point), option in zip(claims, options, strict=False)
    )
    equilibria = ledger.prices(quotes[:, gain == 0]).T
    covered = np.zeros(len(equilibria), dtype=bool)
    for shape in shapes:
        covered |= (shape.slack(equilibria) >= -TOLERANCE).all(axis=1)
    deals = [vertex for shape in shapes if shape.region.outcome == "direct" for vertex in shape.vertices]
    return [
        check(
            "deviation_gain",
            _share(gain, ledger.quoted_payments(quotes))[: len(claims)].max(initial=0),
            TOLERANCE,
        ),
        check("wrong_outcomes", wrong, 0),
        check(
            "vertices_match_constraints",
            max((shape.vertex_error() for shape in shapes), default=0),
            TOLERANCE,
        ),
        check("equilibria_left_out", (~covered).sum(), 0),
        check(
            "fair_deal_error",
            _fair_deal_error(game, answer.fair_deal, [*fair, *deals])
            if answer.fair_deal
            else float(bool(deals)),
            TOLERANCE,
        ),
    ]


def _probes(game: Game, shapes: Sequence[_Shape]) -> list[Point]:
    """Where an equilibrium that the regions miss would show.

    These are just outside every vertex, at the highest quotes (an equilibrium whenever any without a
    deal is), and at every point where the set of deals can have a corner.
    """
    beyond = [point for shape in shapes for point in shape.nudged(-_NUDGE)]
    points = [[quotes.high for quotes in game.quotes], *beyond, *_possible_corners(game)]
    return [_in_range(game, point) for point in points]


def _possible_corners(game: Game) -> Iterator[Point]:
    """Two players each at an end of its range or breaking even, and the third making the bills equal."""
    ledger, weights = Ledger(game), game.weights
    zero = ledger.quotes_at([[Fraction(0)] * 3])
    bills = ledger.bills(zero)[:, 0].tolist()
    room = Fraction(min(bills[1:]) - bills[0], ledger.money_scale)
    # Where the bills are equal, a gain rises by 2 for each unit of the player's own payment.
    gains = [Fraction(gain, ledger.money_scale) for gain in _deal_gains(ledger, zero)[:, 0].tolist()]
    gains[0] -= room
    marks = [
        sorted({min(max(-gain / 2, weight * quotes.low), weight * quotes.high), weight * quotes.high})
        for gain, weight, quotes in zip(gains, weights, game.quotes, strict=True)
    ]
    for third in range(3):
        for pair in product(*marks[:third], *marks[third + 1 :]):
            payments = [*pair[:third], room - sum(pair), *pair[third:]]
            yield [payment / weight for payment, weight in zip(payments, weights, strict=True)]


def _fair_deal_error(game: Game, deal: Deal, points: Sequence[Point]) -> float:
    """The error in the deal's figures, or its smallest gain's gap to an upper bound.

    `points` are the deal and then the vertices of the deals. No deal's smallest gain is above the mean
    gain of any group of players, and that mean is linear, so it is largest at a vertex.
    """
    ledger = Ledger(game, points)
    quotes = ledger.quotes_at(points)
    forms = Forms(game, points[:1])
    gains, due = ledger.money(_deal_gains(ledger, quotes)), forms.settle(forms.at_points(points[:1]))
    groups = [list(group) for size in (1, 2, 3) for group in combinations(range(3), size)]
    bound = min(gains[group].mean(axis=0).max() for group in groups)
    published = np.r_[deal.user_cost, deal.payoffs[:, 0], deal.gains[:, 0], deal.gains.min()]
    expected = np.r_[due.user_cost, due.payoffs[:, 0], gains[:, 0], bound]
    errors = _share(np.abs(published - expected), np.abs(expected) + ledger.quoted_payments(quotes)[0])
    return float(errors.max()) if deal.option == due.option else 1.0


def _deal_gains(ledger: Ledger, quotes: Wholes) -> Wholes:
    """Each payoff with the deal, less that with the better of the user's other two options."""
    without = 1 + ledger.bills(quotes)[1:].argmin(axis=0)
    gains: Wholes = ledger.payoffs(quotes, np.zeros_like(without)) - ledger.payoffs(quotes, without)
    return gains


def _in_range(game: Game, point: Point) -> Point:
    return [min(max(x, quotes.low), quotes.high) for x, quotes in zip(point, game.quotes, strict=True)]


def _share(part: Floats, whole: Floats) -> Floats:
    """part / whole, kept within ±1, and 0 where both are 0."""
    return part / np.maximum(np.maximum(whole, np.abs(part)), np.finfo(float).tiny)
