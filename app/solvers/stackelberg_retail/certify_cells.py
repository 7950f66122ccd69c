"""The certificate's pass over every retailer, class and slot, compiled so that it builds no large arrays.

Each fault is a share of the amounts in its own cell, so that a large class cannot hide an error in a small
one, and no unit matters. `worst` has a row (fault, retailer, class, slot) for each of FINDINGS.
"""

from typing import NamedTuple

import numpy as np

from app.arrays import Floats
from app.compiled import kernel
from app.solvers.stackelberg_retail.certify_choices import class_gain, cut_costs, outside
from app.solvers.stackelberg_retail.certify_prices import (
    clip,
    expected_profit,
    most_against_rivals,
    most_alone,
)
from app.solvers.stackelberg_retail.certify_terms import Terms, charge

_CELL = "/classes/{1}/%s/{2}"
# The check that each finding belongs to, and its place within a retailer's record.
FINDINGS = (
    *(("bounds", _CELL % name) for name in ("price", "demand", "flat_demand", "gas_share", "interruption")),
    ("bounds", "/gas_amount/{2}"),
    ("bounds", "/classes"),
    ("class_gain", _CELL % "demand"),
    ("price_gain", _CELL % "price"),
    ("interruption_gain", _CELL % "interruption"),
    *(("accounts", _CELL % name) for name in ("welfare", "price", "demand")),
    ("accounts", "/profit_by_slot/{2}"),
    ("accounts", "/profit"),
    ("flat_price", "/classes/{1}/flat_price"),
    ("flat_price", _CELL % "flat_demand"),
)
_PRICE, _DEMAND, _FLAT_BOUNDS, _SHARE, _CUT, _GAS, _SHARES, _CLASS_GAIN, _PRICE_GAIN, _CUT_GAIN = range(10)
_WELFARE, _STEPPED_PRICE, _STEPPED_DEMAND, _SLOT_PROFIT, _PROFIT, _FLAT_PRICE, _FLAT_GAIN = range(10, 17)
# The books, by retailer and slot. The first three have the gas bill, and the last two what no price or gas
# changes: interruptions and the service.
_EARNED, AT_BEST_PRICES, TURNOVER, _FIXED, _FIXED_SIZE, _SHARED_OUT = range(6)

# Demand follows from a difference of prices, so that rounding leaves about 1e-14 of its full range
# unresolved. Counting this share of the range as turnover allows for that at a tolerance of 1e-9.
_UNRESOLVED = 1e-5
# Where the gradient method's gain is a share of revenue, this share of turnover allows for the same.
_ROUNDING_AS_REVENUE = 1e-6
_TINY = 1e-300

Place = tuple[int, int, int]


class Figures(NamedTuple):
    """The numbers of an Outcome, in a form that compiled code takes."""

    wholesale_price: float
    win_probability: Floats
    profit: Floats
    profit_by_slot: Floats
    gas_amount: Floats
    flat_price: Floats
    price: Floats
    demand: Floats
    welfare: Floats
    flat_demand: Floats
    gas_share: Floats
    interruption: Floats


@kernel
def _note(worst: Floats, row: int, at: Place, fault: float, size: float) -> None:
    """Keep the largest fault as a share of its size. One that cannot be computed is infinite."""
    share = fault / (size + _TINY) if size < np.inf and not np.isnan(fault) else np.inf
    if share > worst[row, 0]:
        worst[row, 0], (worst[row, 1], worst[row, 2], worst[row, 3]) = share, at


