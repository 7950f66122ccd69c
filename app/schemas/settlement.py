"""The spec and result of `settlement`."""

import datetime as dt

from app.schemas.base import ENERGY, MONEY, PRICE, Number, Part, Result, field
from app.schemas.desk import Contract, PricedDays
from app.schemas.market_rules import MarketRules, RulesOrPreset, rules_field
from app.schemas.series import DayTable, Table


class SettlementSpec(PricedDays):
    """Days to settle. A table has a row for each day and a number for each slot."""

    rules: RulesOrPreset = rules_field()
    load: Table = field(
        "The metered load in each slot, which sets the days and slots. It may be negative.", ENERGY
    )
    declared: DayTable | None = field(
        "What was declared day-ahead in each slot. By default, the load itself.", ENERGY, default=None
    )
    contracts: list[Contract] = field("The contracts that are held.", default=[])
    retail_price: DayTable | None = field("What customers pay, to work out the margin.", PRICE, default=None)
    statement: list[Number | None] | None = field(
        "The exchange's amount for each day, to compare with. Null for a day that has none.",
        MONEY,
        default=None,
    )


class SettledPart(Part):
    """One of the three parts, over all days."""

    energy: float = field("What was bought, less what was sold.", ENERGY)
    amount: float = field("What it costs. A negative amount is received.", MONEY)


class SettledContract(SettledPart):
    """One contract, over all days."""

    name: str | None = field("The contract's name.")


class ChargedCell(Part):
    """One block of the day, over the days of one period, that incurred a charge."""

    first_day: dt.date = field("The period's first day in the spec.")
    last_day: dt.date = field("The period's last day in the spec, on which the charge falls.")
    block: int = field("Which of the day's equal parts it is.", "block, from 0")
    start: str = field("The clock time at which the block starts, such as 18:00.")
    end: str = field("The clock time at which it ends, up to 24:00.")
    load: float = field("The load in the cell.", ENERGY)
    position: float = field("What was declared or contracted in the cell.", ENERGY)
    energy: float = field("How far that lies beyond the threshold.", ENERGY)
    price: float = field("What a unit of it is charged.", PRICE)
    amount: float = field("The charge in this cell.", MONEY)


class SettledCharge(Part):
    """One of the rules' charges, over all days."""

    name: str | None = field("The charge's name.")
    amount: float = field("What it comes to.", MONEY)
    cells: list[ChargedCell] = field("The cells that incurred it, the dearest first.")


class SettledDay(Part):
    """One day's lines."""

    date: dt.date = field("The day.")
    amount: float = field("What is owed for it: the sum of its lines.", MONEY)
    energy: float = field("Its load.", ENERGY)
    contracts: float = field("What its contracts cost.", MONEY)
    day_ahead: float = field("What its day-ahead part costs.", MONEY)
    real_time: float = field("What its real-time part costs.", MONEY)
    charges: list[float] = field(
        "Each charge, in the rules' order. A longer period's falls on its last day in the spec.", MONEY
    )
    margin: float | None = field("Customers' payments less the amount. Null without `retail_price`.", MONEY)
    difference: float | None = field("The amount less the statement's. Null where that has none.", MONEY)


class SlotEnergies(Part):
    """The energy of each part, with a row for each day. The three sum to the load."""

    contracts: list[list[float]] = field("The net contracted energy in each slot.", ENERGY)
    day_ahead: list[list[float]] = field("What is bought day-ahead in each slot.", ENERGY)
    real_time: list[list[float]] = field("What is bought in real time in each slot.", ENERGY)


class SettlementResult(Result):
    """What the retailer owes, line by line."""

    total: float = field("What is owed for all the days.", MONEY)
    energy: float = field("The load of all the days.", ENERGY)
    unit_cost: float | None = field("The total for a unit of load. Null where the load sums to 0.", PRICE)
    revenue: float | None = field("What customers pay. Null without `retail_price`.", MONEY)
    margin: float | None = field("The revenue less the total. Null without `retail_price`.", MONEY)
    difference: float | None = field(
        "Our amounts less the statement's, over the days that it has. Null without any.", MONEY
    )
    contracts: SettledPart = field("The contracts, at their own prices.")
    day_ahead: SettledPart = field("The day-ahead market.")
    real_time: SettledPart = field("The real-time market.")
    charges: list[SettledCharge] = field("Every charge, in the rules' order, those of 0 included.")
    days: list[SettledDay] = field("Each day's lines.")
    by_contract: list[SettledContract] = field("Each contract's share of `contracts`.")
    by_slot: SlotEnergies = field("The three parts' energies in each slot.")
    rules: MarketRules = field("The rules that were applied, in full.")
