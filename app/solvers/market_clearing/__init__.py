"""Uniform-price, high-low and second-price auctions."""

from app.schemas.market_clearing import MarketClearingResult, MarketClearingSpec
from app.solvers.base import Solver
from app.solvers.market_clearing.certify import certify
from app.solvers.market_clearing.clearing import solve
from app.solvers.market_clearing.market import prepare
from app.solvers.market_clearing.result import publish, warn

SOLVER = Solver(MarketClearingSpec, MarketClearingResult, prepare, solve, certify, warn, publish)
