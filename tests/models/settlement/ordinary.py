"""Random statements, under the presets and under random rules."""

from tests.models.desk.markets import Market
from tests.models.desk.reference import WEEKDAYS


def rules(market):
    divisors = [count for count in range(1, market.slots + 1) if market.slots % count == 0]
    charges = [
        {
            "position": market.pick("declared", "contracted"),
            "side": market.pick("over", "under"),
            "threshold": market.pick(0, 0.8, 0.97, 1, 1.1, 2.5),
            "price": market.weights(),
            **market.some(
                0.8,
                name=f"charge {index}",
                period=market.pick("day", "ten_days", "month"),
                blocks=market.pick(None, 1000, *divisors),
            ),
        }
        for index in range(market.pick(0, 2, 3, 5))
    ]
    return {"charges": charges, **market.some(contract_reference=market.pick("day_ahead", "real_time"))}


def contract(market, index):
    first, last = sorted(market.pick("2020-01-01", *market.dates, "2060-01-01") for _ in range(2))
    weekdays = [market.pick(*WEEKDAYS) for _ in range(4)]
    return {
        "volume": market.table(market.pick(0, -10), 15, market.energy),
        "price": market.table(market.pick(250, -50), 450, market.price),
        **market.some(0.4, **{"name": f"合同 {index}", "from": first, "to": last, "weekdays": weekdays}),
    }


def spec(random, energy=1.0, price=1.0, presets=True):
    market = Market(random, energy, price)
    least = market.pick(10, 10, -25)
    preset = market.pick("three-part", "two-price", "shanxi", "shandong")
    statement = [market.pick(None, 1e5 * energy * price) for _ in range(market.days)]
    return {
        **market.priced_days(),
        "rules": preset if presets and market.maybe() else rules(market),
        "load": market.table(least, 30, energy, 2),
        "contracts": [contract(market, index) for index in range(market.pick(0, 1, 4))],
        **market.some(0.8, declared=market.table(least, 30, energy)),
        **market.some(retail_price=market.table(300, 400, price), statement=statement),
    }


def figures(result, energy, price):
    return [line / (energy * price) for line in (result["total"], *(c["amount"] for c in result["charges"]))]


def is_impossible(spec, error):
    """Any days can be settled."""
    return False
