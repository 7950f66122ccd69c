"""Where the three players' quotes settle, and how given quotes fare."""

from collections.abc import Sequence

import numpy as np

from app.reports.bars import bar_chart
from app.reports.description import Figure, Report, Reporter
from app.reports.models.tripartite_quotes import OUTCOMES, QUOTES, quote_charts, quotes_of
from app.reports.tables import Column, Table, crossed, fields
from app.reports.wording import UnitNames, amount, counted, labels, number
from app.schemas.tripartite_nash import (
    EquilibriumRegion,
    FairDeal,
    JudgedProfile,
    SettledProfile,
    TripartiteNashResult,
    TripartiteNashSpec,
)

_COMPANIES = ["Grid", "Heating company"]
_SHAPES = ("point", "segment", "polygon", "solid")


def describe(spec: TripartiteNashSpec, result: TripartiteNashResult) -> Report:
    unit, suppliers, deal = UnitNames(result.units), labels(spec.suppliers, "Supplier"), result.fair_deal
    charts = quote_charts(spec, result, unit)
    if result.counts:
        counts = result.counts.model_dump()
        answer = _grid_answer(counts, len(result.equilibria or []))
        figures = [Figure(OUTCOMES[outcome][0], count) for outcome, count in counts.items()]
        listed = _settled("equilibrium", result.equilibria or [], suppliers, unit)
        tables = [Table("equilibria", "Equilibria", listed)]
    else:
        answer, figures = _exact_answer(result, suppliers[0], unit), []
        tables = _region_tables(result.regions or [], suppliers[0], unit)
    if deal:
        players, quotes = suppliers + _COMPANIES, quotes_of([deal])[0]
        figures += [
            Figure(name, quote, unit.price) for name, quote in zip(QUOTES.values(), quotes, strict=True)
        ]
        figures.append(Figure("User's bill", deal.user_cost, unit.money))
        if any(gains := list(deal.gains.model_dump().values())):
            charts.append(bar_chart("The fair deal's gains over no deal", unit.money, players, {"": gains}))
        tables.insert(0, _deal_table(deal, players, unit))
    if result.profiles:
        stable = sum(profile.is_equilibrium for profile in result.profiles)
        answer.append(f"Equilibria among the judged profiles: {stable:,} of {len(result.profiles):,}.")
        tables += _judged_tables(result.profiles, suppliers, unit)
    return Report(answer, figures, charts, tables, main="equilibria")


def _exact_answer(result: TripartiteNashResult, supplier: str, unit: UnitNames) -> list[str]:
    regions = result.regions or []
    if not regions:
        return ["There is no equilibrium: whatever the quotes, some player gains by changing its own."]
    deals = sum(region.outcome == "direct" for region in regions)
    shape = (
        "At an equilibrium no player gains by changing its quote alone. "
        f"The equilibria form {counted(len(regions), 'region')}: {deals} with a deal and "
        f"{len(regions) - deals} without."
    )
    if not (deal := result.fair_deal):
        return [f"No equilibrium is a direct deal between the user and {supplier}.", shape]
    price, grid, heat = (amount(quote, unit.price) for quote in quotes_of([deal])[0])
    return [
        f"The fair deal: {supplier} quotes {price}, the grid a fee of {grid} and the heating company {heat}.",
        f"Against no deal, {supplier} gains {amount(deal.gains.supplier, unit.money)}, the grid "
        f"{amount(deal.gains.grid, unit.money)} and the heating company "
        f"{amount(deal.gains.heating, unit.money)}. "
        "No other equilibrium deal does more for the player who gains least.",
        shape,
    ]


def _grid_answer(counts: dict[str, int], listed: int) -> list[str]:
    total = sum(counts.values())
    found = counted(total, "equilibrium", "equilibria")
    answer = [
        f"Quoting in steps, the players have {found}, {number(counts['direct'])} with a direct deal.",
        "At an equilibrium no player gains by changing its quote alone.",
    ]
    if listed < total:
        answer.append(f"The charts and tables hold the first {listed:,}. Raise max_listed for more.")
    return answer


def _deal_table(deal: FairDeal, players: list[str], unit: UnitNames) -> Table:
    columns = [
        Column("player", players),
        Column("quote", quotes_of([deal]), unit.price),
        Column("payoff", [*deal.supplier_payoffs, deal.grid_payoff, deal.heating_payoff], unit.money),
        Column("gain_over_no_deal", deal.gains.model_dump().values(), unit.money),
    ]
    return Table("fair_deal", "The fair deal", columns)


def _region_tables(regions: list[EquilibriumRegion], supplier: str, unit: UnitNames) -> list[Table]:
    owners = [place for place, region in enumerate(regions) for _ in region.vertices]
    corners = np.reshape([corner for region in regions for corner in region.vertices], (-1, 3))
    by_corner = [
        Column("region", owners),
        Column("outcome", [regions[owner].outcome for owner in owners]),
        Column("shape", [_SHAPES[regions[owner].dimension] for owner in owners]),
        Column("supplier", [supplier] * len(owners)),
        *(Column(name, corners[:, quote], unit.price) for quote, name in enumerate(QUOTES)),
    ]
    bounds = [bound for region in regions for bound in region.constraints]
    by_bound = [
        Column("region", [place for place, region in enumerate(regions) for _ in region.constraints]),
        *(
            Column(f"{name}_weight", [b.coefficients[quote] for b in bounds])
            for quote, name in enumerate(QUOTES)
        ),
        Column("relation", ["<" if bound.strict else "≤" for bound in bounds]),
        *fields(bounds, bound=unit.price),
    ]
    return [
        Table("equilibria", "Corners of the regions (one on a strict bound lies just outside)", by_corner),
        Table("constraints", "Bounds of the regions, on the weighted sum of the quotes", by_bound),
    ]


def _settled(
    key: str, profiles: Sequence[SettledProfile], suppliers: list[str], unit: UnitNames
) -> list[Column]:
    """A row for each profile and supplier."""
    rows = [profile for profile in profiles for _ in suppliers]
    return [
        *crossed(**{key: range(len(profiles))}, supplier=suppliers),
        *fields(rows, outcome=""),
        Column("has_deal", [p.supplier == place for p in profiles for place in range(len(suppliers))]),
        Column("supplier_price", [profile.supplier_prices for profile in profiles], unit.price),
        *fields(rows, grid_fee=unit.price, heat_fee=unit.price, user_cost=unit.money),
        Column("supplier_payoff", [profile.supplier_payoffs for profile in profiles], unit.money),
        *fields(rows, grid_payoff=unit.money, heating_payoff=unit.money),
    ]


def _judged_tables(profiles: list[JudgedProfile], suppliers: list[str], unit: UnitNames) -> list[Table]:
    verdicts = _settled("profile", profiles, suppliers, unit)
    verdicts.insert(1, *fields([profile for profile in profiles for _ in suppliers], is_equilibrium=""))
    replies = [reply for profile in profiles for reply in profile.best_deviations]
    by_player = [
        *crossed(profile=range(len(profiles)), player=suppliers + _COMPANIES),
        Column("quote", [[*p.supplier_prices, p.grid_fee, p.heat_fee] for p in profiles], unit.price),
        Column("best_quote", [reply.quote for reply in replies], unit.price),
        *fields(replies, gain=unit.money),
    ]
    return [
        Table("profiles", "Judged profiles", verdicts),
        Table("deviations", "Each player's best quote while the others keep theirs", by_player),
    ]


REPORTER = Reporter(describe)
