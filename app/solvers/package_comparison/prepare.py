"""Checks a spec and lays it out as arrays."""

from typing import cast

import numpy as np

from app.language import say
from app.schemas.base import Limits, require_size, unique_names
from app.schemas.errors import SpecError
from app.schemas.market_rules import PriceWeights
from app.schemas.package_comparison import ComparedPackage, PackageComparisonSpec
from app.solvers.desk.calendar import days_of
from app.solvers.desk.prices import prices_of
from app.solvers.desk.tables import Grid, dimensions
from app.solvers.package_comparison.problem import Package, Problem

MOST_PACKAGES = 100


def prepare(spec: PackageComparisonSpec, limits: Limits) -> Problem:
    grid, customers = _grid(spec, limits), spec.customers
    _require_room(len(customers), len(spec.packages), grid, limits)
    names = unique_names(customers, "/customers")
    unique_names(spec.packages, "/packages")
    _require_benchmark(spec)
    days, prices = days_of(spec, grid), prices_of(spec, grid)
    packages = [_package(package, f"/packages/{index}", grid) for index, package in enumerate(spec.packages)]
    load, declared = np.empty((len(customers), *grid.shape)), {}
    for index, customer in enumerate(customers):
        load[index] = grid.rows(customer.load, f"/customers/{index}/load")
        if customer.declared is not None:
            declared[index] = grid.table(customer.declared, f"/customers/{index}/declared")
    return Problem(days, prices, names, load, declared, packages, spec.cost)


def _grid(spec: PackageComparisonSpec, limits: Limits) -> Grid:
    for index, customer in enumerate(spec.customers):
        if dimensions(customer.load) == 2:
            return Grid.of(cast("list[list[float]]", customer.load), f"/customers/{index}/load", limits)
    detail = say(
        "No customer's load has a row for each day. Give at least one so, to set the days and slots."
    )
    raise SpecError("/customers/0/load", detail)


def _require_room(customers: int, packages: int, grid: Grid, limits: Limits) -> None:
    cells, most = grid.days * grid.slots, limits.market_cells
    require_size(packages, MOST_PACKAGES, "/packages", say("the number of packages"))
    require_size(customers * cells, most, "/customers", say("the number of customers × days × slots"))
    require_size(packages * cells, most, "/packages", say("the number of packages × days × slots"))
    require_size(customers * packages, limits.cells, "/customers", say("the number of customers × packages"))


def _require_benchmark(spec: PackageComparisonSpec) -> None:
    prices = {f"/packages/{index}/linked": package.linked for index, package in enumerate(spec.packages)}
    for pointer, weights in {**prices, "/cost": spec.cost}.items():
        if weights is not None and weights.benchmark and spec.benchmark_price is None:
            detail = say(
                "{pointer} is priced from the benchmark coal price. Give benchmark_price: Shanxi's is 332 "
                "CNY/MWh.",
                pointer=pointer,
            )
            raise SpecError("/benchmark_price", detail)


def _package(package: ComparedPackage, pointer: str, grid: Grid) -> Package:
    price = grid.table(package.price, f"{pointer}/price")
    cap = None if package.cap is None else grid.table(package.cap, f"{pointer}/cap")
    return Package(package.name, price, package.linked or PriceWeights(), package.deviation, cap)
