"""Checks a spec across its fields, and reads its numbers as decimals."""

import math
from fractions import Fraction

from app.language import say, say_count
from app.schemas.base import Limits, require_size, unique_names
from app.schemas.errors import Fault, SpecError
from app.schemas.tripartite_nash import NetworkCompany, QuoteProfile, QuoteSteps, TripartiteNashSpec
from app.solvers.tripartite_nash.lattice import Lattice
from app.solvers.tripartite_nash.problem import GRID, HEATING, Game, Network, Point, Quotes, Supplier, decimal

MOST_SUPPLIERS = 50
# With rival suppliers, the search holds all of the grid's fees at once.
MOST_FEES_WITH_RIVALS = 10**6
# How many times slower the search is once its numbers outgrow 64 bits.
_LONG_NUMBER_COST = 20


def prepare(spec: TripartiteNashSpec, limits: Limits) -> Game:
    suppliers = len(spec.suppliers)
    require_size(suppliers, MOST_SUPPLIERS, "/suppliers", say("the number of suppliers"))
    if spec.method == "exact" and suppliers > 1:
        raise SpecError(
            "/method",
            say('must be "grid", with a step, for {count} suppliers', count=suppliers),
            Fault("/suppliers", say('must have one supplier for the method "exact"')),
        )
    profiles = spec.profiles or []
    require_size(
        len(profiles), limits.cells // (suppliers + 2) ** 2 // 2, "/profiles", say("the number of profiles")
    )
    quotes = _quotes(spec)
    heat = decimal(spec.user.heat)
    game = Game(
        spec=spec,
        power=decimal(spec.user.power),
        heat=heat,
        heater_power=heat / decimal(spec.user.heater_efficiency),
        outputs=[heat / decimal(supplier.heat_to_power) for supplier in spec.suppliers],
        names=unique_names(spec.suppliers, "/suppliers"),
        suppliers=[
            Supplier(*map(decimal, (s.heat_price, s.power_cost, s.heat_cost))) for s in spec.suppliers
        ],
        grid=_network(spec.grid),
        heating=_network(spec.heating),
        quotes=quotes,
        discrete=spec.method == "grid",
        profiles=[_profile(spec, quotes, profile, f"/profiles/{i}") for i, profile in enumerate(profiles)],
    )
    if game.discrete:
        _require_searchable(game, limits)
    return game


def _network(company: NetworkCompany) -> Network[Fraction]:
    return Network(*map(decimal, (company.retail_price, company.buyback_price, company.cost)))


def _quotes(spec: TripartiteNashSpec) -> list[Quotes]:
    quotes = [_up_to(supplier.max_price, _step(spec, "supplier")) for supplier in spec.suppliers]
    for player, company in (("grid", spec.grid), ("heating", spec.heating)):
        fixed, highest = company.fixed_fee, company.max_fee
        if fixed is None:
            if highest is None:
                raise SpecError(f"/{player}/max_fee", say("is required, unless fixed_fee is given"))
            quotes.append(_up_to(highest, _step(spec, player)))
        elif highest is not None and fixed > highest:
            raise _above(f"/{player}/fixed_fee", fixed, f"/{player}/max_fee", highest)
        else:
            quotes.append(Quotes(decimal(fixed), decimal(fixed), Fraction(0)))
    return quotes


def _step(spec: TripartiteNashSpec, player: str) -> Fraction:
    if spec.method == "exact":
        return Fraction(0)
    step, pointer = spec.step, "/step"
    if isinstance(step, QuoteSteps):
        step, pointer = getattr(step, player), f"/step/{player}"
    if step is None:
        raise SpecError(pointer, say('is required by the method "grid"'))
    return decimal(step)


def _up_to(highest: float, step: Fraction) -> Quotes:
    high = decimal(highest)
    return Quotes(Fraction(0), high // step * step if step else high, step)


def _profile(spec: TripartiteNashSpec, quotes: list[Quotes], profile: QuoteProfile, pointer: str) -> Point:
    if len(profile.supplier_prices) != len(spec.suppliers):
        raise SpecError(
            f"{pointer}/supplier_prices",
            say_count(
                "must have one price, for {count} supplier, but has {prices}",
                "must have a price for each of {count} suppliers, but has {prices}",
                len(spec.suppliers),
                prices=len(profile.supplier_prices),
            ),
        )
    for index, (price, supplier) in enumerate(zip(profile.supplier_prices, spec.suppliers, strict=True)):
        if price > supplier.max_price:
            raise _above(
                f"{pointer}/supplier_prices/{index}",
                price,
                f"/suppliers/{index}/max_price",
                supplier.max_price,
            )
    given = [
        *profile.supplier_prices,
        _fee(profile.grid_fee, f"{pointer}/grid_fee", spec.grid, "/grid"),
        _fee(profile.heat_fee, f"{pointer}/heat_fee", spec.heating, "/heating"),
    ]
    return [_read_quote(quote, allowed.step) for quote, allowed in zip(given, quotes, strict=True)]


def _fee(fee: float | None, pointer: str, company: NetworkCompany, owner: str) -> float:
    if company.fixed_fee is not None:
        if fee not in (None, company.fixed_fee):
            detail = say(
                "is {fee!r}, but {owner}/fixed_fee is {fixed!r}",
                fee=fee,
                owner=owner,
                fixed=company.fixed_fee,
            )
            raise SpecError(pointer, detail)
        return company.fixed_fee
    if fee is None:
        raise SpecError(pointer, say("is required"))
    if company.max_fee is not None and fee > company.max_fee:
        raise _above(pointer, fee, f"{owner}/max_fee", company.max_fee)
    return fee


def _above(pointer: str, quote: float, cap: str, most: float) -> SpecError:
    return SpecError(
        pointer, say("is {quote!r}, above {cap}, which is {most!r}", quote=quote, cap=cap, most=most)
    )


def _read_quote(quote: float, step: Fraction) -> Fraction:
    """The quote as a decimal, or the multiple of `step` that is published as this float."""
    written = decimal(quote)
    multiple = round(written / step) * step if step else written
    return multiple if float(multiple) == quote else written


def _require_searchable(game: Game, limits: Limits) -> None:
    sizes = [quotes.last + 1 for quotes in game.quotes]
    profiles, players = math.prod(sizes), len(sizes)
    if len(game.suppliers) == 1:
        require_size(profiles, limits.grid_profiles, "/step", say("the number of profiles at this step"))
    else:
        fees = max(sizes[GRID], sizes[HEATING])
        require_size(
            fees, MOST_FEES_WITH_RIVALS, "/step", say("the number of one company's fees at this step")
        )
        limit = limits.grid_profiles // 10
        what = say("suppliers × combinations of their prices × grid fees, at this step,")
        if Lattice.of(game).dtype is object:
            limit, what = limit // _LONG_NUMBER_COST, say("with numbers of so many digits, {what}", what=what)
        require_size(len(game.suppliers) * profiles // sizes[HEATING], limit, "/step", what)
    listable = 5 * limits.cells // players**2
    require_size(
        min(game.spec.max_listed, profiles), listable, "/max_listed", say("the number of equilibria to list")
    )
