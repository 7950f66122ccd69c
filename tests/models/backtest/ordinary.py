"""Ordinary backtests, with and without gaps and forecasts."""

import datetime as dt

from tests.models.desk.deciding import Desk


def spec(random, energy=1.0, price=1.0):
    plain, desk = plain_spec(random, energy, price), Desk(random, energy, price)
    desk.slots = len(plain["history"]["load"][0])
    first, *others = plain.get("strategies", [{"type": "optimised"}])
    options = desk.some(forecaster="load_forecast", signals=desk.signals("2024-02-15", 90), calendar=None)
    return plain | options | desk.some(strategies=[first | {"outlook": desk.outlook()}, *others])


def plain_spec(random, energy=1.0, price=1.0):
    """Without a forecaster, an outlook or signals."""
    desk = Desk(random, energy, price, slots=(1, 4, 6, 24, 48))
    window, lag = desk.pick(1, 3, 8), desk.pick(1, 2, 4)
    desk.days = window + 2 * lag + desk.pick(0, 3, 9)
    steps = random.choice([1, 1, 2, 9] if desk.has_gaps else [1], desk.days).cumsum().tolist()
    desk.dates = [str(dt.date(2024, 2, 15) + dt.timedelta(step)) for step in steps]
    others = [
        {"type": "scaled", "factor": desk.pick(0, 0.9, 1, 1.3)},
        {"type": "given", "declared": desk.loads(2)},
    ]
    strategies = [{"type": "optimised", "risk": desk.risk()}, *(one for one in others if desk.maybe())]
    return {
        "rules": desk.rules("declared"),
        "history": desk.history(),
        "window": window,
        "lag": lag,
        **desk.some(0.8, strategies=strategies, limit=desk.pick(0, 0.05, 0.3, 1.5), seed=desk.pick(1, 7)),
    }


def figures(result, energy, price):
    # The first strategy is optimised, and of declarations that tie in a window each gains differently.
    return [one["gain"] / (energy * price) for one in (result["foresight"], *result["strategies"][1:])]


def is_impossible(spec, error):
    return False
