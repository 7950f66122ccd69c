"""Reads the trades and their profits back from a result, and matches what follows from them."""

from typing import Any

import numpy as np

from app.arrays import Flags, Floats
from app.language import say
from app.solvers.common.hinges.certify_bound import OF_TERMS, read_witness
from app.solvers.common.risk import tail_mean
from app.solvers.contract_plan.certify_runs import Runs
from app.solvers.contract_plan.problem import Answer, Outcome, Problem, Proof
from app.solvers.desk.contracts import delivers, holding_of
from app.solvers.desk.inputs import Delivery
from app.solvers.desk.rules import blocks_of
from app.solvers.published import WITNESS, Misfit, Published


def rebuild(problem: Problem, published: Published) -> Answer:
    runs, charges = Runs(problem), problem.terms.charges
    count, load = len(runs.probability), runs.expected_load()
    volume = published.array("/products/*/volume", len(problem.offers), problem.slots)
    profit, unchanged = (
        published.array(f"/scenarios/*/{name}", count) for name in ("profit", "unchanged_profit")
    )
    expected, chances, before = (
        published.array(f"/charges/*/{name}", len(charges))
        for name in ("expected", "probability", "unchanged")
    )
    for name in ("first_row", "load_level", "price_level", "probability"):
        published.match(f"/scenarios/*/{name}", getattr(runs, name))
    published.equal("/charges/*/name", [charge.name for charge in charges])
    published.equal("/rules", problem.terms.rules.in_full())
    for at, own in (("", profit), ("/unchanged", unchanged)):
        _match_prospect(problem, published, at, own, runs.probability)
    _match_trades(problem, published, volume, load)
    claims = published.number("/objective"), published.number("/upper_bound")
    planned, proof = Outcome(profit, expected, chances), _proof(problem, published, count)
    return Answer(volume, runs.probability, planned, unchanged, before, load, *claims, proof)


def _match_prospect(problem: Problem, published: Published, at: str, profit: Floats, chance: Floats) -> None:
    mean, tail = np.average(profit, weights=chance), tail_mean(profit, chance, problem.risk.confidence)
    due: dict[str, Any] = {
        "expected_profit": mean,
        "tail_profit": tail,
        "objective": mean + problem.risk.aversion * (tail - mean),
    }
    for name, value in due.items():
        published.match(f"{at}/{name}", value, np.abs(profit).max(), within=OF_TERMS)


def _match_trades(problem: Problem, published: Published, volume: Floats, load: Floats) -> None:
    days, slots = problem.days, problem.slots
    trades = [
        Delivery(offer.when, own[None], np.where(own >= 0, offer.price, offer.sell_price)[None])
        for offer, own in zip(problem.offers, volume, strict=True)
    ]
    sizes = [Delivery(one.when, np.abs(one.volume), np.abs(one.price)) for one in trades]
    new, gross, held = (holding_of(own, days, slots) for own in (trades, sizes, problem.held))
    is_on = delivers([trade.when for trade in trades], days)
    published.equal("/products/*/name", problem.names)
    published.equal("/products/*/days", [int(np.count_nonzero(on)) for on in is_on])
    published.match("/products/*/energy", new.energies, gross.energies)
    published.match("/products/*/amount", new.amounts, gross.amounts)
    _match_contracts(problem, published, trades, is_on)

    contracted, size = held.volume + new.volume, np.abs(held.volume) + gross.volume
    for name, table, terms in (
        ("load", load, load),
        ("held", held.volume, size),
        ("contracted", contracted, size),
    ):
        published.match(f"/mean_day/{name}", table.sum(axis=0) / len(days), terms.mean(axis=0))
    blocks = max((blocks_of(charge, slots) for charge in problem.terms.charges), default=slots)
    for name, axes in (("overall", (0, 1, 2)), ("by_day", (1, 2)), ("by_block", (0, 2))):
        part, terms, whole = (
            one.reshape(len(days), blocks, -1).sum(axis=axes) for one in (contracted, size, load)
        )
        whole = np.where(whole == 0, np.nan, whole)
        published.match(f"/coverage/{name}", part / whole, terms / whole)


def _match_contracts(problem: Problem, published: Published, trades: list[Delivery], is_on: Flags) -> None:
    contracts = problem.held + trades
    if published.count("/contracts") != len(contracts):
        raise Misfit(
            "/contracts",
            say("must have {count} items: the held ones, and one for each product", count=len(contracts)),
        )
    spans = [[one.when.first_day, one.when.last_day] for one in contracts]
    for index, on in enumerate(is_on, len(problem.held)):
        if on.any():
            spans[index] = problem.days[on][[0, -1]].tolist()
    published.equal("/contracts/*/name", problem.contract_names())
    published.equal("/contracts/*/weekdays", [list(one.when.weekdays) for one in contracts])
    for end, name in enumerate(("from", "to")):
        published.equal(f"/contracts/*/{name}", [span[end] and str(span[end]) for span in spans])
    for index, contract in enumerate(contracts):
        for name, rows in (("volume", contract.volume), ("price", contract.price)):
            published.match(f"/contracts/{index}/{name}", due := rows[0] if len(rows) == 1 else rows, due)


def _proof(problem: Problem, published: Published, scenarios: int) -> Proof:
    at = f"{WITNESS}/floors"
    floors = published.count(f"{at}/worth")
    return Proof(
        read_witness(published, WITNESS, scenarios, problem.rows.count),
        published.array(f"{WITNESS}/energy", len(problem.offers)),
        published.indices(f"{at}/day", floors, below=len(problem.days)),
        published.indices(f"{at}/slot", floors, below=problem.slots),
        published.array(f"{at}/worth", floors),
    )
