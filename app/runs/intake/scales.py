"""The warning `suspect_scale`: numbers of one spec that seem to be in different units.

It compares only levels, such as a market's price or a load. A fee or a small trade may rightly be tiny.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from app.language import say
from app.schemas.base import Notice

# A price for a kWh beside one for a MWh is 1,000 times smaller, give or take what prices differ by anyway.
_APART = 250
# A month has 720 hours or 2,976 quarters. A far larger bound stands for "no limit".
_MONTH = (150, 6000)
_SAMPLE = 48

_MARKET = ("spot_price", "day_ahead_price", "real_time_price")
_PRICES = [
    *_MARKET,
    *(f"{owner}/{price}" for owner in ("history", "scenarios/*") for price in _MARKET),
    *("retail_price", "benchmark_price", "expected_price", "deviation/reference_price"),
    *(
        "month_prices/day_ahead",
        "month_prices/real_time",
        "package/price",
        "package/base_price",
        "package/wholesale_price",
    ),
    *("contracts/#/price", "held/#/price", "products/#/price", "packages/#/price", "packages/#/cap"),
    *("customers/*/reference_price", "customers/*/willingness", "bids/*/price", "offers/*/price"),
]
_LOADS = ["load", "history/load", "scenarios/*/load", "forecast", "history/forecast"]
_POSITIONS = ["declared", "strategies/#/declared"]
_VOLUMES = ["contracts/#/volume", "held/#/volume"]
_BOUNDS = [
    "min",
    "max",
    *(f"{owner}/#/{bound}" for owner in ("contracts", "products") for bound in ("min", "max")),
]


class _Level(NamedTuple):
    size: float
    pointer: str


def scale_warnings(spec: Any) -> list[Notice]:
    """For a parsed spec that has been validated, with its references resolved."""
    loads = list(_levels(spec, _LOADS))
    # One contract may be small, but not all of them.
    volumes = sorted(_levels(spec, _VOLUMES))[-1:]
    found = [_apart(list(_levels(spec, _PRICES))), _apart([*loads, *_levels(spec, _POSITIONS), *volumes])]
    if loads:
        found.append(_monthly_bound(spec, loads[0]))
    return [Notice(code="suspect_scale", detail=detail) for detail in found if detail]


def _apart(levels: list[_Level]) -> str | None:
    if not levels or (large := max(levels)).size < _APART * (small := min(levels)).size:
        return None
    return say(
        "{small} is about {small_size}, while {large} is about {large_size}. Check that both are in the "
        "spec's units, and that neither is for a kWh where the other is for a MWh.",
        small=small.pointer,
        small_size=_rounded(small.size),
        large=large.pointer,
        large_size=_rounded(large.size),
    )


def _monthly_bound(spec: Any, load: _Level) -> str | None:
    for bound in _levels(spec, _BOUNDS):
        if _MONTH[0] <= bound.size / load.size <= _MONTH[1]:
            return say(
                "{bound} is {bound_size} in each slot, while the load in a slot is about {load_size}. If it "
                "is a month's total, divide it by the slots of the month.",
                bound=bound.pointer,
                bound_size=_rounded(bound.size),
                load_size=_rounded(load.size),
            )
    return None


def _rounded(size: float) -> float:
    return float(f"{size:.3g}")


def _levels(spec: dict[str, Any], patterns: list[str]) -> Iterator[_Level]:
    """The usual size of each field that is present and not all 0. `#` takes a list's items singly."""
    for pattern in patterns:
        if pattern.partition("/")[0] not in spec:
            continue
        for pointer, values in _fields(spec, pattern.split("/"), ""):
            if sizes := sorted(
                abs(number) for value in values for number in _sample(value, _SAMPLE) if number
            ):
                yield _Level(sizes[3 * len(sizes) // 4], pointer)


def _fields(node: Any, steps: list[str], pointer: str) -> Iterator[tuple[str, list[Any]]]:
    if not steps:
        yield pointer, [node]
    elif isinstance(node, dict):
        # Beside a market price that is passed on, a price of its own is only a fee.
        is_fee = steps[0] in ("price", "retail_price") and (node.get("linked") or node.get("pass_through"))
        if node.get(steps[0]) is not None and not is_fee:
            yield from _fields(node[steps[0]], steps[1:], f"{pointer}/{steps[0]}")
    elif isinstance(node, list) and steps[0] == "#":
        for index, item in enumerate(node[:1000]):
            yield from _fields(item, steps[1:], f"{pointer}/{index}")
    elif isinstance(node, list) and steps[0] == "*":
        places = range(0, len(node), 1 + len(node) // 8)
        found = [field for index in places for field in _fields(node[index], steps[1:], f"{pointer}/{index}")]
        if found:
            yield found[0][0], [values[0] for _, values in found]


def _sample(value: Any, most: int) -> list[float]:
    """Some numbers from all over a series or a table."""
    if not hasattr(value, "__len__"):
        return [value]
    # An odd stride does not keep to one hour of the day.
    picked = value[:: len(value) // most | 1]
    if not hasattr(value[0], "__len__"):
        return list(picked)
    return [number for row in picked[:: len(picked) // 6 | 1] for number in _sample(row, most // 4)]
