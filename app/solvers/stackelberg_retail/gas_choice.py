"""The retailers' choice of gas, of its shares, or of both: a global optimum in each slot."""

import numpy as np

from app.arrays import Floats
from app.language import say
from app.schemas.base import SMALLEST
from app.schemas.steps import StepTable
from app.solvers.base import Context
from app.solvers.stackelberg_retail.gas_arcs import MATCHED, TOP_SURPLUS, Arcs, Curves, gas_arcs
from app.solvers.stackelberg_retail.gas_search import search_allocation, search_output
from app.solvers.stackelberg_retail.pricing import Games
from app.solvers.stackelberg_retail.problem import Market

_CELLS_AT_ONCE = 512


def choose_gas(
    market: Market, table: StepTable, games: Games, price: Floats, demand: Floats, context: Context
) -> tuple[Floats, Floats]:
    """Each retailer's kg of gas by slot, and its shares by class and slot.

    `price` and `demand` are the best without gas, from which each class's profit is measured.
    """
    (retailers, classes, slots), items = market.shape, market.classes
    curves, shares = _curves(market, price[0].T, demand[0].T), items["gas_share"]
    is_free = bool(np.isnan(shares[0]))
    least, most, offers = _offers(market, table, curves, None if is_free else shares)
    chosen, cover = np.zeros((retailers * slots, 2)), np.zeros((retailers * slots, classes))
    for start in range(0, len(chosen), _CELLS_AT_ONCE):
        context.require_time()
        context.progress(start / len(chosen), say("choosing gas"))
        batch = slice(start, min(start + _CELLS_AT_ONCE, len(chosen)))
        retailer, slot = np.divmod(np.arange(batch.start, batch.stop), slots)
        won = games.chance[retailer, None]
        paid = won * items["revenue_kept"]
        cost = won * games.wholesale_price + (1 - won) * items["shortfall_compensation"]
        arcs = gas_arcs(paid, 1 - won, cost, Curves(*(values[slot] for values in curves)))
        dry = (paid * price[retailer, :, slot] - cost) * demand[retailer, :, slot]
        arcs = arcs._replace(value=arcs.value - dry[..., None])
        if is_free:
            packed, state = np.ascontiguousarray(np.stack(arcs, axis=-1)), np.zeros(classes, np.int64)
            search_allocation(packed, *_fills(arcs), offers, state, chosen[batch], cover[batch])
        else:
            packed = np.ascontiguousarray(np.stack(arcs, axis=-1)[:, shares > 0])
            path, sums = np.zeros(classes + 1, np.int64), np.zeros((classes + 1, len(arcs)))
            search_output(packed, shares[shares > 0], offers, path, sums, chosen[batch])
    output, step = chosen[:, 0], chosen[:, 1].astype(np.int64)
    # An amount at a step's edge must be that edge exactly: under all_units the bill jumps there.
    amount = np.clip(output / market.energy_per_kg, least[step], most[step])
    amount = np.select(
        [output <= offers[step, 0], output >= offers[step, 1]], [least[step], most[step]], amount
    ).reshape(retailers, slots)
    if not is_free:
        return amount, shares[:, None]
    whole = np.maximum(np.maximum(output, cover.sum(axis=1)), np.finfo(float).tiny)
    return amount, (np.maximum(cover, 0) / whole[:, None]).reshape(retailers, slots, classes).swapaxes(1, 2)


def _curves(market: Market, price: Floats, demand: Floats) -> Curves:
    """The curves by slot and class, with each stepped class held by its bounds at its price and demand."""
    items, willingness = market.classes, market.willingness.T
    cap = np.where(
        np.isnan(items["max_price"]), np.maximum(willingness, items["min_price"]), items["max_price"]
    )
    bounds = (items["min_demand"], items["max_demand"], items["min_price"], cap)
    pins = zip((demand, demand, price, price), bounds, strict=True)
    slope = np.broadcast_to(items["slope"], willingness.shape)
    return Curves(willingness, slope, *(np.where(items["is_stepped"], pin, bound) for pin, bound in pins))


def _offers(
    market: Market, table: StepTable, curves: Curves, shares: Floats | None
) -> tuple[Floats, Floats, Floats]:
    """The least and most kg of each gas step that is open to a retailer, and the steps in terms of output."""
    gas, per_kg = market.spec.gas, market.energy_per_kg
    if gas and gas.amount is not None:
        least = most = np.array([gas.amount])
        return least, most, np.column_stack([least * per_kg, most * per_kg, [0.0], [0.0]])
    least, most = table.least_amounts(), table.upper.copy()
    if np.isinf(most[-1]):
        # An open table ends, in effect, where gas covers all that any class could buy.
        peak = curves.demand_at(curves.min_price).max(axis=0)
        output = peak.sum() if shares is None else ((shares > 0) * peak / np.maximum(shares, SMALLEST)).max()
        most[-1] = max(output / per_kg, 2 * table.lower[-1])
    offers = np.column_stack([least * per_kg, most * per_kg, table.opening_bills(), table.prices / per_kg])
    return least, most, offers


def _fills(arcs: Arcs) -> tuple[Floats, Floats]:
    """The marginal values of gas at which a matched class starts or stops taking more, highest first, and
    at each of them every class's (gas, profit) when it is dry, matched and captive."""
    start, end, value, slope, curvature = (values[:, None, :, MATCHED] for values in arcs)
    # An arc too straight for its ends' slopes to differ still needs two distinct marginal values.
    last_slope = np.minimum(slope + 2 * curvature * (end - start), np.nextafter(slope, -np.inf))
    rates = -np.sort(-np.concatenate([slope, last_slope], axis=2)[:, 0], axis=1)
    taken = (end - start) * ((slope - np.clip(rates[..., None], last_slope, slope)) / (slope - last_slope))
    fills = np.zeros((*taken.shape, 3, 2))
    fills[..., 1, 0], fills[..., 1, 1] = start + taken, value + (slope + curvature * taken) * taken
    start, end, value, _, _ = (values[:, None, :, TOP_SURPLUS] for values in arcs)
    fills[..., 2, 0], fills[..., 2, 1] = np.where(start < end, start, 0), value
    return np.ascontiguousarray(rates), fills
