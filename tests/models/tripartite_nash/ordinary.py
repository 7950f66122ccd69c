"""Ordinary games: both methods, rivals, regulated fees, heat pumps, short lists and profiles to judge."""

from tests.models.market_clearing.ordinary import scaled


def spec(random, energy, price):
    def cents(low, high, multiple=1):
        return scaled(int(random.integers(low, high + 1)) * multiple / 100, price)

    def company():
        fee = {"fixed_fee": cents(0, 30)} if random.random() < 0.2 else {"max_fee": cents(2, 12, 10)}
        return {"retail_price": cents(50, 130), "buyback_price": cents(-5, 35), "cost": cents(30, 70), **fee}

    method = str(random.choice(["exact", "grid"]))
    suppliers = [
        {
            "name": f"热电 {place}",
            "heat_to_power": int(random.integers(4, 16)) / 10,
            "heat_price": cents(20, 90),
            "power_cost": cents(10, 50),
            "heat_cost": cents(10, 40),
            "max_price": cents(2, 15, 10),
        }
        for place in range(1 if method == "exact" else random.choice([1, 1, 2]))
    ]
    power, heat = (scaled(int(random.integers(5, 80)) * 100, energy) for _ in range(2))
    game = {
        "user": {"power": power, "heat": heat, "heater_efficiency": float(random.choice([0.9, 1, 3.2]))},
        "suppliers": suppliers,
        "grid": company(),
        "heating": company(),
        "method": method,
    }
    if method == "grid":
        steps = {player: cents(1, 3, 5) for player in ("supplier", "grid", "heating")}
        game["step"] = steps if random.random() < 0.5 else cents(1, 2, 10 if len(suppliers) > 1 else 2)
        game["max_listed"] = int(random.choice([0, 7, 100]))
    fees = [fee for fee, owner in (("grid_fee", "grid"), ("heat_fee", "heating")) if "max_fee" in game[owner]]
    game["profiles"] = [
        {"supplier_prices": [cents(0, 20) for _ in suppliers], **{fee: cents(0, 20) for fee in fees}}
        for _ in range(random.integers(3))
    ]
    return game


def figures(result, energy, price):
    found = [
        *result.get("counts", {}).values(),
        *(region["dimension"] for region in result.get("regions", [])),
    ]
    found += [
        x / price for region in result.get("regions", []) for vertex in region["vertices"] for x in vertex
    ]
    settled = [*result["profiles"], *result.get("equilibria", []), *filter(None, [result.get("fair_deal")])]
    return [0, *found, *(profile["grid_payoff"] / (energy * price) for profile in settled)]


def is_impossible(spec, error):
    return False
