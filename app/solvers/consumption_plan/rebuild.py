"""An answer read back from a result, and the figures that follow from the spec alone."""

import base64
import zlib
from itertools import islice

import numpy as np

from app.arrays import Floats, Integers
from app.language import say
from app.schemas.packages import SharedDifferencePackage
from app.solvers.consumption_plan.certify_slots import caps
from app.solvers.consumption_plan.problem import MOST_CASES, MOST_FLAGS, Answer, Cases, GroupProof, Problem
from app.solvers.published import WITNESS, Misfit, Published


def rebuild(problem: Problem, published: Published) -> Answer:
    slots, customers = problem.slots, len(problem.names)
    published.equal("/customers/*/name", problem.names)
    published.match("/price", *_price(problem))
    cap = caps(problem)
    published.match("/cap", np.where(cap < np.inf, cap, np.nan), cap)
    if problem.spec.method != "auto" or not problem.appliance_names:
        published.equal("/method", "iga" if problem.spec.method == "iga" else "exact")
    elif (published.value("/method") == "iga") != (published.value("/trace") is not None):
        published.refute("/method", say("must be iga where there is a trace, and else exact"))
    return Answer(
        method=published.value("/method"),
        optimal=published.value("/optimal"),
        consumption=published.array("/customers/*/consumption", customers, slots).T,
        starts=_starts(problem, published),
        appliance_load=published.array("/appliance_load", slots),
        total=published.array("/total", slots),
        shadow_price=published.array("/shadow_price", slots),
        bills=published.array("/customers/*/bill", customers),
        customer_welfare=published.array("/customers/*/welfare", customers),
        welfare=published.number("/welfare"),
        upper_bound=published.number("/upper_bound"),
        gap=published.number("/gap"),
        proof=_proof(problem, published) if problem.appliance_names else [],
    )


def _price(problem: Problem) -> tuple[Floats, Floats]:
    """The package's price in each slot, and the size of its terms."""
    package, each_slot = problem.spec.package, np.ones(problem.slots)
    if not isinstance(package, SharedDifferencePackage):
        return each_slot * package.price, each_slot * package.price
    base, wholesale = each_slot * package.base_price, each_slot * package.wholesale_price
    return base - package.share * (base - wholesale), np.abs(base) + np.abs(wholesale)


def _starts(problem: Problem, published: Published) -> Integers:
    found = published.value("/customers/*/appliances")
    counts = np.bincount(problem.jobs.owner, minlength=len(problem.names))
    if (wrong := np.fromiter(map(len, found), np.int64) != counts).any():
        detail = say("must list the customer's appliances, in the order of the spec")
        raise Misfit(f"/customers/{wrong.argmax()}/appliances", detail)
    names, starts = iter(problem.appliance_names), []
    for owner in np.flatnonzero(counts).tolist():
        published.equal(f"/customers/{owner}/appliances/*/name", list(islice(names, counts[owner])))
        starts += [min(max(appliance["start"], -1), problem.slots) for appliance in found[owner]]
    return np.array(starts, dtype=np.int64)


def _proof(problem: Problem, published: Published) -> list[GroupProof] | None:
    if not published.has_witness():
        return None
    proof, appliances, allowance = [], len(problem.appliance_names), np.array([MOST_CASES, MOST_FLAGS])
    is_grouped = np.zeros(appliances, dtype=bool)
    for index in range(published.count(f"{WITNESS}/groups")):
        at = f"{WITNESS}/groups/{index}"
        size = published.count(f"{at}/appliances")
        members = published.indices(f"{at}/appliances", size, below=appliances)
        if not size or is_grouped[members].any() or (np.diff(members) <= 0).any():
            raise Misfit(
                f"{at}/appliances", say("must be rising places of appliances that are in no other group")
            )
        is_grouped[members], cases = True, None
        if published.value(f"{at}/cases") is not None:
            counts = published.indices(f"{at}/counts", problem.slots, below=MOST_CASES + 1)
            allowance -= counts.sum() * np.array([1, size])
            if (allowance < 0).any():
                raise Misfit(f"{at}/counts", say("lists more cases than a proof may have"))
            cases = _cases(published, f"{at}/cases", counts, size)
        multipliers = published.array(f"{at}/multipliers", problem.slots)
        least_cost, step = published.number(f"{at}/least_cost"), published.number(f"{at}/step")
        proof.append(GroupProof(members, least_cost, multipliers, step, cases))
    return proof


def _cases(published: Published, pointer: str, counts: Integers, members: int) -> Cases:
    """Base64 of zlib of: each parent less the one before (int32), then each case's flags (whole bytes)."""
    total, width = int(counts.sum()), -(-members // 8)
    try:
        packed = base64.b64decode(published.value(pointer))
        plain = zlib.decompressobj().decompress(packed, total * (4 + width) + 1)
        parents = np.frombuffer(plain, "<i4", total).cumsum(dtype=np.int64)
        flags = np.frombuffer(plain[4 * total :], np.uint8).reshape(total, width)
    except (TypeError, ValueError, zlib.error):
        raise Misfit(pointer, say("does not hold the cases that its counts announce")) from None
    return Cases(counts, parents, np.unpackbits(flags, axis=1, count=members).view(bool))
