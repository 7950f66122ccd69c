"""The answer as the fields of the result."""

from itertools import product
from typing import Any

import numpy as np

from app.arrays import Flags, Floats
from app.schemas.desk import Delivered
from app.solvers.common.records import records
from app.solvers.common.risk import risk_adjusted, tail_mean
from app.solvers.contract_plan.problem import Answer, Problem, stacked
from app.solvers.contract_plan.runs import first_rows, levels
from app.solvers.desk.calendar import iso
from app.solvers.desk.contracts import delivers, holding_of


def publish(problem: Problem, answer: Answer) -> dict[str, Any]:
    offers, slots, volume, planned = problem.offers, problem.slots, answer.volume, answer.planned
    is_on = delivers([offer.when for offer in offers], problem.days)
    price = np.where(volume < 0, stacked(offers, "sell_price", slots), stacked(offers, "price", slots))
    days, load, held = (
        is_on.sum(axis=1),
        answer.expected_load,
        holding_of(problem.held, problem.days, slots).volume,
    )
    contracted, blocks = held + is_on.T @ volume, max(problem.rows.mixes, default=slots)
    by_block = (table.sum(axis=0).reshape(blocks, -1).sum(axis=1) for table in (contracted, load))
    return {
        **_prospect(problem, answer.probability, planned.profit),
        "upper_bound": answer.upper_bound,
        "unchanged": _prospect(problem, answer.probability, answer.unchanged_profit),
        "products": records(
            name=problem.names,
            volume=volume,
            days=days,
            energy=days * volume.sum(axis=1),
            amount=days * np.vecdot(volume, price),
        ),
        "charges": records(
            name=[charge.name for charge in problem.terms.charges],
            expected=planned.expected_charges,
            probability=planned.charge_chances,
            unchanged=answer.unchanged_charges,
        ),
        "coverage": {
            "overall": _shares(contracted.sum()[None], load.sum()[None])[0],
            "by_day": _shares(contracted.sum(axis=1), load.sum(axis=1)),
            "by_block": _shares(*by_block),
        },
        "mean_day": {
            "load": load.mean(axis=0),
            "held": held.mean(axis=0),
            "contracted": contracted.mean(axis=0),
        },
        "contracts": _contracts(problem, volume, price, is_on),
        "scenarios": _scenarios(problem, answer),
        "rules": problem.terms.rules.in_full(),
        "certificate": {"witness": _witness(answer)},
    }


def _prospect(problem: Problem, probability: Floats, profit: Floats) -> dict[str, float]:
    return {
        "objective": float(
            risk_adjusted(profit, probability, problem.risk.aversion, problem.risk.confidence)
        ),
        "expected_profit": float(probability @ profit),
        "tail_profit": float(tail_mean(profit, probability, problem.risk.confidence)),
    }


def _shares(parts: Floats, wholes: Floats) -> list[float | None]:
    return [
        part / whole if whole else None for part, whole in zip(parts.tolist(), wholes.tolist(), strict=True)
    ]


def _contracts(problem: Problem, volume: Floats, price: Floats, is_on: Flags) -> list[dict[str, Any]]:
    contracts = []
    for held in problem.held:
        tables = {"volume": held.volume, "price": held.price}
        contracts.append(
            _when(held.when) | {key: rows[0] if len(rows) == 1 else rows for key, rows in tables.items()}
        )
    for index, offer in enumerate(problem.offers):
        # Without its dates, a new contract would deliver on any day that is settled.
        dates = iso(problem.days[is_on[index]])
        span = {"from": dates[0], "to": dates[-1]} if dates else {}
        contracts.append(_when(offer.when) | span | {"volume": volume[index], "price": price[index]})
    return [{"name": name} | one for name, one in zip(problem.contract_names(), contracts, strict=True)]


def _when(when: Delivered) -> dict[str, Any]:
    dates = {"from": when.first_day, "to": when.last_day}
    return {key: day and day.isoformat() for key, day in dates.items()} | {"weekdays": list(when.weekdays)}


def _scenarios(problem: Problem, answer: Answer) -> list[dict[str, Any]]:
    both = (
        levels(deviation)[0].tolist() for deviation in (problem.uncertainty.load, problem.uncertainty.price)
    )
    rows, loads, prices = zip(*product(first_rows(problem.past, problem.days).tolist(), *both), strict=True)
    return records(
        first_row=rows,
        load_level=loads,
        price_level=prices,
        probability=answer.probability,
        profit=answer.planned.profit,
        unchanged_profit=answer.unchanged_profit,
    )


def _witness(answer: Answer) -> dict[str, Any]:
    proof, hinges = answer.proof, answer.proof.hinges
    floors = {"day": proof.floor_day, "slot": proof.floor_slot, "worth": proof.floor_worth}
    return {
        "weights": hinges.weights,
        "slopes": hinges.slopes,
        "points": hinges.points,
        "energy": proof.energy,
        "floors": floors,
    }
