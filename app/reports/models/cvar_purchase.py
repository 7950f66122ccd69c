"""The contracts against the loads that may come, the profit with its tail, and the incentive menu."""

from app.language import phrase, say, say_count
from app.reports import terms
from app.reports.description import Breakdown, Figure, Frontier, Report, Reporter, Term
from app.reports.models.cvar_purchase_charts import charts
from app.reports.models.cvar_purchase_plan import Plan
from app.reports.models.cvar_purchase_tables import tables
from app.reports.times import Times
from app.reports.wording import amount, number, paragraph, percent, span
from app.schemas.cvar_purchase import CvarPurchaseResult, CvarPurchaseSpec
from app.schemas.series import spread

_TERMS = (
    terms.SCENARIO,
    terms.TAIL,
    terms.RISK_AVERSION,
    Term(
        phrase("CVaR (expected less tail)"),
        phrase("How far the profit of the worst cases lies below the expected profit."),
    ),
    Term(
        phrase("Value at risk"),
        phrase("How far the profit lies below the expected profit at the point where the tail begins."),
    ),
    Term(
        phrase("Hedge value"),
        phrase(
            "What planning for every scenario gains over planning for the mean day alone, weighing mean and "
            "tail as the plan does. At 0, the mean day's plan is as good."
        ),
    ),
)
_MENU = Term(
    phrase("Incentive menu"),
    phrase(
        "Payments for using more, with a tier for each type of customer. Each type does best by taking its "
        "own tier."
    ),
)


def describe(spec: CvarPurchaseSpec, result: CvarPurchaseResult, times: Times) -> Report:
    plan, replay = Plan(spec, result, times), result.replay
    unit, money = plan.unit, plan.money()
    figures = [
        Figure(say("Expected profit"), result.expected_profit, unit.money),
        Figure(say("Tail profit (worst {tail})", tail=plan.tail), result.tail_profit, unit.money),
        Figure(say("CVaR (expected less tail)"), result.cvar, unit.money),
        Figure(say("Value at risk"), result.value_at_risk, unit.money),
        Figure(say("Risk-weighted objective"), result.objective, unit.money, minor=True),
        Figure(say("Bound on the objective"), result.upper_bound, unit.money, minor=True),
        Figure(say("Hedge value"), result.hedge_value, unit.money),
        Figure(
            say("Clean energy absorbed a day"), result.expected_clean_energy_absorbed, unit.energy, minor=True
        ),
    ]
    if replay:
        figures.append(
            Figure(say("Expected profit, replayed"), replay.expected_profit, unit.money, minor=True)
        )
        figures.append(Figure(say("Tail profit, replayed"), replay.tail_profit, unit.money, minor=True))
    gain = result.expected_profit - money.sum.baseline
    return Report(
        answer=_answer(plan, money),
        figures=[*figures, Figure(say("Expected gain over all at spot"), gain, unit.money, leading=True)],
        charts=charts(plan),
        tables=tables(plan),
        main="contracts",
        evidence=["totals"],
        slots=plan.day.slots,
        days=plan.days,
        why=_why(plan),
        money=money,
        assumptions=_assumptions(plan),
        terms=[
            *_TERMS,
            *([_MENU] if result.menu else []),
            *([terms.CURTAILED] if plan.surplus.any() else []),
        ],
    )


