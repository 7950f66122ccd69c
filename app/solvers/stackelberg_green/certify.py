"""The certificate: customers respond best, the centre can do no better, and the totals add up."""

import numpy as np

from app.arrays import Floats
from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.published import place, worst_of
from app.solvers.stackelberg_green import certify_cells as measures
from app.solvers.stackelberg_green.certify_bilevel import bilevel_gain
from app.solvers.stackelberg_green.certify_cells import TINY, Survey, survey
from app.solvers.stackelberg_green.problem import Answer, Problem, Trade

TOLERANCE = 1e-9
_PRICES, _ENERGIES = Trade._fields[:2], Trade._fields[2:]


def certify(problem: Problem, answer: Answer) -> list[Check]:
    found = survey(problem, answer.trade, answer.renewable_shadow_price)

    def by_cell(name: str, row: int, figures: tuple[str, ...]) -> Check:
        faults = found.largest[row : row + len(figures)]
        kind, slot = divmod(int(faults.argmax()), problem.slots)
        pointer = f"/customers/{found.customer[row + kind, slot]}/{figures[kind]}/{slot}"
        return check(name, max(faults[kind, slot], 0.0), TOLERANCE, pointer)

    return [
        by_cell("energy_bounds", measures.OUT_OF_BOX, _ENERGIES),
        by_cell("customer_optimality", measures.REGRET, _ENERGIES),
        by_cell(
            "marginal_or_capped_prices" if problem.unrestricted else "marginal_prices",
            measures.OFF_MARGIN,
            _PRICES,
        ),
        _bilevel(problem, answer.trade)
        if problem.unrestricted
        else by_cell("centre_optimality", measures.GAIN, _PRICES[:1]),
        by_cell("price_range", measures.OUT_OF_RANGE, _PRICES),
        *_supply(problem, answer.renewable_shadow_price, found),
        _totals(problem, answer, found),
    ]


def _bilevel(problem: Problem, trade: Trade) -> Check:
    """How far each cell's objective is from the best that any prices give, as a share of its money."""
    gaps = np.empty(problem.shape)
    for tile, cells in problem.tiles():
        p_r, p_c, r, c = part = trade.within(tile)
        costs = np.abs(cells.renewable_cost) + np.abs(cells.conventional_cost)
        stake = (2 * cells.discomfort * cells.full_demand + costs) * cells.full_demand + TINY
        # A bound below an answer that is feasible would be no bound, so both signs count.
        gaps[tile] = np.abs(bilevel_gain(cells, part)) / (
            stake + np.abs(p_r * r + p_c * c) + cells.guilt * c**2
        )
    return worst_of("centre_optimality", "/customers/*/renewable_price", gaps.T, TOLERANCE)


def _supply(problem: Problem, shadow_price: Floats, found: Survey) -> list[Check]:
    """The supply holds, and λ is its multiplier: at least 0, and 0 wherever supply is left over.

    The cells' bounds on the objective less λ·r then add up to a bound on the objective itself. Where every
    customer rests on a corner, a whole range of λ does that, so some customer must be at the margin too.
    """
    cells = problem.cells
    energy = cells.full_demand.sum(axis=1) + TINY
    spare = np.minimum(problem.renewable_supply - found.by_slot[4], energy) / energy
    # Beyond this, every customer has long taken its least. A larger λ would only swell the stakes.
    costs = np.abs(cells.renewable_cost[:, 0]) + np.abs(cells.conventional_cost[:, 0])
    ceiling = 13 * found.largest[measures.STEEPNESS] + 3 * costs
    is_set = (shadow_price > 0) & (shadow_price <= ceiling) & (found.largest[measures.AT_MARGIN] == 1)
    # A λ at which a customer would rather move is no multiplier either.
    is_set &= found.largest[measures.GAIN] <= TOLERANCE
    unearned = np.where(is_set, spare, shadow_price != 0)
    return [
        check("renewable_supply", max(-spare.min(), 0.0), TOLERANCE, "/customers"),
        worst_of("shadow_price", "/renewable_shadow_price", unearned, TOLERANCE),
    ]


def _totals(problem: Problem, answer: Answer, found: Survey) -> Check:
    """The largest error in a published sum, relative to the size of its terms."""
    cells, energy = problem.cells, found.by_slot[4:]
    purchases = np.hstack([cells.renewable_cost, cells.conventional_cost]).T * energy
    objective = np.vstack([found.by_slot[:4] * [[1], [-1], [1], [-1]], -purchases])
    bill = found.by_customer[0]
    envy = problem.fairness * np.array([(len(bill) - 1) * bill, bill - bill.sum()])
    sums: dict[str, tuple[Floats | float, Floats]] = {
        "/objective_by_slot": (answer.objective_by_slot, objective),
        "/objective": (answer.objective, objective.ravel()),
        "/cash_margin": (answer.cash_margin, np.append(found.by_slot[0], -purchases)),
        "/customers/*/bill": (answer.bill, bill[None]),
        "/customers/*/cost": (answer.cost, np.vstack([found.by_customer[:4] * [[1], [1], [-1], [1]], envy])),
        "/renewable_share": (answer.renewable_share, energy[0] / (energy.sum() or 1)),
    }
    errors = {
        figure: np.asarray(np.abs(published - terms.sum(axis=0)) / (np.abs(terms).sum(axis=0) + TINY))
        for figure, (published, terms) in sums.items()
    }
    largest = np.array([error.max() for error in errors.values()])
    figure = list(errors)[largest.argmax()]
    return check("totals", largest.max(), TOLERANCE, place(figure, errors[figure]))
