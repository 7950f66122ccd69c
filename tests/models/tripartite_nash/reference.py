"""The game written plainly in fractions, with nothing from the solver, and specs to try it on."""

import itertools
from fractions import Fraction
from functools import cache

from hypothesis import strategies as st

from app.examples import example


def exact(node):
    if isinstance(node, dict):
        return {key: exact(value) for key, value in node.items()}
    if isinstance(node, list):
        return [exact(value) for value in node]
    return Fraction(str(node)) if isinstance(node, int | float) else node


def paper(name="paper", **changes):
    """A shipped example without its profiles. A change to a part, or to the first supplier, is merged in."""
    spec = example("tripartite-nash", name)
    spec.pop("profiles", None)
    spec["suppliers"][0] |= changes.pop("supplier", {})
    for part in ("user", "grid", "heating"):
        spec[part] |= changes.pop(part, {})
    return spec | changes


def as_profile(quotes):
    *prices, grid_fee, heat_fee = map(float, quotes)
    return {"supplier_prices": prices, "grid_fee": grid_fee, "heat_fee": heat_fee}


def quotes_of(profile):
    return [*profile["supplier_prices"], profile["grid_fee"], profile["heat_fee"]]


def payoffs_of(profile):
    return [*profile["supplier_payoffs"], profile["grid_payoff"], profile["heating_payoff"]]


def contains(region, point):
    for rule in region["constraints"]:
        slack = rule["bound"] - sum(a * float(x) for a, x in zip(rule["coefficients"], point, strict=True))
        if slack < (1e-9 if rule["strict"] else -1e-9):
            return False
    return True


