"""Judges the continuous game's regions and fair deal, by who gains at points within and around them.

Geometry is done in payments (quotes times E, E and Q), where every constraint's coefficients are 0 or ±1
whatever the spec's magnitudes. Errors are shares of the payments at the point in question.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import permutations

import numpy as np

from app.arrays import Floats
from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.published import place
from app.solvers.tripartite_nash.certify_forms import Forms
from app.solvers.tripartite_nash.certify_profiles import figures
from app.solvers.tripartite_nash.certify_sides import misdescribed, number_errors, shapes_due, share
from app.solvers.tripartite_nash.problem import (
    Deal,
    ExactAnswer,
    Game,
    Point,
    Region,
    decimal,
    nearest_floats,
)

TOLERANCE = 1e-11
# A point this close to a side lies on it.
_ON_SIDE = 1e-13
# How far from a vertex a probe lies, as a share of the way to the region's centre.
_NUDGE = Fraction(1, 10**6)


def certify_regions(game: Game, answer: ExactAnswer) -> list[Check]:
    due, deal = shapes_due(game), answer.fair_deal
    # Published points that must be equilibria, each with its outcome and its place in the result.
    claims: list[tuple[Point, str, str]] = []
    # Where an equilibrium that the regions miss would show. The highest quotes are one if any standoff is.
    probes: list[Point] = [[quotes.high for quotes in game.quotes]]
    probes += due["direct"].vertices if "direct" in due else []
    for index, region in enumerate(answer.regions):
        members, beyond = _points_of(game, region)
        claims += [(point, region.outcome, f"/regions/{index}") for point in members]
        probes += [_in_range(game, point) for point in beyond]
    if deal:
        claims.append(([decimal(x) for x in deal.quotes[:, 0].tolist()], "direct", "/fair_deal"))

    points = [*(point for point, _, _ in claims), *probes]
    forms = Forms(game, points)
    profiles = forms.at_points(points)
    gain = forms.best_gain(profiles)
    outcomes = np.array([game.outcome(option) for option in (forms.bill @ profiles).argmin(axis=0)])
    tempted = zip(share(gain, forms.payments(profiles)).tolist(), (at for _, _, at in claims), strict=False)
    wrong = [
        at
        for (point, claimed, at), outcome in zip(claims, outcomes, strict=False)
        if claimed != outcome or point != _in_range(game, point)
    ]
    quotes, left_out = nearest_floats(profiles[:-1], forms.per_price).T, gain == 0
    for region in answer.regions:
        left_out &= (outcomes != region.outcome) | (_slack(game, region, quotes) < -TOLERANCE).any(axis=1)
    faults = list(misdescribed(answer.regions, due))
    if deal and "direct" in due:
        unfairness = _fair_deal_errors(game, deal, [claims[-1][0], *due["direct"].vertices])
    else:
        unfairness = [(float(bool(deal) or "direct" in due), "/fair_deal")]
    return [
        _largest("deviation_gain", list(tempted)),
        check("wrong_outcomes", len(wrong), 0, next(iter(wrong), None)),
        _largest("vertices_match_constraints", list(number_errors(answer.regions, due))),
        check("regions_misdescribed", len(faults), 0, next(iter(faults), None)),
        check("equilibria_left_out", left_out.sum(), 0, "/regions"),
        _largest("fair_deal_error", unfairness),
    ]


def _points_of(game: Game, region: Region) -> tuple[list[Point], list[Point]]:
    """The centre, the closed vertices and a point just inside every vertex; and a point just beyond each."""
    vertices: list[Point] = [[decimal(quote) for quote in vertex] for vertex in region.vertices.tolist()]
    centre = [sum(axis) / Fraction(len(axis)) for axis in zip(*vertices, strict=True)]
    closed = (_slack(game, region, region.vertices)[:, region.strict] > _ON_SIDE).all(axis=1)
    members = [centre, *(vertices[index] for index in np.flatnonzero(closed))]
    beyond: list[Point] = []
    for vertex in vertices:
        nudges = [(x, _NUDGE * (middle - x)) for x, middle in zip(vertex, centre, strict=True)]
        members.append([x + nudge for x, nudge in nudges])
        beyond.append([x - nudge for x, nudge in nudges])
    return members, beyond


def _slack(game: Game, region: Region, quotes: Floats) -> Floats:
    """How far inside each side (columns) each point (rows) lies."""
    weights = np.array(game.weights, dtype=np.float64)
    size = np.abs(region.coefficients / weights).max(axis=1)
    return share((region.bounds - quotes @ region.coefficients.T) / size, np.abs(quotes) @ weights[:, None])


def _fair_deal_errors(game: Game, deal: Deal, points: Sequence[Point]) -> list[tuple[float, str]]:
    """The errors in the deal's figures, and what could be moved to a player from one that gains more.

    `points` are the deal and then the vertices of the deals. Those are a box cut by a plane, on which a
    payment moved between two players moves their gains by twice as much. So the smallest gain is largest,
    and then the next, exactly when no such move is left.
    """
    forms = Forms(game, points)
    profiles = forms.at_points(points)
    fair, payments = profiles[:, :1], forms.payments(profiles)[0]
    fallback = 1 + (forms.bill[1:] @ fair).argmin()
    gains = ((forms.payoff[:, 0] - forms.payoff[:, fallback]) @ fair)[:, 0]
    paid = forms.bill[0, :3, None] * profiles[:3]
    above, below = paid[:, 1:].max(axis=1) - paid[:, 0], paid[:, 0] - paid[:, 1:].min(axis=1)
    movable = max(min(gains[j] - gains[i], above[i], below[j]) for i, j in permutations(range(3), 2))
    errors = [(float(share(np.array(max(int(movable), 0) / forms.per_money), payments)), "/fair_deal")]
    found, due = figures(deal), figures(forms.settle(fair))
    for key, published, gain in zip(("supplier", "grid", "heating"), deal.gains, gains.tolist(), strict=True):
        found[f"gains/{key}"], due[f"gains/{key}"] = published, np.array([gain / forms.per_money])
    for key, value in due.items():
        error = share(np.abs(found[key] - value), np.abs(value) + payments * (key != "outcome"))[0]
        errors.append((float(error.max()), place(f"/fair_deal/{key}", error)))
    return errors


def _in_range(game: Game, point: Point) -> Point:
    return [min(max(x, quotes.low), quotes.high) for x, quotes in zip(point, game.quotes, strict=True)]


def _largest(name: str, errors: list[tuple[float, str]]) -> Check:
    # A NaN compares as neither larger nor smaller, so it is looked for first.
    value, pointer = max(errors, key=lambda error: (error[0] != error[0], error[0]), default=(0.0, ""))
    return check(name, value, TOLERANCE, pointer)
