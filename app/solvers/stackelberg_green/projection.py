"""The energy that the centre wants taken when every price is a marginal value.

With the shortfall u = D − r − c, marginal prices are κ·p_r = 2A·u and κ·p_c = 2A·u − 2b·c. Put into the
centre's objective, with θ = 1 + 2/κ and a shadow price λ on renewable energy, they leave

    constant − θ·(A·(u − u₀)² + b·(c − c₀)²),
    u₀ = (2A·D/κ + c_r + λ) / (2θ·A),    c₀ = (c_r + λ − c_c) / (2θ·b).

So the optimum is the point of a polygon nearest to (u₀, c₀). Its sides are the customer's four bounds,
u ≤ κ·P/(2A) for the cap, and u ≥ (b/A)·c for p_c ≥ 0.
"""

from typing import NamedTuple

import numpy as np

from app.arrays import Floats
from app.compiled import kernel
from app.solvers.stackelberg_green.problem import Cells

_RESOLUTION = 1e-13
_LAST_DIGITS = 1e-15
_NEWTON_STEPS = 40


class _Slot(NamedTuple):
    discomfort: Floats
    guilt: Floats
    renewable_min: Floats
    renewable_max: Floats
    conventional_min: Floats
    conventional_max: Floats
    renewable_cost: float
    conventional_cost: float
    price_cap: float
    bill_weight: float


def project(cells: Cells, supply: Floats) -> tuple[Floats, Floats, Floats]:
    """Each cell's renewable and conventional energy, and each slot's shadow price.

    A slot whose supply cannot be met gets its least renewable total. A cell whose polygon is empty
    gets some point of its box.
    """
    slots, customers = len(supply), cells.guilt.shape[1]
    renewable, conventional = np.empty((2, slots, customers))
    shadow_price = np.zeros(slots)
    _project_slots(cells, supply, renewable, conventional, shadow_price, np.empty((3, 3, customers)))
    return renewable, conventional, shadow_price


@kernel
def _project_slots(
    cells: Cells, supply: Floats, renewable: Floats, conventional: Floats, shadow_price: Floats, work: Floats
) -> None:
    for t in range(len(supply)):
        # An input that is the same in every slot has one row.
        slot = _Slot(
            cells.discomfort[t % len(cells.discomfort)],
            cells.guilt[t % len(cells.guilt)],
            cells.renewable_min[t % len(cells.renewable_min)],
            cells.renewable_max[t % len(cells.renewable_max)],
            cells.conventional_min[t % len(cells.conventional_min)],
            cells.conventional_max[t % len(cells.conventional_max)],
            cells.renewable_cost[t, 0],
            cells.conventional_cost[t, 0],
            cells.price_cap,
            cells.bill_weight,
        )
        shadow_price[t] = _share_supply(slot, supply[t], renewable[t], conventional[t], work)


@kernel
def _share_supply(slot: _Slot, supply: float, renewable: Floats, conventional: Floats, work: Floats) -> float:
    """Fill in one slot's energy, and return the least λ ≥ 0 at which its renewable total fits the supply.

    The total is piecewise linear and falls with λ, so Newton's method inside a bracket lands on the root.
    The answer blends the bracket's two ends, which meets the supply even where the total is so steep
    that no floating-point λ does.
    """
    over, under, trial = work[0], work[1], work[2]
    low = high = shadow_price = blend = 0.0
    total, slope = _nearest_points(slot, low, over)
    # A supply of 0.3 is enough for 0.1 + 0.2.
    if total > supply * (1 + _RESOLUTION):
        high = _choking_price(slot)
        total_over, total_under = total, _nearest_points(slot, high, under)[0]
        supply = max(supply, total_under)
        costs = abs(slot.renewable_cost) + abs(slot.conventional_cost) + 1e-200
        steps = 0
        while total_over > supply and high - low > _RESOLUTION * (costs + high):
            shadow_price += (total - supply) / slope
            # Stepping just inside the bracket closes it from the far side once Newton has arrived.
            margin = _RESOLUTION / 4 * (costs + min(abs(shadow_price), high))
            if steps < _NEWTON_STEPS and low - margin <= shadow_price <= high + margin:
                shadow_price = min(max(shadow_price, low + margin), high - margin)
            else:
                shadow_price = (low + high) / 2
            steps += 1
            total, slope = _nearest_points(slot, shadow_price, trial)
            if total > supply:
                low, total_over, over, trial = shadow_price, total, trial, over
            else:
                high, total_under, under, trial = shadow_price, total, trial, under
        if total_over > supply:
            blend = (total_over - supply) / (total_over - total_under)
    if blend > 0.5:
        over, under, low, high, blend = under, over, high, low, 1 - blend
    elif blend == 0:
        under = over
    for i in range(len(renewable)):
        renewable[i] = over[0, i] + blend * (under[0, i] - over[0, i])
        conventional[i] = over[1, i] + blend * (under[1, i] - over[1, i])
    return low + blend * (high - low)


