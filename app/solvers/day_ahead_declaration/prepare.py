"""From the spec to a day's scenarios and its room."""

import numpy as np

from app.arrays import Floats
from app.language import say
from app.schemas.base import Limits, require_size
from app.schemas.day_ahead_declaration import DeclarationScenario, DeclarationSpec
from app.schemas.errors import SpecError
from app.schemas.series import count_slots, spread, stack
from app.solvers.day_ahead_declaration.problem import Problem
from app.solvers.desk.calendar import clock_times
from app.solvers.desk.declaring.problem import Room, Scenarios
from app.solvers.desk.declaring.rules import declaring_terms
from app.solvers.desk.declaring.scenarios import scenarios_from
from app.solvers.desk.history import past_of

_SERIES = ("load", "day_ahead_price", "real_time_price")
# A bound that is meant to meet the limit may miss it by rounding.
_ROUNDING = 1e-12
# Three times 0.333 is meant as 1.
_PROBABILITY_SLACK = 1e-3


def prepare(spec: DeclarationSpec, limits: Limits) -> Problem:
    if not isinstance(spec.forecast, list):
        raise SpecError(
            "/forecast", say("The forecast sets the slots. Give an array with a number for each.")
        )
    if (spec.history is None) == (spec.scenarios is None):
        at = "/history" if spec.history is None else "/scenarios"
        raise SpecError(at, say("Give either history or scenarios, and not both."))
    given = spec.scenarios or []
    columns = {f"/scenarios/{{}}/{name}": [getattr(one, name) for one in given] for name in _SERIES}
    slots = count_slots(None, {"/forecast": spec.forecast, "/min": spec.min, "/max": spec.max}, columns)
    forecast = np.array(spec.forecast)
    past = None if spec.history is None else past_of(spec.history, limits)
    if past is None:
        require_size(
            len(given) * slots, limits.market_cells, "/scenarios", say("the number of scenarios × slots")
        )
        scenarios = _given(given, forecast)
    elif past.grid.slots != slots:
        detail = say(
            "/forecast has {found} values, but a day of /history/load has {slots} slots. Give both at one "
            "resolution, and the forecast for one day.",
            found=slots,
            slots=past.grid.slots,
        )
        raise SpecError("/forecast", detail)
    else:
        scenarios = scenarios_from(past, np.arange(past.grid.days)[None], forecast[None])
    terms = declaring_terms(spec.rules, slots, scenarios.probability.size, limits)
    least, most = spread(spec.min, slots), spread(spec.max, slots, np.inf)
    return Problem(
        terms, scenarios, _room(spec, forecast, least, most), spec.risk, past, spec.limit, least, most
    )


def _given(given: list[DeclarationScenario], forecast: Floats) -> Scenarios:
    shape = 1, len(given), len(forecast)
    load, day_ahead, real_time = (
        np.broadcast_to(stack([getattr(one, name) for one in given], len(forecast)), shape)
        for name in _SERIES
    )
    return Scenarios(
        _probability(given)[None], np.where(np.isnan(load), forecast, load), day_ahead, real_time
    )


def _probability(given: list[DeclarationScenario]) -> Floats:
    stated = [one.probability for one in given]
    if all(value is None for value in stated):
        return np.full(len(given), 1 / len(given))
    if None in stated:
        detail = say("Give a probability for every scenario, or for none.")
        raise SpecError(f"/scenarios/{stated.index(None)}/probability", detail)
    probability = np.array(stated, dtype=np.float64)
    if abs((total := float(probability.sum())) - 1) > _PROBABILITY_SLACK + _ROUNDING:
        raise SpecError(
            "/scenarios", say("The probabilities sum to {total}. Make them sum to 1.", total=total)
        )
    return probability / total


def _room(spec: DeclarationSpec, forecast: Floats, least: Floats, most: Floats) -> Room:
    lowest, highest = forecast * (1 - spec.limit), forecast * (1 + spec.limit)
    low, high = np.maximum(lowest, least), np.minimum(highest, most)
    if (shut := np.flatnonzero((low - high > _ROUNDING * forecast) | (least > most))).size:
        slot = int(shut[0])
        name = "max" if most[slot] < lowest[slot] or "min" not in spec.model_fields_set else "min"
        detail = say(
            "Nothing can be declared at {time}: the limit of {limit} around the forecast of {forecast}, with "
            "min and max, asks for at least {low} and at most {high}. Loosen {name}, or raise the limit.",
            time=clock_times(len(forecast))[slot],
            limit=spec.limit,
            forecast=float(forecast[slot]),
            low=float(low[slot]),
            high=float(high[slot]),
            name=name,
        )
        raise SpecError(f"/{name}/{slot}" if isinstance(getattr(spec, name), list) else f"/{name}", detail)
    return Room(forecast[None], np.minimum(low, most)[None], np.maximum(high, np.minimum(low, most))[None])