@kernel
def audit_sales(terms: Terms, figures: Figures, ranked: Floats, worst: Floats, books: Floats) -> None:
    """Check each cell and add it to the books. Under rivalry, `ranked` has each game's prices in order."""
    retailers, classes, slots = figures.price.shape
    alike, wholesale, steps = terms.substitution, figures.wholesale_price, terms.steps
    for index in range(classes):
        item, totals = terms.classes[index], np.zeros((2, slots))
        slope, least, most, floor = item["slope"], item["min_demand"], item["max_demand"], item["min_price"]
        table, shortfall = (item["first_step"], item["end_step"], item["all_units"]), item["shortfall"]
        for retailer in range(retailers if alike else 0):
            for slot in range(slots):
                totals[0, slot] += figures.demand[retailer, index, slot]
                totals[1, slot] += figures.flat_demand[retailer, index, slot]
        for retailer in range(retailers):
            won, flat = figures.win_probability[retailer], figures.flat_price[retailer, index]
            service, summed, dearest = np.log(terms.service[retailer, 0]), 0.0, 0.0
            for slot in range(slots):
                at, willingness = (retailer, index, slot), terms.willingness[index, slot]
                p, x, share, cut = (
                    figures.price[at],
                    figures.demand[at],
                    figures.gas_share[at],
                    figures.interruption[at],
                )
                cap = clip(willingness, floor, np.inf) if np.isnan(item["max_price"]) else item["max_price"]
                case = (won, item["kept"], wholesale, shortfall, willingness, slope, least, most, floor, cap)
                _note(worst, _DEMAND, at, *outside(x, least, most))
                _note(worst, _FLAT_BOUNDS, at, *outside(figures.flat_demand[at], least, most))
                _note(worst, _SHARE, at, *outside(share, item["least_share"], item["most_share"]))
                _note(worst, _CUT, at, *outside(cut, item["least_cut"], item["most_cut"]))

                cover = share * figures.gas_amount[retailer, slot] * terms.energy_per_kg
                best = earned = expected_profit(case, p, x, cover)
                last_unit = next_unit = p
                if item["is_stepped"]:
                    paid, last_unit, next_unit = charge(steps, table, x)
                    mean = paid / x if x > 0 else last_unit
                    _note(worst, _STEPPED_PRICE, at, abs(p - mean), abs(mean) + abs(steps[table[0], 1]))
                    # The class's utility is symmetric and strictly concave, so every retailer sells the same.
                    _note(worst, _STEPPED_DEMAND, at, abs(x - figures.demand[0, index, slot]), abs(x))
                else:
                    _note(worst, _PRICE, at, *outside(p, floor, cap))
                    own = 0
                    while alike and ranked[index, slot, own] < p:
                        own += 1
                    best = (
                        most_against_rivals(case, alike, ranked[index, slot], own, cover)
                        if alike
                        else most_alone(case, cover)
                    )
                    best = clip(best, earned, np.inf)
                _note(
                    worst,
                    _CLASS_GAIN,
                    at,
                    *class_gain(case, alike, x, totals[0, slot], last_unit, next_unit),
                )
                _note(
                    worst,
                    _FLAT_GAIN,
                    at,
                    *class_gain(case, alike, figures.flat_demand[at], totals[1, slot], flat, flat),
                )

                crowding = slope * alike * totals[0, slot]
                blur = (
                    _UNRESOLVED
                    * clip(abs(willingness) + crowding, 0.0, most * slope * (1 - alike))
                    / (slope * (1 - alike))
                )
                takings = (abs(willingness) + abs(p)) * abs(x) + abs(willingness) * blur
                # Without gas, a retailer takes money only if it wins, however unlikely that is.
                turnover = takings * (1.0 if cover > 0 or terms.chooses_gas else won) + abs(best)
                turnover += (won * abs(wholesale) + (1 - won) * shortfall) * (abs(x) + blur)
                revenue = abs(p) * (won * item["kept"] * x + (1 - won) * (cover if cover < x else x))
                _note(
                    worst,
                    _PRICE_GAIN,
                    at,
                    best - earned,
                    abs(revenue) + _ROUNDING_AS_REVENUE * turnover if terms.is_iterated else turnover,
                )
                welfare = (willingness - p - (slope * (1 - alike) * x + crowding) / 2) * x + service
                _note(
                    worst,
                    _WELFARE,
                    at,
                    abs(figures.welfare[at] - welfare),
                    takings + abs(welfare) + abs(service),
                )

                books[_EARNED, retailer, slot] += earned
                books[AT_BEST_PRICES, retailer, slot] += best
                books[TURNOVER, retailer, slot] += turnover
                books[_SHARED_OUT, retailer, slot] += share
                summed, dearest = summed + p, clip(abs(p), dearest, np.inf)
                if table[0] and not item["is_stepped"]:
                    cost, cheapest, size = cut_costs(
                        steps, table, item["least_cut"], item["most_cut"], case, cut
                    )
                    _note(worst, _CUT_GAIN, at, item["honoured"] * (cost - cheapest), item["honoured"] * size)
                    fee = won * (1 - item["honoured"]) * item["breach_fee"]
                    books[_FIXED, retailer, slot] += fee - item["honoured"] * cost
                    books[_FIXED_SIZE, retailer, slot] += fee + item["honoured"] * size
            # A plain sum's rounding grows with the number of slots.
            _note(
                worst,
                _FLAT_PRICE,
                (retailer, index, 0),
                abs(flat - summed / slots),
                dearest * (1 + slots / 1000),
            )


@kernel
def close_books(terms: Terms, figures: Figures, worst: Floats, books: Floats) -> None:
    """Take the gas bill and e·k²/2 off each slot's books, and compare them with the stated profits."""
    for retailer in range(books.shape[1]):
        service = terms.service[retailer, 1] * terms.service[retailer, 0] ** 2 / 2
        total = total_size = 0.0
        for slot in range(books.shape[2]):
            at, amount = (retailer, 0, slot), figures.gas_amount[retailer, slot]
            _note(worst, _GAS, at, *outside(amount, terms.least_gas, terms.most_gas))
            _note(worst, _SHARES, at, *outside(books[_SHARED_OUT, retailer, slot], 0.0, 1.0))
            paid = charge(terms.steps, terms.gas_table, amount)[0]
            books[AT_BEST_PRICES, retailer, slot] -= paid
            books[TURNOVER, retailer, slot] += abs(paid) + _TINY
            profit = books[_EARNED, retailer, slot] - paid + books[_FIXED, retailer, slot] - service
            size = books[TURNOVER, retailer, slot] + books[_FIXED_SIZE, retailer, slot] + service
            _note(worst, _SLOT_PROFIT, at, abs(figures.profit_by_slot[retailer, slot] - profit), size)
            total, total_size = total + profit, total_size + size
        _note(worst, _PROFIT, (retailer, 0, 0), abs(figures.profit[retailer] - total), total_size)
