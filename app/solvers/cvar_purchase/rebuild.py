"""Reads the answer and its witness back from a result. `certify` then judges every number."""

import numpy as np

from app.language import say
from app.solvers.common.certify_clustering import read_groups, read_merges
from app.solvers.cvar_purchase.market import Plan
from app.solvers.cvar_purchase.problem import CELL_PRICES, Answer, Optimum, PackedPrices, Problem
from app.solvers.published import WITNESS, Misfit, Published


def rebuild(problem: Problem, published: Published) -> Answer:
    spec, (rows, slots) = problem.spec, problem.tables["load"].shape
    kinds = spec.response.types if spec.response else []
    contracts, types = len(spec.contracts), len(kinds)
    published.equal("/contracts/*/name", [contract.name for contract in spec.contracts])
    published.equal("/menu/*/name", [kind.name for kind in kinds])
    replay = groups = merges = mean_optimum = prices = None
    if spec.clusters is None:
        published.equal("/replay", None)
        published.equal("/scenarios/*/days", [None] * rows)
    else:
        replay = published.number("/replay/expected_profit"), published.number("/replay/tail_profit")
        groups, merges = read_groups(published, rows), read_merges(published, rows)
        rows = len(groups)
    if published.has_witness():
        prices = _prices(published, f"{WITNESS}/prices", rows, slots, types)
    if published.value(mean := f"{WITNESS}/mean_plan") is not None:
        plan = Plan(
            published.array(f"{mean}/volume", contracts, slots),
            published.array(f"{mean}/quantity", types, slots),
        )
        mean_optimum = Optimum(plan, _prices(published, f"{mean}/prices", 1, slots, types))
    return Answer(
        objective=published.number("/objective"),
        upper_bound=published.number("/upper_bound"),
        expected_profit=published.number("/expected_profit"),
        tail_profit=published.number("/tail_profit"),
        cvar=published.number("/cvar"),
        value_at_risk=published.number("/value_at_risk"),
        contracted=published.array("/contracted", slots),
        extra=published.array("/extra", slots),
        volume=published.array("/contracts/*/volume", contracts, slots),
        quantity=published.array("/menu/*/quantity", types, slots),
        payment=published.array("/menu/*/payment", types, slots),
        unit_incentive=published.array("/menu/*/unit_incentive", types, slots),
        probability=published.array("/scenarios/*/probability", rows),
        profit=published.array("/scenarios/*/profit", rows),
        penalty=published.array("/scenarios/*/penalty", rows),
        surplus_bought=published.array("/scenarios/*/surplus_bought", rows, slots),
        deviation=published.array("/scenarios/*/deviation", rows, slots),
        expected_clean_energy_absorbed=published.number("/expected_clean_energy_absorbed"),
        hedge_value=None if published.value("/hedge_value") is None else published.number("/hedge_value"),
        replay=replay,
        groups=groups,
        merges=merges,
        shadow_prices=prices,
        converged=not _admits(published, "stopped_early", "time_limit"),
        mean_optimum=mean_optimum,
        mean_unsolved=_admits(published, "mean_unsolved", "no_hedge_value"),
    )


def _admits(published: Published, flag: str, code: str) -> bool:
    """Whether the result claims less than usual. Its reader must be told, so the witness alone cannot.

    Just after a solve there are no warnings yet.
    """
    warnings = published.value("/warnings/*/code")
    is_flagged = published.value(f"{WITNESS}/{flag}") is True or not published.has_witness()
    return is_flagged and (warnings is None or code in warnings)


def _prices(published: Published, at: str, rows: int, slots: int, types: int) -> PackedPrices:
    text = published.value(f"{at}/digits")
    digits = np.frombuffer(
        text.encode() if isinstance(text, str) and text.isascii() else b"", np.uint8
    ) - ord("0")
    if len(digits) != rows * slots or digits.max() > 7:
        raise Misfit(f"{at}/digits", say("must be text of {count} digits from 0 to 7", count=rows * slots))
    exact = {}
    for name in CELL_PRICES:
        count = published.count(f"{at}/{name}/cells")
        cells = published.indices(f"{at}/{name}/cells", count, below=rows * slots)
        exact[name] = cells, published.array(f"{at}/{name}/values", count)
    weight, order = published.array(f"{at}/weight", rows), published.array(f"{at}/order", max(types - 1, 0))
    return PackedPrices(weight, order, digits.reshape(rows, slots), exact)
