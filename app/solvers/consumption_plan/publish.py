"""The published form of a plan, and of its proof."""

import base64
import zlib
from typing import Any

import numpy as np

from app.solvers.consumption_plan.problem import Answer, GroupProof, Problem


def publish(problem: Problem, answer: Answer) -> dict[str, Any]:
    rows = np.ascontiguousarray(answer.consumption.T)
    columns = zip(problem.names, rows, answer.bills.tolist(), answer.customer_welfare.tolist(), strict=True)
    customers: list[dict[str, Any]] = [
        {"name": name, "consumption": consumption, "bill": bill, "welfare": welfare, "appliances": []}
        for name, consumption, bill, welfare in columns
    ]
    owners, starts = problem.jobs.owner.tolist(), answer.starts.tolist()
    for owner, name, start in zip(owners, problem.appliance_names, starts, strict=True):
        customers[owner]["appliances"].append({"name": name, "start": start})
    figures: dict[str, Any] = {
        "method": answer.method,
        "optimal": answer.optimal,
        "welfare": answer.welfare,
        "upper_bound": answer.upper_bound,
        "gap": answer.gap,
        "price": problem.price,
        "total": answer.total,
        "appliance_load": answer.appliance_load,
        "cap": [cap if cap < np.inf else None for cap in problem.cap.tolist()],
        "shadow_price": answer.shadow_price,
        "customers": customers,
        "trace": answer.trace,
        "search_complete": answer.search_complete,
    }
    # Without appliances, the shadow prices are the whole proof.
    if owners and answer.proof is not None:
        figures["certificate"] = {"witness": {"groups": list(map(_witness, answer.proof))}}
    return figures


def _witness(group: GroupProof) -> dict[str, Any]:
    witness = {
        "appliances": group.members.tolist(),
        "least_cost": float(group.least_cost),
        "multipliers": group.multipliers.tolist(),
        "step": group.step,
    }
    if (cases := group.cases) is not None:
        parents = np.diff(cases.parents, prepend=0).astype("<i4")
        packed = zlib.compress(parents.tobytes() + np.packbits(cases.started, axis=1).tobytes())
        witness |= {"counts": cases.counts.tolist(), "cases": base64.b64encode(packed).decode()}
    return witness
