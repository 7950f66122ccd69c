"""The bilevel optimum over all prices in [0, P].

While a kind of energy sits on a bound its price moves nothing but the bill, so the centre raises it as far
as it can: to the cap, or to the marginal value at which the customer would leave its max. Each price is
therefore marginal or the cap, and the customer's nine active sets fold into five concave problems:

    both prices marginal                      the polygon of marginal pricing
    p_r = P and p_c marginal                  r at its min, or at its max; a parabola in c
    p_c = P and p_r marginal                  c at its min; a parabola in r
    both prices at the cap                    one point, which always exists

c at its max needs no case of its own: p_c ≤ p_r there, so the cap binds p_r first.
"""

from collections.abc import Iterator

import numpy as np

from app.arrays import Flags, Floats
from app.solvers.stackelberg_green.accounts import cell_accounts
from app.solvers.stackelberg_green.marginal import at_marginal_prices, has_marginal_prices
from app.solvers.stackelberg_green.problem import Cells, Problem, Trade
from app.solvers.stackelberg_green.projection import project

# The best trade of one case, and the cells in which that case exists.
Candidate = tuple[Trade, Flags]


def solve_unrestricted(problem: Problem) -> tuple[Trade, Floats]:
    """The best prices, and shadow prices of zero."""
    renewable, conventional, shadow_price = project(problem.cells, problem.renewable_supply)
    best = Trade(*np.empty((4, *problem.shape)))
    for tile, cells in problem.tiles():
        marginal = at_marginal_prices(cells, renewable[tile], conventional[tile])
        # The neutral demand only adds a constant, which could drown the differences between the cases.
        centred = cells._replace(neutral_demand=cells.full_demand)
        highest = np.full(marginal.renewable.shape, -np.inf)
        for trade, exists in [(marginal, has_marginal_prices(cells)), *_capped_candidates(cells)]:
            objective = cell_accounts(centred, trade).objective
            better = exists & (objective > highest)
            np.copyto(highest, objective, where=better)
            for kept, found in zip(best.within(tile), trade, strict=True):
                np.copyto(kept, found, where=better)
    return best, shadow_price


def _capped_candidates(cells: Cells) -> Iterator[Candidate]:
    cap = np.full((1, 1), cells.price_cap)
    a, b, kappa = cells.discomfort, cells.guilt, cells.bill_weight
    markup, theta = 1 + 1 / kappa, 1 + 2 / kappa
    u_cap = kappa * cap / (2 * a)  # the shortfall at which renewable energy is worth the cap

    def conventional_demand(renewable: Floats, price: Floats | float) -> Floats:
        room = cells.renewable_max - renewable + cells.conventional_max
        return (a * room - kappa * price / 2) / (a + b)

    for at_min in (True, False):
        r = cells.renewable_min if at_min else cells.renewable_max
        when_free = conventional_demand(r, 0.0)
        low = np.maximum(cells.conventional_min, conventional_demand(r, cap))
        high = np.minimum(cells.conventional_max, when_free)
        # With more conventional energy than this, renewable energy is worth less than the cap.
        tipping = cells.renewable_max - r + cells.conventional_max - u_cap
        low, high = (np.maximum(low, tipping), high) if at_min else (low, np.minimum(high, tipping))
        peak = (markup * when_free - cells.conventional_cost / (2 * (a + b))) / theta
        yield at_marginal_prices(cells, r, peak.clip(low, high))._replace(renewable_price=cap), low <= high

    c = cells.conventional_min
    room = cells.conventional_max - c + cells.renewable_max
    low, high = np.maximum(cells.renewable_min, room - u_cap), cells.renewable_max
    peak = (markup * room - cells.renewable_cost / (2 * a)) / theta
    yield at_marginal_prices(cells, peak.clip(low, high), c)._replace(conventional_price=cap), low <= high

    # At equal prices guilt makes the customer fill up on renewable energy first.
    r = np.minimum(low, high)
    c = conventional_demand(r, cap).clip(cells.conventional_min, cells.conventional_max)
    yield Trade(cap, cap, r, c), np.full((1, 1), True)
