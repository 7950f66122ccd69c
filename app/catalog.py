"""The one table of models. Routes, examples, workers, reports and the command line all follow it."""

from dataclasses import dataclass
from typing import Literal

from app.key_figures import KEY_FIGURES, KeyFigures
from app.reports.description import Reporter
from app.reports.models.backtest import REPORTER as BACKTEST_REPORT
from app.reports.models.consumption_plan import REPORTER as CONSUMPTION_PLAN_REPORT
from app.reports.models.contract_plan import REPORTER as CONTRACT_PLAN_REPORT
from app.reports.models.cvar_purchase import REPORTER as CVAR_PURCHASE_REPORT
from app.reports.models.day_ahead_declaration import REPORTER as DECLARATION_REPORT
from app.reports.models.load_forecast import REPORTER as LOAD_FORECAST_REPORT
from app.reports.models.market_clearing import REPORTER as MARKET_CLEARING_REPORT
from app.reports.models.package_comparison import REPORTER as PACKAGE_COMPARISON_REPORT
from app.reports.models.retail_market import REPORTER as RETAIL_MARKET_REPORT
from app.reports.models.scenario_reduction import REPORTER as SCENARIO_REDUCTION_REPORT
from app.reports.models.settlement import REPORTER as SETTLEMENT_REPORT
from app.reports.models.stackelberg_green import REPORTER as STACKELBERG_GREEN_REPORT
from app.reports.models.stackelberg_retail import REPORTER as STACKELBERG_RETAIL_REPORT
from app.reports.models.tripartite_nash import REPORTER as TRIPARTITE_NASH_REPORT
from app.solvers import (
    backtest,
    consumption_plan,
    contract_plan,
    cvar_purchase,
    day_ahead_declaration,
    load_forecast,
    market_clearing,
    package_comparison,
    retail_market,
    scenario_reduction,
    settlement,
    stackelberg_green,
    stackelberg_retail,
    tripartite_nash,
)
from app.solvers.desk import presets
from app.solvers.pipeline import AnySolver


@dataclass(frozen=True)
class Model:
    name: str
    question: str
    solver: AnySolver
    report: Reporter
    group: Literal["papers", "desk"] = "papers"

    @property
    def key_figures(self) -> KeyFigures:
        return KEY_FIGURES[self.name]


_TABLE = (
    Model(
        "stackelberg-retail",
        "Which prices should rival retailers set for each customer class?",
        stackelberg_retail.SOLVER,
        STACKELBERG_RETAIL_REPORT,
    ),
    Model(
        "stackelberg-green",
        "Which renewable and conventional prices should each household get?",
        stackelberg_green.SOLVER,
        STACKELBERG_GREEN_REPORT,
    ),
    Model(
        "tripartite-nash",
        "At which quotes do a heat-and-power supplier, the grid and a heating company settle?",
        tripartite_nash.SOLVER,
        TRIPARTITE_NASH_REPORT,
    ),
    Model(
        "cvar-purchase",
        "How much should a retailer contract, and which incentives should it offer?",
        cvar_purchase.SOLVER,
        CVAR_PURCHASE_REPORT,
    ),
    Model(
        "scenario-reduction",
        "Which typical days describe a history, and how much clean energy is curtailed?",
        scenario_reduction.SOLVER,
        SCENARIO_REDUCTION_REPORT,
    ),
    Model(
        "market-clearing",
        "Who trades how much, at what price?",
        market_clearing.SOLVER,
        MARKET_CLEARING_REPORT,
    ),
    Model(
        "consumption-plan",
        "What do customers consume under a retail package?",
        consumption_plan.SOLVER,
        CONSUMPTION_PLAN_REPORT,
    ),
    Model(
        "retail-market",
        "How do generators, retailers and switching customers fare over a year?",
        retail_market.SOLVER,
        RETAIL_MARKET_REPORT,
    ),
    Model(
        "settlement",
        "What is owed for these days, line by line?",
        settlement.SOLVER,
        SETTLEMENT_REPORT,
        group="desk",
    ),
    Model(
        "package-comparison",
        "What would each metered customer pay under each package, and what is left for the retailer?",
        package_comparison.SOLVER,
        PACKAGE_COMPARISON_REPORT,
        group="desk",
    ),
    Model(
        "contract-plan",
        "Which contracts should be bought or sold for the coming weeks?",
        contract_plan.SOLVER,
        CONTRACT_PLAN_REPORT,
        group="desk",
    ),
    Model(
        "day-ahead-declaration",
        "How much should be declared for each slot of tomorrow?",
        day_ahead_declaration.SOLVER,
        DECLARATION_REPORT,
        group="desk",
    ),
    Model(
        "backtest",
        "Would this way of declaring have paid on days that it had not seen?",
        backtest.SOLVER,
        BACKTEST_REPORT,
        group="desk",
    ),
    Model(
        "load-forecast",
        "What will the load be on the coming days?",
        load_forecast.SOLVER,
        LOAD_FORECAST_REPORT,
        group="desk",
    ),
)
MODELS = {model.name: model for model in _TABLE}
rule_presets = presets.listing
