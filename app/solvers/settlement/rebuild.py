"""Reads a statement back from a result, and matches the figures that merely follow from it."""

import numpy as np

from app.arrays import Floats, Integers
from app.language import say
from app.solvers.desk.certify_figures import match_unit_price
from app.solvers.published import Misfit, Published
from app.solvers.settlement.problem import CELL_FIGURES, PARTS, Incurred, Problem, Statement


def rebuild(problem: Problem, published: Published) -> Statement:
    days, slots = problem.load.shape
    charges, contracts = problem.terms.charges, problem.contracts
    dates = [day.isoformat() for day in problem.days.tolist()]
    published.equal("/days/*/date", dates)
    published.equal("/charges/*/name", [charge.name for charge in charges])
    published.equal("/by_contract/*/name", [contract.when.name for contract in contracts])
    published.equal("/rules", problem.terms.rules.in_full())
    rows = {date: row for row, date in enumerate(dates)}
    answer = Statement(
        total=published.number("/total"),
        day_totals=published.array("/days/*/amount", days),
        energies=[published.array(f"/by_slot/{part}", days, slots) for part in PARTS],
        part_totals=np.array([published.number(f"/{part}/amount") for part in PARTS]),
        part_days=np.array([published.array(f"/days/*/{part}", days) for part in PARTS]),
        contract_energies=published.array("/by_contract/*/energy", len(contracts)),
        contract_totals=published.array("/by_contract/*/amount", len(contracts)),
        charge_totals=published.array("/charges/*/amount", len(charges)),
        charge_days=published.array("/days/*/charges", days, len(charges)),
        cells=[
            _cells(published, f"/charges/{index}/cells", rows, min(slots, charge.blocks or slots))
            for index, charge in enumerate(charges)
        ],
    )
    _match_energies(problem.load, answer, published)
    _match_margins(problem, answer, published)
    _match_differences(problem.statement, answer.day_totals, published)
    return answer


def _cells(published: Published, at: str, rows: dict[str, int], blocks: int) -> Incurred:
    count = published.count(at)
    block = published.indices(f"{at}/*/block", count, below=blocks)
    edges = ["{:02}:{:02}".format(*divmod(1440 * edge // blocks, 60)) for edge in range(blocks + 1)]
    clock = np.array(edges, dtype=object)
    published.equal(f"{at}/*/start", clock[block])
    published.equal(f"{at}/*/end", clock[block + 1])
    first, last = (_rows(published, f"{at}/*/{name}", rows) for name in ("first_day", "last_day"))
    figures = {name: published.array(f"{at}/*/{name}", count) for name in CELL_FIGURES}
    return Incurred(first, last, block, figures)


def _rows(published: Published, figure: str, rows: dict[str, int]) -> Integers:
    found = list(map(rows.get, published.value(figure)))
    if None in found:
        raise Misfit(figure.replace("*", str(found.index(None))), say("must be one of the spec's days"))
    return np.array(found, dtype=np.int64)


def _match_energies(load: Floats, answer: Statement, published: Published) -> None:
    gross = np.abs(load).sum(axis=1)
    published.match("/days/*/energy", np.einsum("ds->d", load), gross)
    published.match("/energy", np.einsum("ds->", load), gross.sum())
    match_unit_price(published, "/unit_cost", answer.total, published.number("/energy"), gross.sum())
    for part, energy in zip(PARTS, answer.energies, strict=True):
        published.match(f"/{part}/energy", np.einsum("ds->", energy), np.abs(energy).sum())


def _match_margins(problem: Problem, answer: Statement, published: Published) -> None:
    paid = problem.load * (np.nan if problem.retail_price is None else problem.retail_price)
    revenue, size = paid.sum(axis=1), np.abs(paid).sum(axis=1)
    published.match("/revenue", revenue.sum(), size.sum())
    published.match("/margin", revenue.sum() - answer.total, size.sum() + abs(answer.total))
    published.match("/days/*/margin", revenue - answer.day_totals, size + np.abs(answer.day_totals))


def _match_differences(statement: Floats, ours: Floats, published: Published) -> None:
    # Each is one subtraction of figures at hand, so even a difference of a cent is held to its own size.
    differences = ours - statement
    published.match("/days/*/difference", differences, differences)
    stated = differences[~np.isnan(statement)]
    published.match("/difference", stated.sum() if stated.size else None, np.abs(stated).sum())
