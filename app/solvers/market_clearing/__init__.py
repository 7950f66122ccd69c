"""Uniform-price, high-low and second-price auctions.

The first two are from Liao et al., "Optimization of Electricity Purchase and Sales Strategies of Electricity
Retailers under the Condition of Limited Clean Energy Consumption". The third is from Dai, Yang and Leng, "A
novel alternative energy trading mechanism for different users considering value-added service and price
competition".

`prepare` lays the orders out as the books of `problem`. `solve` sorts them and clears them with
`common.auctions`; `warn` and `publish` report. `rebuild` reads a result back, and `certify` judges it without
sorting, its awards in `certify_awards`. No witness is needed.
"""

from app.schemas.market_clearing import MarketClearingResult, MarketClearingSpec
from app.solvers.base import Solver
from app.solvers.market_clearing.certify import certify
from app.solvers.market_clearing.prepare import prepare
from app.solvers.market_clearing.publish import publish
from app.solvers.market_clearing.rebuild import rebuild
from app.solvers.market_clearing.solve import solve
from app.solvers.market_clearing.warn import warn

SOLVER = Solver(
    MarketClearingSpec, MarketClearingResult, prepare, solve, certify, warn, publish, rebuild=rebuild
)
