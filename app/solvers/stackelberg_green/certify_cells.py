"""For the certificate: every cell's conditions and money, from the model's definition, in one pass.

A fault is relative to its own cell's magnitudes, so a household is held to the same standard as a factory
beside it: energy to D, prices to 2A·D/κ, and money to the stake D·(2A·D + |c_r| + |c_c| + λ).
"""

from typing import NamedTuple

import numpy as np

from app.arrays import Floats, Integers
from app.compiled import kernel
from app.solvers.stackelberg_green.problem import Cells, Problem, Trade

# Keeps 0/0 at 0 in a slot without demand.
TINY = 1e-200
# The rows of measures. Each of the first four has two rows: renewable, then conventional.
OUT_OF_BOX, REGRET, OFF_MARGIN, OUT_OF_RANGE, GAIN, AT_MARGIN, STEEPNESS = 0, 2, 4, 6, 8, 9, 10
_MEASURES = 11


class Survey(NamedTuple):
    """Each measure at its largest in each slot, and the sums that the totals are made of.

    The sums' rows are the bill, A·m·(2D − m), A·d·(2D − d) with d = r + c, b·c², r and c. F is the second
    less the third.
    """

    largest: Floats  # (measures, slots)
    customer: Integers  # (measures, slots): who has it
    by_slot: Floats  # (6, slots)
    by_customer: Floats  # (6, customers)


def survey(problem: Problem, trade: Trade, shadow_price: Floats) -> Survey:
    """The arrays must have the problem's shape."""
    slots, customers = problem.shape
    shape = _MEASURES, slots
    found = Survey(np.empty(shape), np.empty(shape, np.int64), np.empty((6, slots)), np.zeros((6, customers)))
    # As (customers, slots), which is how a result holds it, the trade needs no copy.
    trade = Trade._make(np.require(part.T, np.float64, ["C", "W"]) for part in trade)
    shadow_price, work = np.require(shadow_price, np.float64, ["C", "W"]), np.empty((_MEASURES, customers))
    _survey(problem.cells, trade, shadow_price, problem.unrestricted, found, work)
    return found


@kernel
def _survey(
    cells: Cells, trade: Trade, shadow_price: Floats, unrestricted: bool, found: Survey, work: Floats
) -> None:
    cap, kappa = cells.price_cap, cells.bill_weight
    for t in range(len(shadow_price)):
        # An input that is the same in every slot has one row.
        discomfort, guilt = cells.discomfort[t % len(cells.discomfort)], cells.guilt[t % len(cells.guilt)]
        r_min = cells.renewable_min[t % len(cells.renewable_min)]
        r_max = cells.renewable_max[t % len(cells.renewable_max)]
        c_min = cells.conventional_min[t % len(cells.conventional_min)]
        c_max = cells.conventional_max[t % len(cells.conventional_max)]
        neutral = cells.neutral_demand[t % len(cells.neutral_demand)]
        r_cost, c_cost = cells.renewable_cost[t, 0], cells.conventional_cost[t, 0]
        costs = abs(r_cost) + abs(c_cost) + abs(shadow_price[t])
        found.by_slot[:, t] = 0.0
        for i in range(len(guilt)):
            a, b, full = discomfort[i], guilt[i], r_max[i] + c_max[i]
            p_r, p_c, r, c = trade[0][i, t], trade[1][i, t], trade[2][i, t], trade[3][i, t]
            top = 2 * a * full + TINY
            per_energy, per_price = 1 / (full + TINY), kappa / top
            per_range = max(1 / (cap + TINY), per_price)
            # What one more unit saves the customer, as a price: −∂(F + b·c²)/κ.
            value = 2 / kappa * a * (full - r - c)
            kinds = (
                (p_r, value, r, r_min[i], r_max[i]),
                (p_c, value - 2 / kappa * b * c, c, c_min[i], c_max[i]),
            )
            for kind in range(2):
                price, worth, energy, least, most = kinds[kind]
                above_min, below_max = (energy - least) * per_energy, (most - energy) * per_energy
                overpriced = (price - worth) * per_price
                work[OUT_OF_BOX + kind, i] = -min(above_min, below_max)
                # The customer's KKT conditions: it overpays only at its min, and underpays only at its max.
                work[REGRET + kind, i] = max(min(overpriced, above_min), min(-overpriced, below_max))
                work[OFF_MARGIN + kind, i] = 0.0 if unrestricted and price == cap else abs(overpriced)
                work[OUT_OF_RANGE + kind, i] = max(-price, price - cap) * per_range
            box = r_min[i], r_max[i], c_min[i], c_max[i]
            work[GAIN, i], work[AT_MARGIN, i] = _tangent(
                a, b, box, r, c, r_cost + shadow_price[t], c_cost, cap, kappa, top + costs
            )
            work[STEEPNESS, i] = max(a * full, b * c_max[i])
            m, demand = neutral[i], r + c
            terms = (
                p_r * r + p_c * c,
                a * m * (2 * full - m),
                a * demand * (2 * full - demand),
                b * c * c,
                r,
                c,
            )
            for row in range(6):
                found.by_slot[row, t] += terms[row]
                found.by_customer[row, i] += terms[row]
        for row in range(_MEASURES):
            largest, customer = -np.inf, 0
            for i in range(len(guilt)):
                if not work[row, i] <= largest:
                    largest, customer = np.inf if np.isnan(work[row, i]) else work[row, i], i
            found.largest[row, t], found.customer[row, t] = largest, customer


@kernel
def _tangent(
    a: float,
    b: float,
    box: tuple[float, float, float, float],
    r: float,
    c: float,
    r_cost: float,
    c_cost: float,
    cap: float,
    kappa: float,
    scale: float,
) -> tuple[float, float]:
    """What other marginal prices could add to the objective less λ·r, and 1 if this cell sets λ, or else 0.

    That function is concave, so it lies below its tangent plane at (r, c), and the plane is highest at a
    corner of the feasible polygon. Its slopes are taken along the shortfall u = D − r − c and along c.
    The cell sets λ if the plane is level towards a corner with another r. `r_cost` includes λ.
    """
    r_min, r_max, c_min, c_max = box
    full = r_max + c_max
    u, room, stake = full - r - c, full - r_min, scale * full + TINY
    along_u = a * (2 / kappa * full - (2 + 4 / kappa) * u) + r_cost
    along_c = (r_cost - c_cost) - (2 + 4 / kappa) * b * c
    # u lies above c_max − c and (b/A)·c, and below room − c and u_cap.
    u_cap, steepness, part = kappa * cap / 2 / a, b / a, a / (a + b)
    last = min(c_max, kappa * cap / 2 / b, room * part)
    first = min(max(c_min, c_max - u_cap), last)
    upper_bend, lower_bend = min(max(room - u_cap, first), last), min(max(c_max * part, first), last)
    gain, width, is_level = -np.inf, 0.0, False
    for corner, at_c in enumerate((first, upper_bend, last, first, lower_bend, last)):
        at_u = min(room - at_c, u_cap) if corner < 3 else max(c_max - at_c, steepness * at_c)
        rise, moved = along_u * (at_u - u) + along_c * (at_c - c), abs((at_u - u) + (at_c - c))
        gain, width = max(gain, rise), max(width, moved)
        is_level |= (moved > 1e-12 * full) & (abs(rise) <= 1e-6 * scale * moved + 1e-14 * stake)
    # A polygon this thin shows no slope along r that rounding would not drown.
    return gain / stake, 1.0 if is_level or (r_min < r_max and width < 1e-6 * full) else 0.0
