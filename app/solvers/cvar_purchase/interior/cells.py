"""Eliminates each cell's three variables from Newton's system, in closed form.

A cell is one slot of one scenario. With X contracted, E extra and y bought, held = X + y and
used = load + E. Its rows, in the order in which they are stored, are

    band     o ≥ used − ceiling·held,  o ≥ 0,  r ≥ floor·held − used,  r ≥ 0     every cell
    surplus  y ≥ 0,  y ≤ curtailed,  y ≤ E (or again y ≤ curtailed)               cells that may buy
    limit    used − held ≤ limit,  held − used ≤ limit                            every cell, or none

and its loss, spot·(used − held) + surplus_price·y + over_price·o + under_price·r, counts with the
scenario's weight W. Without o, r and y, a cell is a quadratic in the steps of X and E, and in W.
In the names below h stands for held, e for extra, and w for weight; d0 to d3 are the band rows' stiffnesses,
and k0 to k3 their pulls. Each variable v that appears as K·v²/2 + v·(g + cᵀu) is −(g + cᵀu)/K, by (3).
"""

from typing import NamedTuple

from app.arrays import Flags, Floats
from app.compiled import kernel


class Cells(NamedTuple):
    """The data that the kernels read. Tables have shape (scenarios, slots)."""

    spot_price: Floats
    surplus_price: Floats
    buys: Flags
    over_price: Floats
    under_price: Floats
    ceiling: float
    floor: float
    # 1 under extra_demand_only, else 0.
    link: float


class CellRows(NamedTuple):
    """One number for each row of each cell."""

    band: Floats
    surplus: Floats
    limit: Floats


@kernel
def eliminate(cells: Cells, stiffness: CellRows, curvature: Floats, slope: Floats, give: Floats) -> None:
    """Add up what the cells leave in the reduced system's matrix: (5), less c·cᵀ/K of (6) where y is free.

    `curvature` (3, slots) gains XX, XE and EE; a row of `slope` is set to a scenario's loss's
    derivatives in each X and then each E; `give` (scenarios,) is set to how fast the loss falls as W rises.
    """
    band, surplus, limit = stiffness
    ceiling, floor, link = cells.ceiling, cells.floor, cells.link
    count, slots = cells.buys.shape
    cell = buyer = 0
    for s in range(count):
        total_give = 0.0
        for t in range(slots):
            # (4): o and r go, and leave two springs in series.
            over_give = 1 / (band[4 * cell] + band[4 * cell + 1])
            under_give = 1 / (band[4 * cell + 2] + band[4 * cell + 3])
            over_share, under_share = band[4 * cell] * over_give, band[4 * cell + 2] * under_give
            over, under = over_share * band[4 * cell + 1], under_share * band[4 * cell + 3]
            wall = limit[2 * cell] + limit[2 * cell + 1] if len(limit) else 0.0
            a, b, spot = cells.over_price[t], cells.under_price[t], cells.spot_price[s, t]
            # (5)
            hh = over * ceiling * ceiling + under * floor * floor + wall
            he = -(over * ceiling + under * floor + wall)
            ee = over + under + wall
            hw = under_share * b * floor - over_share * a * ceiling - spot
            ew = over_share * a - under_share * b + spot
            ww = a * a * over_give + b * b * under_give
            if cells.buys[s, t]:
                # (6)
                tied = link * surplus[3 * buyer + 2]
                boxed = surplus[3 * buyer] + surplus[3 * buyer + 1] + (1 - link) * surplus[3 * buyer + 2]
                y_give = 1 / (hh + boxed + tied)
                yw = hw + cells.surplus_price[s, t]
                hw -= hh * yw * y_give
                ew -= (he - tied) * yw * y_give
                ww += yw * yw * y_give
                # The Schur complement as a sum over pairs of rows, since the usual difference cancels.
                above, below = (ceiling - 1) ** 2 * over, (1 - floor) ** 2 * under
                pairs = over * under * (ceiling - floor) ** 2 + (wall + tied) * (above + below)
                ee = (pairs + boxed * (ee + tied)) * y_give
                he = (he * (boxed + tied) + hh * tied) * y_give
                hh *= (boxed + tied) * y_give
                buyer += 1
            curvature[0, t] += hh
            curvature[1, t] += he
            curvature[2, t] += ee
            slope[s, t] = hw
            slope[s, slots + t] = ew
            total_give += ww
            cell += 1
        give[s] = total_give


