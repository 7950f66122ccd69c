"""Reads each strategy's declarations and daily gains back from a result, and matches what follows."""

import math

import numpy as np

from app.arrays import Floats
from app.language import say
from app.solvers.backtest.problem import BLOCK_DAYS, QUANTILES, RESAMPLES, Answer, Problem, Record
from app.solvers.common.hinges.certify_bound import read_witness
from app.solvers.desk.declaring.problem import count_rows
from app.solvers.published import WITNESS, Misfit, Published


def rebuild(problem: Problem, published: Published) -> Answer:
    days, slots = len(problem.tested), problem.past.grid.slots
    rows, dates = (
        count_rows(problem.terms, slots),
        [str(day) for day in problem.days[problem.tested].tolist()],
    )
    energy, drawn = problem.past.load.sum(axis=1)[problem.tested], _times_drawn(problem)
    published.equal("/dates", dates)
    published.match("/energy", energy.sum())
    published.equal("/rules", problem.terms.rules.in_full())
    if published.count("/strategies") != len(problem.strategies):
        raise Misfit(
            "/strategies", say("must have {count} items, as the spec has", count=len(problem.strategies))
        )
    published.equal("/strategies/*/name", [strategy.name for strategy in problem.strategies])

    records = []
    for index, strategy in enumerate(problem.strategies):
        at = f"/strategies/{index}"
        gain = _daily_gain(published, at, energy)
        _match_course(published, at, gain, dates)
        _match_interval(published, at, drawn @ gain, drawn @ np.abs(gain), drawn @ energy)
        witness = read_witness(published, WITNESS + at, problem.window, rows, days) if strategy.risk else None
        declared = published.array(f"{at}/declared", days, slots)
        records.append(Record(declared, gain, witness, published.number(f"{at}/charges")))
    foresight = Record(
        published.array(f"{WITNESS}/foresight/declared", days, slots),
        _daily_gain(published, "/foresight", energy),
        read_witness(published, f"{WITNESS}/foresight", 1, rows, days),
    )
    forecast, load = published.array("/forecast", days, slots), energy.sum()
    missed = np.abs(problem.past.load[problem.tested] - forecast).sum()
    published.match("/forecast_error", missed / load if load else None)
    return Answer(foresight, records, published.number("/forecast_charges"), forecast)


def _daily_gain(published: Published, at: str, energy: Floats) -> Floats:
    gain, load = published.array(f"{at}/daily_gain", len(energy)), energy.sum()
    total, size = math.fsum(gain), np.abs(gain).sum()
    published.match(f"{at}/gain", total, size, within=1e-12)
    published.match(f"{at}/gain_per_unit", total / load if load else None, size / (load or 1), within=1e-12)
    return gain


def _match_course(published: Published, at: str, gain: Floats, dates: list[str]) -> None:
    daily, fall, deepest = gain.tolist(), 0.0, 0.0
    for amount in daily:
        fall = max(fall - amount, 0.0)
        deepest = max(deepest, fall)
    published.match(f"{at}/drawdown", deepest, np.abs(gain).sum(), within=1e-12)
    published.match(f"{at}/worst_day/gain", min(daily))
    published.equal(f"{at}/worst_day/date", dates[daily.index(min(daily))])


def _times_drawn(problem: Problem) -> Floats:
    """How often each resample holds each tested day: (resamples, days)."""
    days = len(problem.tested)
    # A block runs on past the last day, and that overhang is folded back to the first.
    width = days * (1 - (-BLOCK_DAYS // days))
    drawn = (problem.block_starts()[:, :, None] + np.arange(BLOCK_DAYS)).reshape(RESAMPLES, -1)[:, :days]
    drawn = drawn + width * np.arange(RESAMPLES)[:, None]
    counts = np.bincount(drawn.ravel(), minlength=RESAMPLES * width)
    return np.asarray(counts.reshape(RESAMPLES, -1, days).sum(axis=1), dtype=np.float64)


def _match_interval(published: Published, at: str, gain: Floats, size: Floats, energy: Floats) -> None:
    if not (kept := energy > 0).any():
        published.equal(f"{at}/interval", None)
        return
    ends = np.quantile(gain[kept] / energy[kept], QUANTILES)
    published.match(f"{at}/interval", ends, np.abs(ends) + np.median(size[kept] / energy[kept]))
