"""The charges that one day's declaration can incur."""

from app.language import say
from app.schemas.base import Limits, require_size
from app.schemas.errors import SpecError
from app.schemas.market_rules import MarketRules
from app.solvers.desk.inputs import Terms
from app.solvers.desk.rules import blocks_of, charge_name, charge_pointer, terms_of

_OF_THE_DAY = {"day_ahead", "real_time", "fixed"}


def declaring_terms(written: str | MarketRules, slots: int, scenarios: int, limits: Limits) -> Terms:
    """The rules' charges on `declared`, refusing one that a single day cannot settle."""
    terms = terms_of(written, slots, only="declared")
    for index, charge in enumerate(terms.charges):
        if charge.period != "day":
            detail = say(
                "The charge {charge} is judged over more than a day, but each day is declared alone. Give it "
                "the period day, or leave it out.",
                charge=charge_name(terms, index),
            )
            raise SpecError(charge_pointer(terms, index, "period"), detail)
        if others := sorted(charge.price.used().keys() - _OF_THE_DAY):
            detail = say(
                "The charge {charge} is priced from {price}, which one day does not tell. Price it from "
                "day_ahead, real_time and fixed, or leave it out.",
                charge=charge_name(terms, index),
                price=others[0],
            )
            raise SpecError(charge_pointer(terms, index, f"price/{others[0]}"), detail)
    cells = scenarios * sum(blocks_of(charge, slots) for charge in terms.charges)
    require_size(cells, limits.market_cells, "/rules", say("the number of scenarios × the charges' cells"))
    return terms
