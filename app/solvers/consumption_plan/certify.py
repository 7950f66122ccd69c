"""What makes a plan right: it is feasible, its figures add up, and no plan beats its upper bound.

Every check is a share of the terms that make up its own figure, so none depends on the units.
"""

import numpy as np

from app.arrays import Flags, Floats
from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.common.demand import curve_error
from app.solvers.consumption_plan.certify_customers import TINY, TOLERANCE, Audit, audit
from app.solvers.consumption_plan.certify_groups import proven_bound
from app.solvers.consumption_plan.certify_slots import caps, positions
from app.solvers.consumption_plan.problem import NO_GAP, Answer, Problem, sum_by
from app.solvers.published import without_witness, worst_of


def certify(problem: Problem, answer: Answer) -> list[Check]:
    jobs, price, cap = problem.jobs, problem.price, caps(problem)
    outside = (answer.starts < jobs.earliest) | (answer.starts > jobs.latest)
    windows = check("appliance_windows", int(outside.sum()), 0, _at_appliance(problem, outside))
    if outside.any():
        return [windows]

    lengths = np.diff(jobs.first_use)
    slot, payer = np.repeat(answer.starts, lengths) + positions(lengths), np.repeat(jobs.owner, lengths)
    load, paid = sum_by(slot, jobs.energy, problem.slots), jobs.energy * price[slot]
    found = audit(problem, answer.consumption, answer.shadow_price)
    total, reserved = found.total + load, (1 + problem.spec.reserve) * (found.total + load)
    bills = found.bills + sum_by(payer, paid, len(problem.names))
    billed = found.unsigned_bills + sum_by(payer, np.abs(paid), len(problem.names))
    welfare, turnover = found.benefits.sum() - price @ total, found.benefits + billed
    load_error = _share(np.abs(answer.appliance_load - load), load)
    # A moved appliance has more load than is published wherever it now runs.
    unlisted = _share(load - answer.appliance_load, load)[slot] * (jobs.energy > 0)
    moved = np.add.reduceat(np.minimum(unlisted, 1), jobs.first_use[:-1]) / lengths
    total_error = _share(np.abs(answer.total - total), total)
    faults = {
        "consumption_limits": ("/customers/*/consumption", found.outside_limits),
        "supply_limit": ("/total", _share(reserved - problem.supply_limit, reserved)),
        "bill_limit": ("/total", _share(price * total - problem.bill_limit, np.abs(price) * total)),
        "totals": ("/total", total_error)
        if total_error.max() > load_error.max()
        else ("/appliance_load", load_error),
        "bills": ("/customers/*/bill", _share(np.abs(answer.bills - bills), billed)),
        "customer_welfare": (
            "/customers/*/welfare",
            _share(np.abs(answer.customer_welfare - (found.benefits - bills)), turnover),
        ),
        "shadow_price": ("/shadow_price", _shadow_price_error(found, answer.shadow_price, cap, load)),
    }
    if answer.method == "exact" or len(slot):
        faults["best_response"] = "/customers/*/consumption", found.off_demand
    return [
        windows,
        check("inputs", _input_error(problem), TOLERANCE),
        check("appliance_starts", moved.max(initial=0), TOLERANCE, _at_appliance(problem, moved)),
        *(worst_of(name, figure, fault, TOLERANCE) for name, (figure, fault) in faults.items()),
        check("welfare", abs(answer.welfare - welfare) / (turnover.sum() + TINY), TOLERANCE, "/welfare"),
        # Welfare may be near 0 while the sums that make it are not, so bounds are judged against those.
        *_bound_checks(problem, answer, found, welfare, turnover.sum() + answer.shadow_price @ total + TINY),
    ]


def _bound_checks(
    problem: Problem, answer: Answer, found: Audit, welfare: float, at_stake: float
) -> list[Check]:
    claimed, size = answer.upper_bound, max(abs(answer.upper_bound), abs(answer.welfare), TINY)
    gap = (claimed - answer.welfare) / size
    errors = [welfare - claimed, min(abs(answer.gap - gap), 1) * min(size, at_stake), 0]
    if not problem.appliance_names:
        # Weak duality: customers choose freely at price + λ, and λ·cap is refunded.
        refund = answer.shadow_price @ (np.where(answer.shadow_price > 0, caps(problem), 0) - found.demand)
        errors.append(found.free_welfare + float(refund) - claimed)
    elif answer.proof is not None:
        errors.append(proven_bound(problem, answer.proof, NO_GAP * at_stake) - claimed)
    checks = [
        check("upper_bound", np.max(errors) / at_stake, TOLERANCE, "/upper_bound"),
        check("gap", abs(answer.gap - gap) / max(gap, 1e-4), TOLERANCE, "/gap"),
        check("optimal", answer.optimal != (gap <= NO_GAP), 0, "/optimal"),
    ]
    if answer.proof is None:
        return [*checks, without_witness()]
    if answer.optimal or (answer.method == "exact" and not problem.appliance_names):
        checks.append(check("optimality", abs(claimed - welfare) / at_stake, TOLERANCE, "/optimal"))
    return checks


def _share(excess: Floats, scale: Floats) -> Floats:
    share: Floats = np.maximum(excess, 0) / (scale + TINY)
    return share


def _shadow_price_error(found: Audit, shadow_price: Floats, cap: Floats, load: Floats) -> Floats:
    """Just above λ demand fits the cap. Just below a positive λ it fills it, and some unit is worth λ."""
    unused = np.where(found.is_priced, cap - load - found.demand_below, 0)
    error = _share(np.maximum(found.demand_above + load - cap, unused), found.demand_below + load)
    return np.where((shadow_price < 0) | (found.is_priced & ~found.is_marginal), 1.0, error)


def _input_error(problem: Problem) -> float:
    """How far the demand curves and the appliances' windows are from the spec's."""
    owners = (problem.spec.customers[owner] for owner in np.unique(problem.jobs.owner))
    windows = [
        [
            job.earliest_start,
            problem.slots - len(job.energy) if job.latest_start is None else job.latest_start,
        ]
        for owner in owners
        for job in owner.appliances
    ]
    differ = windows != np.c_[problem.jobs.earliest, problem.jobs.latest].tolist()
    return float(differ) + curve_error(problem.demand_fields, problem.willingness, problem.slope)


def _at_appliance(problem: Problem, faults: Floats | Flags) -> str | None:
    if not faults.any():
        return None
    job, owners = faults.argmax(), problem.jobs.owner
    return f"/customers/{owners[job]}/appliances/{job - np.searchsorted(owners, owners[job])}/start"