def _answer(plan: Plan, money: Breakdown) -> list[str]:
    result, unit, idle, limit = plan.result, plan.unit, money.sum.baseline, plan.spec.deviation.limit
    is_barred = limit is not None and (plan.load > spread(limit, plan.slots)).any()
    return [
        say(
            "Contract {volume} a day, for an expected profit of {profit} over one day."
            if plan.spec.days == 1
            else "Contract {volume} a day, for an expected profit of {profit} over {days} days.",
            volume=amount(plan.material(result.contracted).sum(), unit.energy),
            profit=amount(result.expected_profit, unit.money),
            days=number(plan.spec.days),
        ),
        paragraph(
            say(
                "Doing nothing, that is, buying all the load at the spot price and paying any penalty for "
                "that, has an expected profit of {profit}.",
                profit=amount(idle, unit.money),
            ),
            terms.lead(result.expected_profit, idle, unit.money),
            say("Doing nothing would break the limit on deviation, so it is only a yardstick.")
            if is_barred
            else "",
        ),
        say(
            "In the worst {tail} of cases the profit averages {profit} with the plan, and {idle} without it.",
            tail=plan.tail,
            profit=amount(result.tail_profit, unit.money),
            idle=amount(plan.idle_tail_profit(), unit.money),
        ),
    ]


def _why(plan: Plan) -> list[str]:
    result, unit, why = plan.result, plan.unit, []
    contracted, extra, absorbed, use = (
        plan.material(energy).sum()
        for energy in (result.contracted, result.extra, plan.surplus, plan.mean_use)
    )
    if contracted and use:
        top = int(plan.volume.sum(axis=1).argmax())
        why.append(
            say(
                "Contracts cover {share} of the mean day's use. The largest is {name}, with {volume} a day.",
                share=percent(contracted / use),
                name=plan.contracts[top],
                volume=amount(plan.volume[top].sum(), unit.energy),
            )
        )
        why.append(
            say(
                "The contracts cost {price} on average. At the spot price, the same energy is expected to "
                "cost {spot}.",
                price=amount((plan.volume * plan.price).sum() / contracted, unit.price),
                spot=amount(plan.chance @ plan.spot @ plan.volume.sum(axis=0) / contracted, unit.price),
            )
        )
    if result.menu:
        why.append(
            say("The incentive menu adds {energy} of demand a day.", energy=amount(extra, unit.energy))
        )
    if absorbed:
        energy = amount(absorbed, unit.energy)
        why.append(say("On the mean day the plan absorbs {energy} of curtailed energy.", energy=energy))
    return why


def _assumptions(plan: Plan) -> list[str]:
    spec, unit, rules = plan.spec, plan.unit, plan.spec.deviation
    over, under = (
        (rules.band,) * 2 if isinstance(rules.band, int | float) else (rules.band.over, rules.band.under)
    )
    found = [
        say(
            "Customers pay a retail price of {retail}. The spot price is {spot}.",
            retail=span(plan.retail.min(), plan.retail.max(), unit.price),
            spot=span(plan.spot.min(), plan.spot.max(), unit.price),
        ),
        say(
            "Use may be {over} above or {under} below the energy held. Beyond that the penalty is "
            "{over_rate} or {under_rate} of a reference price of {price}.",
            over=percent(over),
            under=percent(under),
            over_rate=percent(rules.over_rate),
            under_rate=percent(rules.under_rate),
            price=span(plan.reference.min(), plan.reference.max(), unit.price),
        )
        if rules.over_rate or rules.under_rate
        else say("Deviating from the energy held carries no penalty."),
        say_count(
            "The plan is fitted to one scenario, at a risk aversion of {aversion}. On other days it may gain "
            "less.",
            "The plan is fitted to {count} scenarios, at a risk aversion of {aversion}. On other days it may "
            "gain less.",
            len(plan.chance),
            aversion=number(spec.risk.aversion),
        ),
    ]
    if replay := plan.result.replay:
        found.append(
            say(
                "Typical days hide the extremes. Replayed on every day of the history, the expected profit "
                "is {profit} and the tail profit {tail}.",
                profit=amount(replay.expected_profit, unit.money),
                tail=amount(replay.tail_profit, unit.money),
            )
        )
    return found


REPORTER = Reporter(
    describe,
    [
        Frontier(phrase("Risk frontier"), "/tail_profit", "/expected_profit"),
        Frontier(
            phrase("Risk frontier, replayed on every day"), "/replay/tail_profit", "/replay/expected_profit"
        ),
    ],
    takes_times=True,
    title=phrase("Purchase plan under risk"),
)
