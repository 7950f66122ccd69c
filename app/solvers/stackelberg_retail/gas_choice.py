"""The retailers' choice of gas, of its shares, or of both: a global optimum in each slot."""

import numpy as np

from app.arrays import Floats
from app.solvers.base import Context
from app.solvers.stackelberg_retail.gas_arcs import MATCHED, TOP_SURPLUS, Arcs, gas_arcs
from app.solvers.stackelberg_retail.gas_search import search_allocation, search_output
from app.solvers.stackelberg_retail.market import Curves, Market, Turbine
from app.solvers.stackelberg_retail.pricing import Margin, best_price

_CELLS_AT_ONCE = 512


def choose_gas(
    market: Market, turbine: Turbine, margin: Margin, curves: Curves, context: Context
) -> tuple[Floats, Floats]:
    """Each retailer's kg of gas by slot, and its shares by class and slot.

    In `curves`, a stepped class is pinned by its bounds to its price and its demand.
    """
    retailers, classes, slots = market.shape
    least, most, offers = _offers(turbine)
    curves = Curves(*(np.broadcast_to(values, (classes, slots)).T for values in curves))
    chosen, cover = np.zeros((retailers * slots, 2)), np.zeros((retailers * slots, classes))
    for start in range(0, len(chosen), _CELLS_AT_ONCE):
        context.require_time()
        context.progress(start / len(chosen), "choosing gas")
        batch = slice(start, min(start + _CELLS_AT_ONCE, len(chosen)))
        retailer, slot = np.divmod(np.arange(batch.start, batch.stop), slots)
        own_margin, own_curves = margin.take(np.s_[retailer, :, 0]), curves.take(slot)
        arcs = _arcs_above_dry(own_margin, own_curves)
        if market.gas_shares is None:
            table, state = np.ascontiguousarray(np.stack(arcs, axis=-1)), np.zeros(classes, np.intp)
            search_allocation(table, *_fills(arcs), offers, state, chosen[batch], cover[batch])
        else:
            served = np.flatnonzero(market.gas_shares)
            table = np.ascontiguousarray(np.stack(arcs, axis=-1)[:, served])
            path, sums = np.zeros(classes + 1, np.intp), np.zeros((classes + 1, len(arcs)))
            search_output(table, market.gas_shares[served, 0], offers, path, sums, chosen[batch])
    output, step = chosen[:, 0], chosen[:, 1].astype(np.intp)
    # An amount at a step's edge must be that edge exactly: under all_units the bill jumps there.
    amount = np.clip(output / turbine.energy_per_kg, least[step], most[step])
    amount = np.select(
        [output <= offers[step, 0], output >= offers[step, 1]], [least[step], most[step]], amount
    )
    if market.gas_shares is not None:
        return amount.reshape(retailers, slots), market.gas_shares[None]
    whole = np.maximum(np.maximum(output, cover.sum(axis=1)), np.finfo(float).tiny)
    shares = (np.maximum(cover, 0) / whole[:, None]).reshape(retailers, slots, classes)
    return amount.reshape(retailers, slots), np.ascontiguousarray(shares.transpose(0, 2, 1))


def _offers(turbine: Turbine) -> tuple[Floats, Floats, Floats]:
    """The least and most kg of each gas step that is open to a retailer, and the steps in terms of output."""
    table, per_kg = turbine.table, turbine.energy_per_kg
    if turbine.amount is not None:
        least = most = np.array([turbine.amount])
        return least, most, np.column_stack([least * per_kg, most * per_kg, [0.0], [0.0]])
    least, most = table.least_amounts(), np.minimum(table.upper, turbine.most)
    offers = np.column_stack([least * per_kg, most * per_kg, table.opening_bills(), table.prices / per_kg])
    return least, most, offers


def _arcs_above_dry(margin: Margin, curves: Curves) -> Arcs:
    """The arcs, with each class's profit measured from what it earns without gas."""
    no_gas = np.zeros(1)
    arcs = gas_arcs(margin, curves)
    dry = margin.profit(*best_price(margin, curves, no_gas), no_gas)
    return arcs._replace(value=arcs.value - dry[..., None])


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
