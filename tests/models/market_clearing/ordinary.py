"""Ordinary books under each rule, with ties, times, ranks, slopes, empty orders and dust."""

from fractions import Fraction


def scaled(number, factor):
    """The product as a person would write it, so that ties and edges hold in every unit."""
    return float(Fraction(str(number)) * Fraction(str(factor)))


def spec(random, energy, price):
    rule = str(random.choice(["uniform", "high_low", "second_price"], p=[0.4, 0.45, 0.15]))

    def order(place):
        drawn = {"price": scaled(int(random.integers(-2, 12)) * 37.5, price)}
        if rule != "second_price":
            quantity = random.choice([int(random.integers(1, 900)) / 10, 0, 2e-14], p=[0.85, 0.05, 0.1])
            drawn["quantity"] = scaled(quantity, energy)
        options = {
            "name": f"电厂 {place}",
            "rank": int(random.integers(3)),
            "submitted_at": f"2025-06-01T09:0{random.integers(3)}:00+08:00",
        }
        if rule == "uniform":
            options["price_slope"] = scaled(scaled(int(random.integers(-3, 4)) / 2, price), 1 / energy)
        return drawn | {key: value for key, value in options.items() if random.random() < 0.4}

    def book():
        return [order(place) for place in range(random.integers(1, 16))]

    if rule == "uniform":
        demand, curtailed = (scaled(int(random.integers(most)), energy) for most in (500, 50))
        return {"rule": rule, "demand": demand, "curtailed": curtailed, "offers": book()}
    if rule == "high_low":
        pricing = str(random.choice(["pairwise", "marginal"]))
        return {"rule": rule, "bids": book(), "offers": book(), "pricing": pricing}
    return {"rule": rule, "bids": book(), "reserve_price": scaled(int(random.integers(300)), price)}


def figures(result, energy, price):
    awards = [order["awarded"] / energy for side in ("bids", "offers") for order in result.get(side, [])]
    return [result["price"] is None, (result["price"] or 0) / price, result.get("winner_index") or 0, *awards]


def is_impossible(spec, error):
    return False
