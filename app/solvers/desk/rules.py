"""From a spec's `rules` to the terms by which a model settles."""

from app.language import say
from app.schemas.base import require_size, unique_names
from app.schemas.errors import SpecError
from app.schemas.market_rules import Charge, MarketRules, Position
from app.solvers.desk.inputs import Terms
from app.solvers.desk.presets import PRESETS

MOST_CHARGES = 50


def terms_of(written: str | MarketRules, slots: int, only: Position | None = None) -> Terms:
    """The rules at /rules, for days of so many slots. With `only`, other charges are dropped unchecked."""
    preset, rules = (written, PRESETS[written].rules) if isinstance(written, str) else (None, written)
    require_size(len(rules.charges), MOST_CHARGES, "/rules/charges", say("the number of charges"))
    unique_names(rules.charges, "/rules/charges")
    kept = [index for index, charge in enumerate(rules.charges) if only in (None, charge.position)]
    pointers = ["/rules" if preset else f"/rules/charges/{index}" for index in kept]
    terms = Terms(rules, preset, [rules.charges[index] for index in kept], pointers)
    for index, charge in enumerate(terms.charges):
        if slots % blocks_of(charge, slots):
            detail = say(
                "The charge {charge} judges {blocks} blocks of a day, which do not divide its {slots} slots. "
                "Give tables with a multiple of {blocks} slots, or rules with other blocks.",
                charge=charge_name(terms, index),
                blocks=charge.blocks,
                slots=slots,
            )
            raise SpecError(charge_pointer(terms, index, "blocks"), detail)
    return terms


def blocks_of(charge: Charge, slots: int) -> int:
    return min(charge.blocks or slots, slots)


def charge_name(terms: Terms, index: int) -> str:
    """How a message refers to `terms.charges[index]`."""
    name = terms.charges[index].name
    return terms.pointers[index] if name is None else f'"{name}"'


def charge_pointer(terms: Terms, index: int, member: str) -> str:
    """Where to refuse a member of `terms.charges[index]`. A preset's charges stand only as its name."""
    return "/rules" if terms.preset else f"{terms.pointers[index]}/{member}"


def require_benchmark(terms: Terms, benchmark_price: object) -> None:
    """Refuse a spec that lacks the `benchmark_price` that one of its charges needs."""
    for index, charge in enumerate(terms.charges):
        if charge.price.benchmark and benchmark_price is None:
            detail = say(
                "The charge {charge} is priced from the benchmark coal price. Give benchmark_price: "
                "Shanxi's is 332 CNY/MWh.",
                charge=charge_name(terms, index),
            )
            raise SpecError("/benchmark_price", detail)
