"""The most that a retailer can earn from a class at any price, from the model's formula alone.

A `case` is one retailer, class and slot: (θ, κ, v, s, ω, γ, min_demand, max_demand, min_price, max_price).
"""

import numpy as np

from app.arrays import Floats
from app.compiled import kernel

Case = tuple[float, float, float, float, float, float, float, float, float, float]


@kernel
def clip(value: float, low: float, high: float) -> float:
    return high if value > high else value if value > low else low


@kernel
def expected_profit(case: Case, price: float, demand: float, cover: float) -> float:
    """θ·(κ·p·x − (x − z)·v) + (1 − θ)·(z·p − (x − z)·s), with z = min(cover, x)."""
    won, served = case[0], cover if cover < demand else demand
    bought = demand - served
    return won * (case[1] * price * demand - bought * case[2]) + (1 - won) * (
        served * price - bought * case[3]
    )


@kernel
def _on_line(case: Case, intercept: float, slope: float, left: float, right: float, cover: float) -> float:
    """The most profit at allowed prices p = intercept − slope·x with left ≤ x ≤ right, or −∞ if none is.

    Profit is concave on each side of x = cover, so each side peaks where its derivative is 0, or at an end.
    """
    won, kept, wholesale, shortfall, _, _, least, most, floor, cap = case
    left = clip((intercept - cap) / slope, clip(left, least, np.inf), np.inf)
    right = clip((intercept - floor) / slope, -np.inf, clip(right, -np.inf, most))
    if right < left:
        return -np.inf
    kink = clip(cover, left, right)
    rise = won * (kept * intercept - wholesale) - (1 - won) * (shortfall + slope * cover)
    within = clip(intercept / (2 * slope), left, kink)
    beyond = clip(rise / (2 * won * kept * slope), kink, right)
    first = expected_profit(case, clip(intercept - slope * within, floor, cap), within, cover)
    second = expected_profit(case, clip(intercept - slope * beyond, floor, cap), beyond, cover)
    return first if first > second else second


@kernel
def most_alone(case: Case, cover: float) -> float:
    """The most profit without rivals. Where demand is at a bound, profit rises with the price."""
    willingness, slope, cap = case[4], case[5], case[9]
    at_cap = expected_profit(case, cap, clip((willingness - cap) / slope, case[6], case[7]), cover)
    sloped = _on_line(case, willingness, slope, 0.0, np.inf, cover)
    return sloped if sloped > at_cap else at_cap


@kernel
def most_against_rivals(case: Case, alike: float, ranked: Floats, own: int, cover: float) -> float:
    """The most profit against the other prices in `ranked`, which ascend.

    As the retailer sells less, its rivals leave min_demand and reach max_demand in the order of their prices.
    Between two such events the class's first-order conditions put the retailer's demand on one line.
    """
    willingness, slope, least, most, cap = case[4], case[5], case[6], case[7], case[9]
    rivals, steep, pull = len(ranked) - 1, slope * (1 - alike), alike / (1 - alike)
    started = full = 0
    best, right, at_cap, responding_prices = -np.inf, np.inf, least, 0.0
    while right >= least:
        damping = 1 + pull * (started - full)
        held = (rivals - started) * least + (full * most if full else 0.0)
        intercept = (willingness - slope * alike * held + pull * responding_prices) / damping
        fall = steep + slope * alike / damping
        starter = ranked[started + (started >= own)] if started < rivals else np.inf
        filler = ranked[full + (full >= own)] if full < started else np.inf
        if filler + steep * most < starter + steep * least:
            level, full, responding_prices = filler + steep * most, full + 1, responding_prices - filler
        else:
            level, started, responding_prices = (
                starter + steep * least,
                started + 1,
                responding_prices + starter,
            )
        left = clip((intercept - level) * damping / (slope * alike), -np.inf, right)
        best = clip(_on_line(case, intercept, fall, left, right, cover), best, np.inf)
        if (intercept - cap) / fall >= left:
            at_cap = clip(clip((intercept - cap) / fall, left, right), at_cap, most)
        right = left
    return clip(expected_profit(case, cap, at_cap, cover), best, np.inf)
