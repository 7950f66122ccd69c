"""A statement is right when every line is what the spec and the rules make it, and the lines add up.

Each value is an error as a share of the terms that make up the figure, so no check depends on units.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from app.arrays import Floats
from app.schemas.base import Check
from app.solvers.desk.certify_figures import Claim, agreement
from app.solvers.settlement.certify_charges import Recount, cell_claims, cells_in_order, recounts
from app.solvers.settlement.certify_parts import Contracted, contracted, difference_form, energies
from app.solvers.settlement.problem import PARTS, Problem, Statement


def certify(problem: Problem, answer: Statement) -> list[Check]:
    dates = problem.days.tolist()
    held = contracted(problem, dates)
    parts, charges = energies(problem, held), list(recounts(problem, dates, held))
    energy_claims = [
        Claim(f"/by_slot/{part}", found, *due)
        for part, found, due in zip(PARTS, answer.energies, parts, strict=True)
    ]
    all_parts = Claim("/by_slot/real_time", sum(answer.energies), problem.load, sum(s for _, s in parts))
    spot, spot_size = difference_form(problem, held)
    total = spot + sum(charge.due["amount"].sum() for charge in charges)
    size = spot_size + sum(charge.size["amount"].sum() for charge in charges)
    return [
        agreement("energies_sum_to_load", [all_parts]),
        agreement("energies_follow_positions", energy_claims),
        agreement("parts_are_energy_times_price", _part_claims(problem, answer, held, parts)),
        agreement("charges_follow_rules", _charge_claims(answer, charges)),
        cells_in_order(answer.cells, charges),
        agreement("days_sum_to_total", _day_claims(answer)),
        agreement("lines_sum_to_total", [_lines_claim(answer)]),
        agreement("total_in_difference_form", [Claim("/total", answer.total, total, size)]),
    ]


def _part_claims(
    problem: Problem, answer: Statement, held: Contracted, parts: Sequence[tuple[Floats, Floats]]
) -> Iterator[Claim]:
    yield Claim(
        "/by_contract/*/energy", answer.contract_energies, held.energy.sum(1), held.energy_size.sum(1)
    )
    yield Claim("/by_contract/*/amount", answer.contract_totals, held.cost.sum(1), held.cost_size.sum(1))
    daily = [(held.cost.sum(axis=0), held.cost_size.sum(axis=0))]
    for (energy, size), price in zip(
        parts[1:], (problem.prices.day_ahead, problem.prices.real_time), strict=True
    ):
        daily.append(((energy * price).sum(axis=1), (size * np.abs(price)).sum(axis=1)))
    for index, (part, (due, size)) in enumerate(zip(PARTS, daily, strict=True)):
        yield Claim(f"/days/*/{part}", answer.part_days[index], due, size)
        yield Claim(f"/{part}/amount", answer.part_totals[index], due.sum(), size.sum())


def _charge_claims(answer: Statement, charges: Sequence[Recount]) -> Iterator[Claim]:
    for index, charge in enumerate(charges):
        due, size = (charge.numbering.by_day(figures["amount"]) for figures in (charge.due, charge.size))
        yield Claim(f"/charges/{index}/amount", answer.charge_totals[index], due.sum(), size.sum())
        yield Claim(f"/days/*/charges/{index}", answer.charge_days[:, index], due, size)
        yield from cell_claims(f"/charges/{index}/cells", answer.cells[index], charge)


def _day_claims(answer: Statement) -> Iterator[Claim]:
    lines, days = np.concatenate([answer.part_days, answer.charge_days.T]), answer.day_totals
    yield Claim("/days/*/amount", days, lines.sum(axis=0), np.abs(lines).sum(axis=0))
    yield Claim("/total", answer.total, days.sum(), np.abs(days).sum())


def _lines_claim(answer: Statement) -> Claim:
    size = np.abs(answer.part_days).sum() + np.abs(answer.charge_days).sum()
    return Claim("/total", answer.total, answer.part_totals.sum() + answer.charge_totals.sum(), size)
