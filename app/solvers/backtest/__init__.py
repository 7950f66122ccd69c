"""Walks through a history, declares each day from what was known then, and settles it as it turned out.

A day is declared by `desk/declaring`, just as day-ahead-declaration does it. `prepare.py` finds each day's
window and forecast, and `certify_windows.py` finds them again from the dates. `resampling.py` draws the
circular block bootstrap of Politis and Romano, "A circular block-resampling procedure for stationary data".
"""

from app.schemas.backtest import BacktestResult, BacktestSpec
from app.solvers.backtest.certify import certify
from app.solvers.backtest.prepare import prepare
from app.solvers.backtest.publish import publish
from app.solvers.backtest.rebuild import rebuild
from app.solvers.backtest.solve import solve
from app.solvers.backtest.warn import warn
from app.solvers.base import Solver
from app.solvers.desk.declaring.choose import warm_up

SOLVER = Solver(
    spec=BacktestSpec,
    result=BacktestResult,
    prepare=prepare,
    solve=solve,
    certify=certify,
    warn=warn,
    publish=publish,
    warm_up=warm_up,
    rebuild=rebuild,
)
