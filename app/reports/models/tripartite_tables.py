"""The tables of the tripartite game."""

from collections.abc import Sequence

import numpy as np

from app.language import phrase, say
from app.reports.models.tripartite_quotes import OUTCOMES, QUOTES, quotes_of
from app.reports.tables import Column, Table, crossed, fields
from app.reports.wording import (
    UnitNames,
    coded,
)
from app.schemas.tripartite_nash import (
    EquilibriumRegion,
    FairDeal,
    JudgedProfile,
    SettledProfile,
)

_SHAPES = {
    "point": phrase("Point"),
    "segment": phrase("Segment"),
    "polygon": phrase("Polygon"),
    "solid": phrase("Solid"),
}
_OUTCOMES = {code: words for code, (words, _) in OUTCOMES.items()}


def players_of(suppliers: list[str]) -> list[str]:
    return [*suppliers, say("Grid"), say("Heating company")]


def deal_table(deal: FairDeal, players: list[str], unit: UnitNames) -> Table:
    columns = [
        Column("player", players),
        Column("quote", quotes_of([deal]), unit.price),
        Column("payoff", [*deal.supplier_payoffs, deal.grid_payoff, deal.heating_payoff], unit.money),
        Column("gain_over_no_deal", deal.gains.model_dump().values(), unit.money),
    ]
    return Table("fair_deal", say("The fair deal"), columns)


def region_tables(regions: list[EquilibriumRegion], supplier: str, unit: UnitNames) -> list[Table]:
    owners = [place for place, region in enumerate(regions) for _ in region.vertices]
    corners = np.reshape([corner for region in regions for corner in region.vertices], (-1, 3))
    by_corner = [
        Column("region", owners),
        Column("outcome", [coded(regions[owner].outcome, _OUTCOMES) for owner in owners]),
        Column(
            "shape",
            [coded(list(_SHAPES)[regions[owner].dimension], _SHAPES) for owner in owners],
            title=say("shape of the region"),
        ),
        Column("supplier", [supplier] * len(owners)),
        *(
            Column(name, corners[:, quote], unit.price, say(QUOTES[name]).lower())
            for quote, name in enumerate(QUOTES)
        ),
    ]
    bounds = [bound for region in regions for bound in region.constraints]
    by_bound = [
        Column("region", [place for place, region in enumerate(regions) for _ in region.constraints]),
        *(
            Column(
                f"{name}_weight",
                [b.coefficients[quote] for b in bounds],
                title=say("weight of {quote}", quote=say(QUOTES[name]).lower()),
            )
            for quote, name in enumerate(QUOTES)
        ),
        Column("relation", ["<" if bound.strict else "≤" for bound in bounds]),
        *fields(bounds, bound=unit.price),
    ]
    return [
        Table(
            "equilibria", say("Corners of the regions (one on a strict bound lies just outside)"), by_corner
        ),
        Table("constraints", say("Bounds of the regions, on the weighted sum of the quotes"), by_bound),
    ]


def settled(
    key: str, profiles: Sequence[SettledProfile], suppliers: list[str], unit: UnitNames
) -> list[Column]:
    """A row for each profile and supplier."""
    rows = [profile for profile in profiles for _ in suppliers]
    return [
        *crossed(**{key: range(len(profiles))}, supplier=suppliers),
        Column("outcome", [coded(row.outcome, _OUTCOMES) for row in rows]),
        Column("has_deal", [p.supplier == place for p in profiles for place in range(len(suppliers))]),
        Column("supplier_price", [profile.supplier_prices for profile in profiles], unit.price),
        *fields(rows, grid_fee=unit.price, heat_fee=unit.price, user_cost=unit.money),
        Column("supplier_payoff", [profile.supplier_payoffs for profile in profiles], unit.money),
        *fields(rows, grid_payoff=unit.money, heating_payoff=unit.money),
    ]


def judged_tables(profiles: list[JudgedProfile], suppliers: list[str], unit: UnitNames) -> list[Table]:
    verdicts = settled("profile", profiles, suppliers, unit)
    verdicts.insert(1, *fields([profile for profile in profiles for _ in suppliers], is_equilibrium=""))
    replies = [reply for profile in profiles for reply in profile.best_deviations]
    by_player = [
        *crossed(profile=range(len(profiles)), player=players_of(suppliers)),
        Column("quote", [[*p.supplier_prices, p.grid_fee, p.heat_fee] for p in profiles], unit.price),
        Column("best_quote", [reply.quote for reply in replies], unit.price),
        *fields(replies, gain=unit.money),
    ]
    return [
        Table("profiles", say("Judged profiles"), verdicts),
        Table("deviations", say("Each player's best quote while the others keep theirs"), by_player),
    ]
