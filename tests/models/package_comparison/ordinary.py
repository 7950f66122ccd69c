"""Random customers, of very different sizes, under every kind of package."""

from tests.models.desk.markets import Market


def customer(market, index):
    size = market.energy * market.pick(0, 1e-4, 1, 1, 1e3)
    return {
        "load": market.table(market.pick(0, 0, -8), 10, size, 2),
        **market.some(name=f"用户 {index}", declared=market.table(2, 8, size)),
    }


def package(market, index):
    fee = {"band": market.pick(0, 0.05, 0.3), "price": 30 * market.price}
    terms = {"price": market.table(0, 450, market.price), "linked": market.weights(), "deviation": fee}
    return {"name": f"package {index}", **market.some(0.6, **terms, cap=market.table(250, 400, market.price))}


def spec(random, energy=1.0, price=1.0):
    market = Market(random, energy, price, slots=(1, 4, 7, 24))
    return {
        **market.priced_days(),
        "customers": [customer(market, index) for index in range(market.pick(1, 2, 5))],
        "packages": [package(market, index) for index in range(market.pick(1, 3, 4))],
        **market.some(cost=market.weights()),
    }


def figures(result, energy, price):
    margins = [
        result["margin_if_all_choose_cheapest"],
        *(package["margin"] for package in result["packages"]),
    ]
    return [margin / (energy * price) for margin in (*margins, result["margin_if_all_take_offer"])]


def is_impossible(spec, error):
    """Any customers can be billed."""
    return False
