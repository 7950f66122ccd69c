"""Each retailer's best reply to its rivals' prices, over all its allowed prices, in one game."""

import numpy as np

from app.arrays import Floats
from app.compiled import kernel
from app.solvers.stackelberg_retail.demand import purchases
from app.solvers.stackelberg_retail.pricing import (
    Curve,
    Games,
    Seller,
    best_alone,
    best_on_line,
    clip,
    profit,
    seller_of,
)

# A gain below this share of a retailer's turnover is rounding.
NO_GAIN = 1e-10
# Rounding blurs even a demand of 0, so this share of the demand's full range counts as turnover too.
_UNRESOLVED = 5e-5
# The rows of a play: each retailer's price and sales; its gain from its best reply, in money and as a share
# of its turnover; and that reply's price and sales.
PRICE, SALES, GAIN, TEMPTATION, REPLY, REPLY_SALES = range(6)


@kernel
def sellers_of(games: Games, index: int, slot: int) -> Floats:
    """A row with the fields of Seller for each retailer."""
    sellers = np.empty((len(games.chance), 4))
    for j in range(len(sellers)):
        sellers[j, 0], sellers[j, 1], sellers[j, 2], sellers[j, 3] = seller_of(games, j, index, slot)
    return sellers


@kernel
def seller_at(sellers: Floats, j: int) -> Seller:
    return Seller(sellers[j, 0], sellers[j, 1], sellers[j, 2], sellers[j, 3])


@kernel
def residual_slope(curve: Curve, rivals: float) -> float:
    """−dp/dx for a retailer with K rivals whose sales respond: γ·(1 − σ) + γ·σ / (1 + K·σ/(1 − σ))."""
    return curve.own_slope + curve.cross_slope / (1 + rivals * curve.cross_slope / curve.own_slope)


@kernel
def turnover(seller: Seller, curve: Curve, price: float, demand: float) -> float:
    """The money that changes hands, against which a gain is measured."""
    paid = 1.0 if seller.cover > 0 else seller.paid_if_won
    blur = _UNRESOLVED * clip(abs(curve.willingness) / curve.own_slope, 0.0, curve.max_demand)
    worth = paid * abs(curve.willingness) + abs(seller.unit_cost)
    return worth * (demand + blur) + paid * abs(price) * demand + 1e-300


@kernel
def sales_after_move(curve: Curve, prices: Floats, own: int, price: float) -> float:
    """What one retailer would sell at another price."""
    moved, demand = prices.copy(), np.empty(len(prices))
    moved[own] = price
    purchases(curve, moved, demand)
    return float(demand[own])


@kernel
def judge(sellers: Floats, curve: Curve, play: Floats) -> float:
    """Fill in the rest of a play from its prices and sales, and return the greatest temptation.

    As the level rises, each rival starts to respond at one kink and stops at another. Between two kinks the
    demand that the rivals leave is a line, on which the best price has a closed form.
    """
    count, (willingness, steep, cross, least, most, floor, cap) = len(sellers), curve
    kinks, owners = np.empty(2 * count), np.empty(2 * count, np.int64)
    for event in range(2 * count if cross else 0):
        kink, place = play[PRICE, event % count] + steep * (least if event < count else most), event
        while place and kinks[place - 1] > kink:
            kinks[place], owners[place], place = kinks[place - 1], owners[place - 1], place - 1
        kinks[place], owners[place] = kink, event
    greatest = 0.0
    for own in range(count):
        seller = seller_at(sellers, own)
        price, sales = (
            (cap, sales_after_move(curve, play[PRICE], own, cap)) if cross else best_alone(seller, curve)
        )
        best, responding, offset, right = profit(seller, price, sales), 0.0, 0.0, np.inf
        for place in range(2 * count + 1 if cross else 0):
            if place < 2 * count and owners[place] % count == own:
                continue
            kink = clip(kinks[place], -np.inf, willingness) if place < 2 * count else np.inf
            damping, slope = 1 + responding * cross / steep, residual_slope(curve, responding)
            intercept = (willingness - cross * (count - 1) * least + offset * cross / steep) / damping
            left = clip((intercept - kink) * damping / cross, -np.inf, np.inf)
            low = clip((intercept - cap) / slope, clip(left, least, np.inf), np.inf)
            high = clip((intercept - floor) / slope, -np.inf, clip(right, -np.inf, most))
            if low <= high:
                x = best_on_line(seller, intercept, slope, low, high)
                p = clip(intercept - slope * x, floor, cap)
                if profit(seller, p, x) > best:
                    best, price, sales = profit(seller, p, x), p, x
            change = 1.0 if place < 2 * count and owners[place] < count else -1.0
            responding, offset, right = responding + change, offset + change * kink, left
        gain = clip(best - profit(seller, play[PRICE, own], play[SALES, own]), 0.0, np.inf)
        play[GAIN, own], play[REPLY, own], play[REPLY_SALES, own] = gain, price, sales
        play[TEMPTATION, own] = gain / turnover(seller, curve, play[PRICE, own], play[SALES, own])
        greatest = clip(play[TEMPTATION, own], greatest, np.inf)
    return greatest