@kernel
def _choking_price(slot: _Slot) -> float:
    """A λ that puts u₀ and c₀ beyond every polygon, so that each customer takes its least renewable."""
    steepest = 0.0
    for i in range(len(slot.guilt)):
        full_demand = slot.renewable_max[i] + slot.conventional_max[i]
        steepest = max(steepest, slot.discomfort[i] * full_demand, slot.guilt[i] * slot.conventional_max[i])
    return 2 * (6 * steepest + abs(slot.renewable_cost) + abs(slot.conventional_cost))  # as 2θ ≤ 6


@kernel
def _nearest_points(slot: _Slot, shadow_price: float, out: Floats) -> tuple[float, float]:
    """Write r, c and −dr/dλ to the rows of `out`, and return the sums of r and of −dr/dλ.

    For a given c the best u is u₀ clipped to its range. What is left is convex in c: its minimum is c₀
    unless one of the three slanted sides pulls it away, to the foot of the perpendicular on that side or
    to the corner where the side ends. That needs no branch, so the loop runs on vector instructions.
    """
    discomfort, guilt, r_min, r_max, c_min, c_max, r_cost, c_cost, price_cap, kappa = slot
    per_curvature = 1 / (2 + 4 / kappa)  # 1/(2θ)
    r_cost += shadow_price
    for i in range(len(guilt)):
        a, b = discomfort[i], guilt[i]
        per_a, per_b, per_sum = 1 / a, 1 / b, 1 / (a + b)
        full_demand = r_max[i] + c_max[i]
        room = r_max[i] - r_min[i] + c_max[i]  # u + c where r is at its min
        u_cap = kappa * price_cap / 2 * per_a
        u0 = (2 / kappa * full_demand + r_cost * per_a) * per_curvature
        c0 = (r_cost - c_cost) * per_b * per_curvature

        on_r_max = (b * c0 + a * (c_max[i] - u0)) * per_sum
        on_r_min = (b * c0 + a * (room - u0)) * per_sum
        on_zero_price = a * (u0 + c0) * per_sum
        corner = a * c_max[i] * per_sum  # where r = max meets p_c = 0
        c = min(c0, max(on_zero_price, corner), max(on_r_min, room - u_cap))
        c = max(c, min(on_r_max, corner), c_max[i] - u_cap)
        c = max(min(c, c_max[i], a * u_cap * per_b, a * room * per_sum), c_min[i])
        u = min(max(u0, b * c * per_a), u_cap)
        r = full_demand - u - c

        slides = c == on_zero_price
        rate = (per_a if slides | (u == u0) else 0.0) + (per_b if slides | (c == c0) else 0.0)
        # A corner on the min must not lie above it by rounding, or λ would go on rising to leave it.
        out[0, i] = min(r, r_max[i]) if r > r_min[i] + _LAST_DIGITS * full_demand else r_min[i]
        out[1, i] = c
        out[2, i] = rate if (r_min[i] < r) & (r < r_max[i]) else 0.0
    total = slope = 0.0
    for i in range(len(guilt)):
        total += out[0, i]
        slope += out[2, i]
    return total, slope * per_curvature
