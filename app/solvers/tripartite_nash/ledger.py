"""The rules of the game as they are defined, in integers, for many profiles at once.

Nothing here knows where equilibria lie. It settles the profiles that the searches find, and judges the
spec's own. The certificate does not use it.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain

import numpy as np

from app.arrays import Floats, Integers
from app.solvers.tripartite_nash.problem import (
    GRID,
    HEATING,
    ROUNDING,
    Game,
    Judged,
    Network,
    Point,
    Settled,
    Supplier,
    Wholes,
    common_denominator,
    nearest_floats,
    rounded,
    times,
    whole_type,
)


class Ledger:
    """Bills and payoffs, in units so small that every price, quantity and sum of money is whole."""

    def __init__(self, game: Game, points: Sequence[Point] = ()) -> None:
        energies = [game.power, game.heat, game.heater_power, *game.outputs]
        prices = [*chain(*game.suppliers, game.grid, game.heating, *game.quotes, *points)]
        energy_scale = common_denominator(energies)
        power, heat, heater, *outputs = amounts = [times(energy, energy_scale) for energy in energies]
        deals = [min(power, output) for output in outputs]
        # In the continuous game, a quote at which two bills cross must be whole too.
        self.price_scale = common_denominator(prices) * (1 if game.discrete else math.lcm(heat, *deals))
        self.money_scale = self.price_scale * energy_scale
        largest_price = max(abs(times(price, self.price_scale)) for price in prices)
        self.dtype = whole_type(16 * (largest_price + 1) * sum(amounts))

        self._heat, self._outputs = heat, outputs
        self._suppliers = [Supplier(*self._whole(supplier)) for supplier in game.suppliers]
        self._grid, self._heating = Network(*self._whole(game.grid)), Network(*self._whole(game.heating))
        self._ranges = [self._whole(quotes) for quotes in game.quotes]
        # What changes hands under each of the user's options.
        self._deal_power = self._array([*deals, 0, 0])
        self._deal_heat = self._array([*(heat for _ in deals), 0, 0])
        self._retail_power = self._array([*(power - deal for deal in deals), power, power + heater])
        self._retail_heat = self._array([*(0 for _ in deals), heat, 0])
        self._unquoted = (
            self._deal_heat * self._array([*(supplier.heat_price for supplier in self._suppliers), 0, 0])
            + self._retail_power * self._grid.retail_price
            + self._retail_heat * self._heating.retail_price
        )

    def quotes_at(self, points: Sequence[Point]) -> Wholes:
        """The quotes of points that the ledger was made for."""
        return self._array([self._whole(point) for point in points]).reshape(-1, len(self._ranges)).T

    def quotes_on_grid(self, steps: Integers) -> Wholes:
        """The quotes that lie so many steps above each player's lowest."""
        low, _, step = self._array(self._ranges).T[:, :, None]
        quotes: Wholes = low + step * steps
        return quotes

    def bills(self, quotes: Wholes) -> Wholes:
        """The user's bill, with a row for each option."""
        power, heat = self._deal_power[:GRID, None], self._heat
        bills = np.repeat(self._unquoted[:, None], quotes.shape[1], axis=1)
        bills[:GRID] += power * (quotes[:GRID] + quotes[GRID]) + heat * quotes[HEATING]
        return bills

    def payoff(self, player: int, quotes: Wholes, option: Integers) -> Wholes:
        """A player's payoff when the user takes `option`. Both sides of a deal pay each fee."""
        power, heat = self._deal_power[option], self._deal_heat[option]
        suppliers, grid, heating = len(self._suppliers), self._grid, self._heating
        if player == suppliers:
            bought_back = sum(self._outputs) - power
            return _network_payoff(grid, power * quotes[GRID], self._retail_power[option], bought_back)
        if player > suppliers:
            bought_back = suppliers * self._heat - heat
            return _network_payoff(heating, heat * quotes[HEATING], self._retail_heat[option], bought_back)
        supplier, output, chosen = self._suppliers[player], self._outputs[player], option == player
        power, heat = power * chosen, heat * chosen
        payoff: Wholes = (
            power * (quotes[player] - quotes[GRID])
            + heat * (supplier.heat_price - quotes[HEATING])
            + (output - power) * grid.buyback_price
            + (self._heat - heat) * heating.buyback_price
            - (supplier.power_cost * output + supplier.heat_cost * self._heat)
        )
        return payoff

    def payoffs(self, quotes: Wholes, option: Integers) -> Wholes:
        return np.array([self.payoff(player, quotes, option) for player in range(len(quotes))])

    def settle(self, quotes: Wholes) -> Settled:
        bills = self.bills(quotes)
        option = bills.argmin(axis=0)
        payoffs = self.payoffs(quotes, option)
        return Settled(self.prices(quotes), option, self.money(bills.min(axis=0)), self.money(payoffs))

    def best_deviations(self, quotes: Wholes) -> tuple[Wholes, Wholes]:
        """Each player's best quote while the others keep theirs, and what it gains by it."""
        bills = self.bills(quotes)
        present = self.payoffs(quotes, bills.argmin(axis=0))
        best_quotes, best = quotes.copy(), present.copy()
        for player in range(len(quotes)):
            moved = quotes.copy()
            for candidate in self._candidates(player, quotes[player], bills):
                moved[player] = candidate
                payoff = self.payoff(player, moved, self.bills(moved).argmin(axis=0))
                np.copyto(best_quotes[player], moved[player], where=payoff > best[player])
                np.maximum(best[player], payoff, out=best[player])
        return best_quotes, best - present

    def quoted_payments(self, quotes: Wholes) -> Floats:
        """The part of a deal's bill that the quotes make up, at its largest over the suppliers."""
        return self.money((self.bills(quotes) - self._unquoted[:, None]).max(axis=0))

    def prices(self, quotes: Wholes) -> Floats:
        return nearest_floats(quotes, self.price_scale)

    def money(self, sums: Wholes) -> Floats:
        return nearest_floats(sums, self.money_scale)

    def _candidates(self, player: int, quote: Wholes, bills: Wholes) -> Iterator[Wholes | int]:
        """Quotes among which the player's best one lies.

        While the user keeps to one option, a payoff does not fall as the player's own quote rises.
        So the best quote is the highest allowed, or the highest at which some option still beats
        every option whose bill rises more slowly.
        """
        low, high, step = self._ranges[player]
        yield high
        unit: Wholes = np.zeros((len(self._ranges), 1), dtype=self.dtype)
        unit[player] = 1
        slopes = self.bills(unit)[:, 0] - self._unquoted
        for option in np.flatnonzero(slopes):
            slower = np.flatnonzero(slopes < slopes[option])
            # An earlier option wins a tie, so it must be beaten by a unit.
            lead = bills[slower] - bills[option] - (slower < option)[:, None]
            highest = quote + (lead // (slopes[option] - slopes[slower])[:, None]).min(axis=0)
            highest = np.maximum(np.minimum(highest, high), low)
            yield low + (highest - low) // step * step if step else highest

    def _whole(self, prices: Iterable[Fraction]) -> list[int]:
        return [times(price, self.price_scale) for price in prices]

    def _array(self, numbers: Sequence[int] | Sequence[Sequence[int]]) -> Wholes:
        return np.array(numbers, dtype=self.dtype)


def judge(game: Game, points: Sequence[Point]) -> Judged:
    """Settle the points, and find every player's best deviation from each."""
    ledger = Ledger(game, points)
    quotes = ledger.quotes_at(points)
    best_quotes, gains = ledger.best_deviations(quotes)
    allowance = 0 if game.discrete else ROUNDING * ledger.quoted_payments(quotes)
    # Rounded down, a quote that just wins the deal still wins it when the user copies it.
    written = [
        [rounded(Fraction(quote, ledger.price_scale), up=False) for quote in row]
        for row in best_quotes.tolist()
    ]
    return Judged(
        **vars(ledger.settle(quotes)),
        is_equilibrium=ledger.money(gains.max(axis=0)) <= allowance,
        best_quotes=ledger.prices(best_quotes) if game.discrete else np.array(written),
        gains=ledger.money(gains),
    )


def _network_payoff(company: Network[int], fee_paid: Wholes, sold: Wholes, bought_back: Wholes) -> Wholes:
    margin, saving = company.retail_price - company.cost, company.cost - company.buyback_price
    payoff: Wholes = 2 * fee_paid + margin * sold + saving * bought_back
    return payoff