class PlainGame:
    def __init__(self, spec):
        self.spec = spec = exact(spec)
        self.play = cache(self._play)
        self.ranges = [(0, supplier["max_price"]) for supplier in spec["suppliers"]] + [
            (company["fixed_fee"],) * 2 if "fixed_fee" in company else (0, company["max_fee"])
            for company in (spec["grid"], spec["heating"])
        ]

    def bills(self, quotes):
        user, grid, heating = self.spec["user"], self.spec["grid"], self.spec["heating"]
        P, Q, u = user["power"], user["heat"], grid["retail_price"]
        *prices, g, h = quotes
        direct = [
            (E := min(P, Q / supplier["heat_to_power"])) * (s + g)
            + Q * (supplier["heat_price"] + h)
            + (P - E) * u
            for supplier, s in zip(self.spec["suppliers"], prices, strict=True)
        ]
        return [*direct, P * u + Q * heating["retail_price"], (P + Q / user["heater_efficiency"]) * u]

    def _play(self, quotes):
        """The outcome, and every player's payoff."""
        user, grid, heating = self.spec["user"], self.spec["grid"], self.spec["heating"]
        P, Q = user["power"], user["heat"]
        *prices, g, h = quotes
        bills = self.bills(quotes)
        choice = bills.index(min(bills))
        outcome = (["direct"] * len(prices) + ["utilities", "electric_heating"])[choice]
        power_sold = P + (Q / user["heater_efficiency"] if outcome == "electric_heating" else 0)
        to_grid = (grid["retail_price"] - grid["cost"]) * power_sold
        to_heating = (heating["retail_price"] - heating["cost"]) * Q * (outcome == "utilities")
        payoffs = []
        for index, (supplier, s) in enumerate(zip(self.spec["suppliers"], prices, strict=True)):
            made = Q / supplier["heat_to_power"]
            E, H = (min(P, made), Q) if index == choice else (0, 0)
            income = E * (s - g) + H * (supplier["heat_price"] - h)
            income += (made - E) * grid["buyback_price"] + (Q - H) * heating["buyback_price"]
            payoffs.append(income - supplier["power_cost"] * made - supplier["heat_cost"] * Q)
            to_grid += 2 * E * g - (grid["retail_price"] - grid["cost"]) * E
            to_grid += (grid["cost"] - grid["buyback_price"]) * (made - E)
            to_heating += 2 * H * h + (heating["cost"] - heating["buyback_price"]) * (Q - H)
        return outcome, [*payoffs, to_grid, to_heating]

    def axes(self):
        step = self.spec["step"]
        players = ["supplier"] * len(self.spec["suppliers"]) + ["grid", "heating"]
        steps = [step[player] if isinstance(step, dict) else step for player in players]
        return [
            [low + k * step for k in range((high - low) // step + 1)]
            for (low, high), step in zip(self.ranges, steps, strict=True)
        ]

    def gains(self, quotes, choices):
        """Each player's best gain among its `choices`."""
        quotes = tuple(quotes)
        return [
            max(
                self.play((*quotes[:player], x, *quotes[player + 1 :]))[1][player]
                for x in [quotes[player], *own]
            )
            - self.play(quotes)[1][player]
            for player, own in enumerate(choices)
        ]

    def grid_equilibria(self):
        """From the whole payoff table, in order."""
        table = {quotes: self._play(quotes) for quotes in itertools.product(*self.axes())}
        stable = set(table)
        for player in range(len(self.ranges)):
            lines = {}
            for quotes, (_, payoffs) in table.items():
                lines.setdefault(quotes[:player] + quotes[player + 1 :], []).append((payoffs[player], quotes))
            for line in lines.values():
                best = max(line)[0]
                stable -= {quotes for payoff, quotes in line if payoff < best}
        return [(quotes, *table[quotes]) for quotes in sorted(stable)]

    def levelled(self, quotes, player):
        """The player's quote in its range at which the deal's bill is nearest to the best other bill."""
        direct, *others = self.bills(quotes)
        slope = self.bills([x + (i == player) for i, x in enumerate(quotes)])[0] - direct
        low, high = self.ranges[player]
        return min(max(quotes[player] + (min(others) - direct) / slope, low), high)

    def continuous_gains(self, quotes):
        return self.gains(quotes, [[*ends, self.levelled(quotes, i)] for i, ends in enumerate(self.ranges)])


def tenths(low, high):
    return st.integers(low, high).map(lambda n: n / 10)


@st.composite
def round_games(draw, suppliers=1, most=12):
    """Games in round numbers, where ties are everywhere. No range is longer than `most` tenths."""

    def company():
        fee = draw(st.sampled_from(["max_fee", "max_fee", "max_fee", "fixed_fee"]))
        prices = {"retail_price": tenths(-1, 12), "buyback_price": tenths(-1, 5), "cost": tenths(0, 9)}
        return draw(st.fixed_dictionaries({**prices, fee: tenths(0, most)}))

    supplier = st.fixed_dictionaries(
        {
            "heat_to_power": st.sampled_from([0.5, 0.6, 1, 1.5, 2, 4, 1 / 3, 4 / 3]),
            "heat_price": tenths(-1, 6),
            "power_cost": tenths(0, 3),
            "heat_cost": tenths(0, 3),
            "max_price": tenths(0, most),
        }
    )
    user = {
        "power": st.sampled_from([1, 2, 3, 5]),
        "heat": st.sampled_from([1, 2, 3]),
        "heater_efficiency": st.sampled_from([0.5, 0.9, 1, 3]),
    }
    return {
        "user": draw(st.fixed_dictionaries(user)),
        "suppliers": [draw(supplier) for _ in range(suppliers)],
        "grid": company(),
        "heating": company(),
    }


@st.composite
def wild_games(draw, suppliers=1):
    """Games whose numbers have all their digits, and any magnitude from 1e-3 to 1e9."""
    size = st.floats(-3, 9).map(lambda power: 10**power)
    scale = draw(size)
    quote = st.floats(0.001, 2).map(lambda x: x * scale) | size | st.just(0)
    price = quote | quote.map(lambda x: -x / 4)
    ratio = st.floats(0.1, 5) | size
    prices = dict.fromkeys(("heat_price", "power_cost", "heat_cost"), price)
    supplier = st.fixed_dictionaries({"heat_to_power": ratio, "max_price": quote, **prices})
    company = st.fixed_dictionaries(
        {"max_fee": quote, **dict.fromkeys(("retail_price", "buyback_price", "cost"), price)}
    )
    return {
        "user": {"power": draw(size), "heat": draw(size), "heater_efficiency": draw(ratio)},
        "suppliers": [draw(supplier) for _ in range(suppliers)],
        "grid": draw(company),
        "heating": draw(company),
    }
