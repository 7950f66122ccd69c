"""From the spec to plain arrays, refusing what is too large or contradicts itself."""

import numpy as np

from app.arrays import Flags
from app.language import say
from app.schemas.base import Limits, mention, require_size, unique_names
from app.schemas.contract_plan import ContractPlanSpec
from app.schemas.desk import Delivered
from app.schemas.errors import SpecError
from app.solvers.contract_plan.problem import Offer, Problem
from app.solvers.contract_plan.rows import rows_of
from app.solvers.contract_plan.runs import first_rows, levels
from app.solvers.desk.calendar import clock_times, days_from
from app.solvers.desk.cells import Cells
from app.solvers.desk.contracts import deliveries_of, delivers, require_order
from app.solvers.desk.history import Past, past_of
from app.solvers.desk.inputs import Days, Terms
from app.solvers.desk.prices import given_prices
from app.solvers.desk.rules import require_benchmark, terms_of
from app.solvers.desk.tables import MOST_DAYS, Grid

MOST_PRODUCTS = 200
# Charges over and under a threshold put two hinges in a slot.
_HINGES_FACTOR = 2


def prepare(spec: ContractPlanSpec, limits: Limits) -> Problem:
    require_size(spec.days, MOST_DAYS, "/days", say("the number of days"))
    require_size(len(spec.products), MOST_PRODUCTS, "/products", say("the number of products"))
    past, days = past_of(spec.history, limits), days_from(spec.first_day, spec.days)
    grid = Grid(spec.days, past.grid.slots, say("the period"))
    terms = terms_of(spec.rules, grid.slots, only="contracted")
    require_benchmark(terms, spec.benchmark_price)
    _require_room(spec, terms, past, days, limits)
    names = unique_names(spec.products, "/products")
    offers = [_offer(spec, index, mention(names, index, "/products"), grid) for index in range(len(names))]
    return Problem(
        terms=terms,
        days=days,
        past=past,
        forecast=None if spec.forecast is None else grid.table(spec.forecast, "/forecast"),
        expected_price=None
        if spec.expected_price is None
        else grid.rows(spec.expected_price, "/expected_price")[0],
        uncertainty=spec.uncertainty,
        given_prices=given_prices(grid, spec.benchmark_price),
        held=deliveries_of(spec.held, "/held", grid, limits),
        offers=offers,
        retail_price=grid.table(spec.retail_price, "/retail_price"),
        pass_through=spec.pass_through,
        risk=spec.risk,
        rows=rows_of(terms, days, grid.slots, delivers(spec.products, days)),
    )


def _require_room(spec: ContractPlanSpec, terms: Terms, past: Past, days: Days, limits: Limits) -> None:
    slots, most = past.grid.slots, limits.market_cells
    count = (
        len(first_rows(past, days))
        * len(levels(spec.uncertainty.load)[0])
        * len(levels(spec.uncertainty.price)[0])
    )
    require_size(count * len(days) * slots, most, "/days", say("the number of scenarios × days × slots"))
    cells = sum(int(np.prod(Cells.of(charge, days, slots).shape)) for charge in terms.charges)
    require_size(
        count * cells, _HINGES_FACTOR * most, "/rules", say("the number of scenarios × the charges' cells")
    )
    require_size(
        count * len(spec.products) * slots,
        most,
        "/products",
        say("the number of scenarios × products × slots"),
    )


def _offer(spec: ContractPlanSpec, index: int, name: str, grid: Grid) -> Offer:
    product, at = spec.products[index], f"/products/{index}"
    require_order(product, at)
    absent = {"price": 0.0, "sell_price": product.price, "min": 0.0, "max": np.inf, "shape": 1.0}
    price, sell_price, least, most, shape = (
        grid.rows(default if (value := getattr(product, member)) is None else value, f"{at}/{member}")[0]
        for member, default in absent.items()
    )
    if product.shape is not None and product.blocks is not None:
        raise SpecError(
            f"{at}/shape", say("{name} has both blocks and a shape. Give one of them.", name=name)
        )
    if not shape.any():
        detail = say("The shape of {name} is 0 in every slot. Give it a value above 0 somewhere.", name=name)
        raise SpecError(f"{at}/shape", detail)
    blocks = 1 if product.shape is not None else min(product.blocks or grid.slots, grid.slots)
    if grid.slots % blocks:
        detail = say(
            "{name} has {blocks} blocks, which do not divide a day's {slots} slots. Give a number that does.",
            name=name,
            blocks=blocks,
            slots=grid.slots,
        )
        raise SpecError(f"{at}/blocks", detail)
    if (sell_price > price).any():
        detail = say(
            "At {time}, {name} sells for more than it costs, so buying and selling it at once would gain "
            "without end. Lower its sell_price to its price or below.",
            name=name,
            time=_first_time(sell_price > price),
        )
        raise SpecError(f"{at}/sell_price", detail)
    if (is_shut := (least > most) & (shape > 0)).any():
        detail = say(
            "At {time}, the min of {name} is above its max. Lower min, which is 0 by default, or raise max.",
            name=name,
            time=_first_time(is_shut),
        )
        raise SpecError(f"{at}/{'min' if 'min' in product.model_fields_set else 'max'}", detail)
    when = Delivered.model_construct(
        **{member: getattr(product, member) for member in Delivered.model_fields}
    )
    least_energy = -np.inf if product.min_energy is None else product.min_energy
    most_energy = np.inf if product.max_energy is None else product.max_energy
    return Offer(when, price, sell_price, least, most, blocks, shape, least_energy, most_energy)


def _first_time(flags: Flags) -> str:
    return clock_times(len(flags))[int(flags.argmax())]
