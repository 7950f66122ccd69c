"""For the certificate: the bills and payoffs a second time, as tables of linear forms.

Once the user's option is fixed, its bill and every payoff are linear in the quotes. A form is a weight for
each player's quote and then a constant, so a profile is a column of quotes with a 1 beneath. The ledger
computes the figures that are published; these forms, which share no rule with it, check them.
"""

import math
from collections.abc import Sequence
from itertools import chain

import numpy as np

from app.arrays import Floats, Integers
from app.solvers.tripartite_nash.problem import (
    Game,
    Network,
    Point,
    Settled,
    Supplier,
    Wholes,
    common_denominator,
    nearest_floats,
    times,
    whole_type,
)


class Forms:
    """`bill` is indexed by option, and `payoff` by player and option. Prices and money are whole."""

    def __init__(self, game: Game, points: Sequence[Point] = ()) -> None:
        energies = [game.power, game.heat, game.heater_power, *game.outputs]
        per_energy = common_denominator(energies)
        power, heat, heater_power, *outputs = (times(energy, per_energy) for energy in energies)
        self.per_price = common_denominator(
            chain(*game.suppliers, game.grid, game.heating, *game.quotes, *points)
        )
        if not game.discrete:
            # So fine that the quotes at which the user switches are whole.
            self.per_price *= math.lcm(min(power, *outputs), heat)
        self.per_money = self.per_price * per_energy

        suppliers = [Supplier(*self._whole(supplier)) for supplier in game.suppliers]
        grid, heating = Network(*self._whole(game.grid)), Network(*self._whole(game.heating))
        n = len(suppliers)
        *s, g, h, one = np.identity(n + 3, dtype=object)
        # Indexed by supplier and option: the power and the heat that are dealt.
        chosen = np.identity(n + 2, dtype=object)[:n, :, None]
        e, q = [min(power, output) * own for output, own in zip(outputs, chosen, strict=True)], heat * chosen
        power_sold = np.array([*[power] * (n + 1), power + heater_power], dtype=object)[:, None] - sum(e)
        heat_sold = np.array([*[0] * n, heat, 0], dtype=object)[:, None]

        bill = (power_sold * grid.retail_price + heat_sold * heating.retail_price) * one
        payoffs = []
        for i, (supplier, output) in enumerate(zip(suppliers, outputs, strict=True)):
            bill += e[i] * (s[i] + g) + q[i] * (supplier.heat_price * one + h)
            unsold = (output - e[i]) * grid.buyback_price + (heat - q[i]) * heating.buyback_price
            costs = supplier.power_cost * output + supplier.heat_cost * heat
            payoffs.append(
                e[i] * (s[i] - g) + q[i] * (supplier.heat_price * one - h) + (unsold - costs) * one
            )
        for company, fee, dealt, sold, made in (
            (grid, g, sum(e), power_sold, sum(outputs)),
            (heating, h, sum(q), heat_sold, n * heat),
        ):
            retail, buyback, cost = company
            payoffs.append(
                2 * dealt * fee + ((retail - cost) * sold + (cost - buyback) * (made - dealt)) * one
            )

        ranges = [self._whole(quotes) for quotes in game.quotes]
        highest = max(chain(*ranges, *map(self._whole, points), [1]))
        forms = np.array([bill, *payoffs])
        sizes = np.abs(forms).max(axis=(0, 1))
        self.dtype = whole_type(8 * (highest * sizes[:-1].sum() + sizes[-1]))
        self.bill: Wholes = forms[0].astype(self.dtype)
        self.payoff: Wholes = forms[1:].astype(self.dtype)
        # In the continuous game, every whole quote is allowed.
        self.low, self.high, self.step = np.array(
            [(low, high, step or 1) for low, high, step in ranges], dtype=self.dtype
        ).T

    def at_points(self, points: Sequence[Point]) -> Wholes:
        """The profiles of points that the forms were made for."""
        return np.array([[*self._whole(point), 1] for point in points], dtype=self.dtype).T

    def at_steps(self, steps: Integers) -> Wholes:
        """The profiles whose quotes lie so many steps above each player's lowest."""
        quotes = self.low[:, None] + self.step[:, None] * steps
        return np.vstack([quotes, np.ones_like(quotes[:1])])

    def payoff_of(self, player: int, profiles: Wholes, option: Integers) -> Wholes:
        payoff: Wholes = np.einsum("ij,ji->i", self.payoff[player].take(option, axis=0), profiles)
        return payoff

    def moves(self, player: int, profiles: Wholes) -> tuple[Wholes, Wholes]:
        """Quotes among which the player's best lies, and its gain by each. Both are (moves, profiles).

        Each other bill bounds the quotes that lead to an option from one side, so they form an interval, and
        no payoff falls as the player's own quote rises within it. The moves are the intervals' upper ends.
        """
        bills = self.bill @ profiles
        present = self.payoff_of(player, profiles, bills.argmin(axis=0))
        low, step, slopes = self.low[player], self.step[player], self.bill[:, [player]]
        last, options = (self.high[player] - low) // step, np.arange(len(bills))
        at_lowest, moved = bills - slopes * (profiles[player] - low), profiles.copy()
        # An option whose bill the player does not raise lasts to the end of its range, if it is taken at all.
        moved[player] = self.high[player]
        taken = (at_lowest + slopes * (self.high[player] - low)).argmin(axis=0)
        quotes, gains = [moved[player].copy()], [self.payoff_of(player, moved, taken) - present]
        for option in np.flatnonzero(slopes):
            # After k steps the user takes this option if k·rise ≤ lead against all; ties go to the earlier.
            rise = (slopes[option] - slopes) * step
            lead = at_lowest - at_lowest[option] - (options < option)[:, None]
            losing = rise[:, 0] > 0
            highest = np.maximum((lead[losing] // rise[losing]).min(axis=0, initial=last), 0)
            moved[player] = low + step * highest
            is_possible = (highest * rise <= lead).all(axis=0)
            quotes.append(moved[player].copy())
            gains.append(np.where(is_possible, self.payoff[player, option] @ moved - present, 0))
        return np.array(quotes), np.array(gains)

    def best_gain(self, profiles: Wholes) -> Floats:
        """The most that any one player gains by deviating from each profile, in currency."""
        gains = np.vstack([self.moves(player, profiles)[1] for player in range(len(self.payoff))])
        return nearest_floats(gains.max(axis=0, initial=0), self.per_money)

    def payments(self, profiles: Wholes) -> Floats:
        """E·s + E·g + Q·h: the part of the first supplier's bill that is quoted, in currency."""
        return nearest_floats(self.bill[0, :-1] @ profiles[:-1], self.per_money)

    def settle(self, profiles: Wholes) -> Settled:
        bills = self.bill @ profiles
        option = bills.argmin(axis=0)
        payoffs = np.array([self.payoff_of(player, profiles, option) for player in range(len(self.payoff))])
        return Settled(
            quotes=nearest_floats(profiles[:-1], self.per_price),
            option=option,
            user_cost=nearest_floats(bills.min(axis=0), self.per_money),
            payoffs=nearest_floats(payoffs, self.per_money),
        )

    def _whole(self, prices: Point) -> list[int]:
        return [times(price, self.per_price) for price in prices]
