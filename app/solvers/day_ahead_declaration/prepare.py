"""From the spec to a day's scenarios and its room."""

import numpy as np

from app.arrays import Floats
from app.language import say
from app.schemas.base import Limits, require_size
from app.schemas.day_ahead_declaration import DeclarationScenario, DeclarationSpec
from app.schemas.errors import SpecError
from app.schemas.series import count_slots, spread, stack, with_remedy
from app.solvers.day_ahead_declaration.past_days import chosen_days
from app.solvers.day_ahead_declaration.problem import Basis, Problem
from app.solvers.desk.calendar import clock_times
from app.solvers.desk.declaring.outlook import moves_of, with_outlook
from app.solvers.desk.declaring.problem import Room, Scenarios
from app.solvers.desk.declaring.rules import declaring_terms
from app.solvers.desk.declaring.scenarios import scenarios_from
from app.solvers.desk.declaring.signals import signals_of
from app.solvers.desk.forecasting.day_types import require_calendar
from app.solvers.desk.history import past_of

_SERIES = ("load", "day_ahead_price", "real_time_price")
# A bound that is meant to meet the limit may miss it by rounding.
_ROUNDING = 1e-12
# Three times 0.333 is meant as 1.
_PROBABILITY_SLACK = 1e-3


def prepare(spec: DeclarationSpec, limits: Limits) -> Problem:
    _require_parts(spec)
    given = spec.scenarios or []
    history = None if spec.history is None else past_of(spec.history, limits)
    past, made = (None, None) if history is None else chosen_days(spec, history)
    forecast = np.array(spec.forecast) if made is None else made
    columns = {f"/scenarios/{{}}/{name}": [getattr(one, name) for one in given] for name in _SERIES}
    source = "/forecast" if made is None else "/history/load/0"
    slots = count_slots(None, {source: forecast.tolist(), "/min": spec.min, "/max": spec.max}, columns)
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
        raise SpecError("/forecast", with_remedy(detail, slots, past.grid.slots))
    else:
        scenarios = scenarios_from(past, np.arange(past.grid.days)[None], forecast[None])
    date = None if spec.date is None else np.datetime64(spec.date, "D")
    signals, leans = signals_of(spec.signals, slots, scenarios.probability.size, limits), {}
    half_life = None if spec.outlook is None else spec.outlook.half_life
    if half_life is not None and past is not None and past.days is not None:
        moves = moves_of(signals, scenarios, past.days[None], np.array([date], past.days.dtype))
        scenarios = with_outlook(scenarios, past.days[None], half_life, moves)
        if signals is not None and moves is not None:
            leans = dict(zip(signals.names, moves.leans(scenarios.probability)[0], strict=True))
    terms = declaring_terms(spec.rules, slots, scenarios.probability.size, limits)
    least, most = spread(spec.min, slots), spread(spec.max, slots, np.inf)
    basis = Basis(history, date, spec.window, made is not None, spec.calendar, half_life, signals)
    room = _room(spec, forecast, least, most)
    return Problem(terms, scenarios, room, spec.risk, past, spec.limit, least, most, basis, leans)


def _require_parts(spec: DeclarationSpec) -> None:
    history = spec.history
    if spec.forecast is None and (spec.date is None or history is None):
        raise SpecError("/forecast", say("Give a forecast, or a date and a dated history to make it from."))
    if not isinstance(spec.forecast, list | None):
        raise SpecError(
            "/forecast", say("The forecast sets the slots. Give an array with a number for each.")
        )
    if (history is None) == (spec.scenarios is None):
        at = "/history" if history is None else "/scenarios"
        raise SpecError(at, say("Give either history or scenarios, and not both."))
    require_calendar(spec.calendar)
    option = "outlook" if spec.outlook else "window" if spec.window else None
    if history is None and option:
        detail = say("{option} needs a dated history. Leave it out, or give one.", option=option)
        raise SpecError(f"/{option}", detail)
    if history and (option or spec.forecast is None) and not (history.first_day or history.dates):
        detail = say(
            "An outlook, a window and a forecast from the meters need the history's dates. Give first_day "
            "or dates, or take the tables from datasets."
        )
        raise SpecError("/history/first_day", detail)
    if spec.outlook and spec.signals and spec.signals.values and spec.date is None:
        raise SpecError("/date", say("Give the day to declare, so that its signals can be found."))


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
