"""The planned load against price and caps, the appliances' schedule, and the search's progress."""

import numpy as np

from app.language import phrase, say, say_count
from app.reports import terms
from app.reports.description import Figure, Report, Reporter, Term
from app.reports.models.consumption_plan_baseline import Usual, as_usual
from app.reports.models.consumption_plan_views import charts, consumption_alone, jobs_of, tables
from app.reports.times import Slots, Times
from app.reports.wording import PERCENT, UnitNames, amount, paragraph, percent, span
from app.schemas.consumption_plan import ConsumptionPlanResult, ConsumptionPlanSpec

_TERMS = (
    terms.WELFARE,
    Term(phrase("Shadow price"), phrase("The welfare that one more unit under a slot's cap would add.")),
    Term(
        phrase("Bound on welfare"),
        phrase("A proven limit that no plan can pass. A plan that reaches it is the best."),
    ),
)


def describe(spec: ConsumptionPlanSpec, result: ConsumptionPlanResult, times: Times) -> Report:
    unit, jobs, total = UnitNames(result.units), jobs_of(spec, result), np.array(result.total)
    when, usual = times.series(len(total)), as_usual(spec, result, unit.money)
    bills, gain = (
        sum(customer.bill for customer in result.customers),
        result.welfare - usual.money.sum.baseline,
    )
    return Report(
        answer=_answer(result, bills, usual, unit),
        figures=[
            Figure(say("Welfare"), result.welfare, unit.money),
            Figure(say("Bills"), bills, unit.money),
            Figure(say("Energy"), total.sum(), unit.energy),
            Figure(say("Peak load"), total.max(), say("{unit} a slot", unit=unit.energy)),
            Figure(say("Gap to the bound"), 100 * result.gap, PERCENT, minor=result.optimal),
            Figure(say("Bound on welfare"), result.upper_bound, unit.money, minor=True),
            Figure(
                say("Gain over carrying on as usual"), gain, unit.money, bool(usual.over_cap), leading=True
            ),
        ],
        charts=charts(spec, result, jobs, usual.total, when.axis()),
        tables=tables(result, jobs, when, unit),
        main="consumption",
        why=_why(result, usual, when, unit),
        money=usual.money,
        assumptions=[
            say(
                "Customers: {customers:,}. Slots: {slots:,}. The package's price is {price}.",
                customers=len(result.customers),
                slots=len(total),
                price=span(min(result.price), max(result.price), unit.price),
            ),
            say(
                "As usual, a metered customer uses its baseline, any other what it would at the package's "
                "mean price, and each appliance starts as early as it may."
            ),
            say("The worth of energy follows from each customer's demand curve, which is taken as given."),
        ],
        terms=_TERMS,
        slots=when,
    )


def _answer(result: ConsumptionPlanResult, bill: float, usual: Usual, unit: UnitNames) -> list[str]:
    idle = usual.money.sum.baseline
    barred = say_count(
        "But carrying on would break a cap in one slot, so it is only a yardstick.",
        "But carrying on would break a cap in {count} slots, so it is only a yardstick.",
        usual.over_cap,
    )
    return [
        say(
            "Use {energy} as planned here, for a bill of {bill} and a welfare of {welfare}.",
            energy=amount(sum(result.total), unit.energy),
            bill=amount(bill, unit.money),
            welfare=amount(result.welfare, unit.money),
        ),
        paragraph(
            say(
                "Doing nothing, that is, carrying on as usual, would leave a welfare of {welfare}.",
                welfare=amount(idle, unit.money),
            ),
            terms.lead(result.welfare, idle, unit.money),
            barred if usual.over_cap else "",
        ),
    ]


def _why(result: ConsumptionPlanResult, usual: Usual, when: Slots, unit: UnitNames) -> list[str]:
    peak, capped = int(np.argmax(result.total)), int(np.count_nonzero(result.shadow_price))
    quality = say("The plan is proven to be the best.")
    if not result.optimal:
        quality = say(
            "The plan is not proven to be the best, but lies within {gap} of it: none has more welfare than "
            "{bound}.",
            gap=percent(result.gap),
            bound=amount(result.upper_bound, unit.money),
        )
    held = say_count("A cap holds it back in one slot.", "A cap holds it back in {count} slots.", capped)
    load = say(
        "The load peaks at {peak} ({time}), against {usual} as usual.",
        peak=amount(result.total[peak], unit.energy),
        time=when.name(peak),
        usual=amount(usual.total.max(), unit.energy),
    )
    return [
        paragraph(load, held if capped else ""),
        paragraph(quality, say("It was found by the genetic algorithm.") if result.method == "iga" else ""),
    ]


REPORTER = Reporter(
    describe, takes_times=True, shortcuts={"consumption": consumption_alone}, title=phrase("Consumption plan")
)
