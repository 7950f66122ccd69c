"""What a direct deal is worth to each player, which is all that the searches need of the game.

A deal has three quoted payments: y_s = E·s, y_g = E·g and y_h = Q·h. The user accepts it while
y_s + y_g + y_h ≤ room. Against no deal, the players then gain

    supplier:  supplier + y_s − y_g − y_h
    grid:      grid + 2·y_g
    heating:   heating + 2·y_h
"""

from fractions import Fraction
from typing import NamedTuple

from app.schemas.tripartite_nash import Outcome
from app.solvers.tripartite_nash.problem import Game


class Stakes(NamedTuple):
    room: Fraction
    supplier: Fraction
    grid: Fraction
    heating: Fraction


def fallback(game: Game) -> Outcome:
    """How the user buys without a deal. No quote changes it."""
    piped, electric = game.heat * game.heating.retail_price, game.heater_power * game.grid.retail_price
    return "utilities" if piped <= electric else "electric_heating"


def stakes(game: Game) -> list[Stakes]:
    """The stakes of a deal with each supplier."""
    grid, heating, heat = game.grid, game.heating, game.heat
    piped, heater_power = (heat, 0) if fallback(game) == "utilities" else (0, game.heater_power)
    heat_bill = piped * heating.retail_price + heater_power * grid.retail_price
    return [
        Stakes(
            room=power * grid.retail_price + heat_bill - heat * supplier.heat_price,
            supplier=heat * (supplier.heat_price - heating.buyback_price) - power * grid.buyback_price,
            grid=power * (grid.buyback_price - grid.retail_price)
            + heater_power * (grid.cost - grid.retail_price),
            heating=heat * (heating.buyback_price - heating.cost)
            + piped * (heating.cost - heating.retail_price),
        )
        for supplier, power in zip(game.suppliers, game.deal_power, strict=True)
    ]
