"""The charts of a statement."""

import numpy as np

from app.arrays import Floats
from app.language import say
from app.reports.bars import bar_chart
from app.reports.charts import BLUE, GREEN, INK, ORANGE, RED, Axis, Boxes, Chart, Series, from_zero, stacked
from app.reports.desk import charge_labels, clock_axis, date_axis
from app.reports.models.settlement_tables import differences_of, line_names, lines_of
from app.reports.wording import UnitNames
from app.schemas.settlement import SettlementResult
from app.solvers.settlement.problem import Problem
from app.solvers.settlement.warn import differs


def charts(problem: Problem, result: SettlementResult, unit: UnitNames) -> list[Chart]:
    is_charged = any(charge.amount for charge in result.charges)
    return [
        bar_chart(say("The total, line by line"), unit.money, line_names(result), {"": lines_of(result)}),
        *_difference_chart(result, unit),
        *(_charge_charts(problem, result, unit) if is_charged else [_day_chart(result, unit)]),
        *_mean_day_charts(problem, result, unit),
    ]


def _day_chart(result: SettlementResult, unit: UnitNames) -> Chart:
    days, amounts = date_axis([day.date for day in result.days]), [day.amount for day in result.days]
    return Chart(say("Each day's amount"), days, from_zero(unit.money), [Series(amounts)])


def _difference_chart(result: SettlementResult, unit: UnitNames) -> list[Chart]:
    differences = differences_of(result)
    if not (rows := np.flatnonzero(differs(differences))).size:
        return []
    bars = Boxes(rows - 0.4, rows + 0.4, 0, differences[rows], colour=RED)
    days, note = date_axis([day.date for day in result.days]), say("Below 0, the exchange bills more.")
    return [Chart(say("Our amount less the exchange's"), days, from_zero(unit.money), [bars], note)]


def _charge_charts(problem: Problem, result: SettlementResult, unit: UnitNames) -> list[Chart]:
    slots, labels = problem.load.shape[1], charge_labels(result.rules.charges)
    kept = [place for place, charge in enumerate(result.charges) if charge.amount]
    names, by_day = [labels[place] for place in kept], np.array([day.charges for day in result.days]).T[kept]
    by_slot = np.array([_by_slot(result, place, slots) for place in kept])
    days, y = date_axis([day.date for day in result.days]), from_zero(unit.money)
    in_slot = from_zero(say("{unit} in each slot", unit=unit.money))
    by_day_note = say("A charge over a longer period falls on its last day.")
    by_slot_note = say("All days together. A block's charge is spread evenly over its slots.")
    return [
        Chart(say("Charges by day"), days, y, stacked(names, by_day), by_day_note),
        Chart(
            say("Charges by time of day"), clock_axis(slots), in_slot, stacked(names, by_slot), by_slot_note
        ),
    ]


def _by_slot(result: SettlementResult, place: int, slots: int) -> Floats:
    blocks, cells = min(result.rules.charges[place].blocks or slots, slots), result.charges[place].cells
    amounts = np.bincount([cell.block for cell in cells], [cell.amount for cell in cells], blocks)
    return np.repeat(amounts * blocks / slots, slots // blocks)


def _mean_day_charts(problem: Problem, result: SettlementResult, unit: UnitNames) -> list[Chart]:
    clock, prices = clock_axis(problem.load.shape[1]), problem.prices
    energies = [
        Series(problem.load.mean(axis=0), label=say("Load"), colour=INK),
        Series(problem.declared.mean(axis=0), dashed=True, label=say("Declared"), colour=ORANGE),
        Series(np.mean(result.by_slot.contracts, axis=0), label=say("Contracted"), colour=GREEN),
    ]
    spot = [
        Series(prices.day_ahead.mean(axis=0), label=say("Day-ahead"), colour=ORANGE),
        Series(prices.real_time.mean(axis=0), label=say("Real time"), colour=BLUE),
    ]
    in_slot = from_zero(say("{unit} in each slot", unit=unit.energy))
    return [
        Chart(say("Load and positions on the mean day"), clock, in_slot, energies),
        Chart(say("Prices on the mean day"), clock, Axis(unit.price), spot),
    ]
