"""The discretised game against whole payoff tables in NumPy."""

from collections.abc import Callable

import numpy as np

from app.examples import example
from benchmarks.peers import Document, Race

# Bills and payoffs that are equal as decimals differ by less than this as floats, and unequal ones by more.
_TIE = 1e-6


def _spec() -> Document:
    return example("tripartite-nash", "grid") | {"step": 0.005, "max_listed": 1000}


def _ready_peer(spec: Document) -> Callable[[], dict[str, int]]:
    (supplier,), user, grid, heating = spec["suppliers"], spec["user"], spec["grid"], spec["heating"]
    highest = (supplier["max_price"], grid["max_fee"], heating["max_fee"])
    s, g, h = np.ix_(*(spec["step"] * np.arange(round(high / spec["step"]) + 1) for high in highest))

    def count_equilibria() -> dict[str, int]:
        power, heat = user["power"], user["heat"]
        dealt = min(power, heat / supplier["heat_to_power"])
        heater = heat / user["heater_efficiency"]
        piped = heat * heating["retail_price"] <= heater * grid["retail_price"]
        heat_bill = heat * heating["retail_price"] if piped else heater * grid["retail_price"]
        deal = (
            dealt * (s + g) + heat * (supplier["heat_price"] + h)
            <= dealt * grid["retail_price"] + heat_bill + _TIE
        )
        # Each payoff in a deal, less the player's constant payoff without one.
        gains = (
            lambda: (
                dealt * (s - g - grid["buyback_price"])
                + heat * (supplier["heat_price"] - h - heating["buyback_price"])
            ),
            lambda: (
                dealt * (2 * g - grid["retail_price"] + grid["buyback_price"])
                - (not piped) * heater * (grid["retail_price"] - grid["cost"])
            ),
            lambda: heat * (2 * h - heating["retail_price" if piped else "cost"] + heating["buyback_price"]),
        )
        stable = np.ones(deal.shape, dtype=bool)
        for axis, gain in enumerate(gains):
            table = np.where(deal, gain(), 0)
            stable &= table >= table.max(axis=axis, keepdims=True) - _TIE
        deals = int(np.count_nonzero(stable & deal))
        return {
            "direct": deals,
            "utilities" if piped else "electric_heating": int(np.count_nonzero(stable)) - deals,
        }

    return count_equilibria


def _disagreement(result: Document, counts: dict[str, int]) -> float:
    wrong = sum(abs(count - counts.get(outcome, 0)) for outcome, count in result["counts"].items())
    return float(wrong / sum(counts.values()))


RACE = Race(
    model="tripartite-nash",
    work="grid, step 0.005 (24 million profiles)",
    peer="whole payoff tables in NumPy",
    spec=_spec,
    ready_peer=_ready_peer,
    disagreement=_disagreement,
    tolerance=0,
    solver_target=20,
    http_target=10,
)