@kernel
def condense(cells: Cells, stiffness: CellRows, pull: CellRows, force: Floats, loss: Floats) -> None:
    """Add up what the rows' pulls leave in the reduced system's right-hand side: the g of (4) and (6).

    `force` (2, slots) gains the marginal cost of X and E; `loss` (scenarios,) gains its change.
    """
    band, surplus, limit = stiffness
    ceiling, floor, link = cells.ceiling, cells.floor, cells.link
    cell = buyer = 0
    for s in range(cells.buys.shape[0]):
        total_loss = 0.0
        for t in range(cells.buys.shape[1]):
            d0, d1, d2, d3 = band[4 * cell], band[4 * cell + 1], band[4 * cell + 2], band[4 * cell + 3]
            k0, k1 = pull.band[4 * cell], pull.band[4 * cell + 1]
            k2, k3 = pull.band[4 * cell + 2], pull.band[4 * cell + 3]
            over_give, under_give = 1 / (d0 + d1), 1 / (d2 + d3)
            over, under = (k0 * d1 - k1 * d0) * over_give, (k2 * d3 - k3 * d2) * under_give
            short = pull.limit[2 * cell] - pull.limit[2 * cell + 1] if len(limit) else 0.0
            a, b = cells.over_price[t], cells.under_price[t]
            on_h = floor * under - ceiling * over - short
            on_e = over - under + short
            change = a * (k0 + k1) * over_give + b * (k2 + k3) * under_give
            if cells.buys[s, t]:
                wall = limit[2 * cell] + limit[2 * cell + 1] if len(limit) else 0.0
                over, under = d0 * d1 * over_give * ceiling, d2 * d3 * under_give * floor
                hh = over * ceiling + under * floor + wall
                yw = d2 * under_give * b * floor - d0 * over_give * a * ceiling
                yw += cells.surplus_price[s, t] - cells.spot_price[s, t]
                row = 3 * buyer
                on_y = on_h - pull.surplus[row] + pull.surplus[row + 1] + pull.surplus[row + 2]
                y = -on_y / (hh + surplus[row] + surplus[row + 1] + surplus[row + 2])
                on_h += hh * y
                on_e -= (over + under + wall) * y + link * (surplus[row + 2] * y + pull.surplus[row + 2])
                change += yw * y
                buyer += 1
            force[0, t] += on_h
            force[1, t] += on_e
            total_loss += change
            cell += 1
        loss[s] += total_loss


@kernel
def expand(
    cells: Cells, stiffness: CellRows, pull: CellRows, move: Floats, weight: Floats, step: CellRows
) -> None:
    """Set each slack's `step`, given the steps of X and E in `move` (2, slots) and the new weights.

    y follows from (6), and then the steps of o and r from (4). Here `o` and `r` are those at h = e = 0.
    """
    band, surplus, limit = stiffness
    ceiling, floor, link = cells.ceiling, cells.floor, cells.link
    cell = buyer = 0
    for s in range(cells.buys.shape[0]):
        w = weight[s]
        for t in range(cells.buys.shape[1]):
            d0, d1, d2, d3 = band[4 * cell], band[4 * cell + 1], band[4 * cell + 2], band[4 * cell + 3]
            over_give, under_give = 1 / (d0 + d1), 1 / (d2 + d3)
            o = (pull.band[4 * cell] + pull.band[4 * cell + 1] - cells.over_price[t] * w) * over_give
            r = (pull.band[4 * cell + 2] + pull.band[4 * cell + 3] - cells.under_price[t] * w) * under_give
            h, e = move[0, t], move[1, t]
            if cells.buys[s, t]:
                over, under = d0 * d1 * over_give, d2 * d3 * under_give
                row = 3 * buyer
                yy = over * ceiling * ceiling + under * floor * floor
                yy += surplus[row] + surplus[row + 1] + surplus[row + 2]
                on_y = floor * (pull.band[4 * cell + 2] - d2 * r + under * (floor * h - e))
                on_y -= ceiling * (pull.band[4 * cell] - d0 * o + over * (e - ceiling * h))
                on_y += pull.surplus[row + 1] + pull.surplus[row + 2] - pull.surplus[row]
                on_y += w * (cells.surplus_price[s, t] - cells.spot_price[s, t]) - link * surplus[row + 2] * e
                if len(limit):
                    wall = limit[2 * cell] + limit[2 * cell + 1]
                    on_y -= pull.limit[2 * cell] - pull.limit[2 * cell + 1] + wall * (e - h)
                    yy += wall
                y = -on_y / yy
                step.surplus[row] = y
                step.surplus[row + 1] = -y
                step.surplus[row + 2] = link * e - y
                h += y
                buyer += 1
            above, below = (e - ceiling * h) * over_give, (floor * h - e) * under_give
            step.band[4 * cell] = o - d1 * above
            step.band[4 * cell + 1] = o + d0 * above
            step.band[4 * cell + 2] = r - d3 * below
            step.band[4 * cell + 3] = r + d2 * below
            if len(limit):
                step.limit[2 * cell] = h - e
                step.limit[2 * cell + 1] = e - h
            cell += 1
