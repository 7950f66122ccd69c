"""The definition of the equilibrium, checked on the spec and the published numbers. It needs no witness."""

import numpy as np

from app.arrays import Floats
from app.schemas.base import Check
from app.schemas.stackelberg_retail import StackelbergRetailSpec
from app.solvers.base import check
from app.solvers.published import worst_of
from app.solvers.stackelberg_retail.certify_cells import (
    AT_BEST_PRICES,
    FINDINGS,
    TURNOVER,
    Figures,
    audit_sales,
    close_books,
)
from app.solvers.stackelberg_retail.certify_gas_bounds import bound_allocation, bound_output, scratch
from app.solvers.stackelberg_retail.certify_terms import Terms, charge, read_terms
from app.solvers.stackelberg_retail.problem import SHARE_ROUNDING, Market, Outcome

TOLERANCE = 1e-9
# A class's gain is quadratic in an error in its demand, so it is held to a finer tolerance.
CLASS_TOLERANCE = 1e-12
# The share of its revenue that a retailer may forgo under the gradient method.
GRADIENT_TOLERANCE = 1e-3
_TOLERANCES = {"bounds": 2 * SHARE_ROUNDING, "class_gain": CLASS_TOLERANCE, "flat_price": CLASS_TOLERANCE}
_NO_RIVALS = np.empty((0, 0, 0))


def certify(market: Market, outcome: Outcome) -> list[Check]:
    """No class gains from other demands, no retailer from another choice, and the accounts add up."""
    terms, (retailers, _, slots) = read_terms(market.spec, market.willingness), market.shape
    figures = Figures(*[getattr(outcome, name) for name in Figures._fields])
    ranked = np.sort(outcome.price, axis=0).transpose(1, 2, 0).copy() if terms.substitution else _NO_RIVALS
    worst, books = np.zeros((len(FINDINGS), 4)), np.zeros((6, retailers, slots))
    audit_sales(terms, figures, ranked, worst, books)
    close_books(terms, figures, worst, books)

    largest: dict[str, tuple[list[float], str]] = {}
    for (name, place), row in zip(FINDINGS, worst.tolist(), strict=True):
        if name not in largest or row[0] > largest[name][0][0]:
            largest[name] = row, place
    checks = [_auction(market.spec, outcome)]
    for name, ((fault, *at), place) in largest.items():
        iterated = terms.is_iterated and name == "price_gain"
        tolerance = GRADIENT_TOLERANCE if iterated else _TOLERANCES.get(name, TOLERANCE)
        pointer = None if fault <= tolerance else ("/retailers/{0}" + place).format(*map(int, at))
        checks.append(check(name, fault, tolerance, pointer))
    if terms.chooses_gas:
        checks.append(
            worst_of("gas_gain", "/retailers/*/gas_amount", _gas_gain(terms, outcome, books), TOLERANCE)
        )
    return checks


def _auction(spec: StackelbergRetailSpec, outcome: Outcome) -> Check:
    bids, low, high = [item.bid for item in spec.retailers], spec.auction.value_min, spec.auction.value_max
    if outcome.winner != bids.index(max(bids)):
        return check("auction", 1.0, TOLERANCE, "/auction/winner_index")
    if outcome.wholesale_price != sorted(bids)[-2]:
        return check("auction", 1.0, TOLERANCE, "/auction/price")
    errors = []
    for item, stated in zip(spec.retailers, outcome.win_probability.tolist(), strict=True):
        beats_one = min(max((item.bid - low) / (high - low), 0.0), 1.0)
        chance = beats_one ** (len(bids) - 1) if item.win_probability is None else item.win_probability
        errors.append(abs(stated - chance) / (chance + 1e-300))
    error = max(errors)
    return check("auction", error, TOLERANCE, f"/retailers/{errors.index(error)}/win_probability")


def _packed(*fields: Floats | float) -> Floats:
    return np.ascontiguousarray(np.stack(np.broadcast_arrays(*fields), axis=-1))


def _gas_gain(terms: Terms, outcome: Outcome, books: Floats) -> Floats:
    """By retailer and slot, a bound on the gain from other gas, shares and prices, over turnover."""
    targets = books[AT_BEST_PRICES] + TOLERANCE / 2 * books[TURNOVER]
    if not np.isfinite(targets).all():
        return np.where(np.isfinite(targets), 0.0, np.inf)
    item, willingness, price, demand = (
        terms.classes[:, None],
        terms.willingness,
        outcome.price[0],
        outcome.demand[0],
    )
    # Bounds hold a stepped class at its price and its demand.
    floor = np.where(item["is_stepped"], price, item["min_price"])
    cap = np.where(np.isnan(item["max_price"]), np.maximum(willingness, floor), item["max_price"])
    least, most = (np.where(item["is_stepped"], demand, item[name]) for name in ("min_demand", "max_demand"))
    curves = _packed(willingness, item["slope"], least, most, floor, np.where(item["is_stepped"], price, cap))
    won = outcome.win_probability[:, None]
    margins = _packed(won, terms.classes["kept"], outcome.wholesale_price, terms.classes["shortfall"])

    shares = terms.classes["most_share"].copy()
    peak = np.clip((willingness - floor) / item["slope"], least, most).max(axis=1)
    is_free = terms.classes["least_share"][0] < shares[0]
    needed = (
        peak.sum() if is_free else (peak[shares > 0] / np.maximum(shares[shares > 0], 1e-18)).max(initial=0)
    )
    offers, bound = _offers(terms, needed), np.full(targets.shape, -np.inf)
    stack, splits = scratch(len(curves))
    if is_free:
        bound_allocation(margins, curves, offers, targets, stack, splits, bound)
    else:
        bound_output(margins, curves, shares, offers, targets, stack, bound)
    return np.asarray((bound - books[AT_BEST_PRICES]) / books[TURNOVER])


def _offers(terms: Terms, needed: float) -> Floats:
    """For each gas step that is open: its least and most output, the bill at the least, and its unit price.

    Output beyond `needed` serves nobody, so a last step without an edge ends there.
    """
    (first, end, all_units), per_kg = terms.gas_table, terms.energy_per_kg
    if terms.least_gas == terms.most_gas:
        output = terms.most_gas * per_kg
        return np.array([[output, output, charge(terms.steps, terms.gas_table, terms.most_gas)[0], 0.0]])
    upper, price = terms.steps[first:end].T
    lower = np.append(0.0, upper[:-1])
    opening = price * lower if all_units else np.append(0.0, np.cumsum(price[:-1] * np.diff(lower)))
    most = np.where(np.isinf(upper), np.maximum(needed, lower * per_kg), upper * per_kg)
    return _packed(lower * per_kg, most, opening, price / per_kg)
