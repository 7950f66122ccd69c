"""How much to declare for each slot of tomorrow, to gain most over declaring the forecast.

It answers the uncertain demand that Dai, Yang and Leng leave open in "A novel alternative energy trading
mechanism for different users considering value-added service and price competition". The stages here are
thin: the day itself is stated, solved and judged in `desk/declaring`, which the backtest shares.
`past_days.py` picks the days that were known, and forecasts the load where the spec does not.
"""

from app.schemas.day_ahead_declaration import DeclarationResult, DeclarationSpec
from app.solvers.base import Solver
from app.solvers.day_ahead_declaration.certify import certify
from app.solvers.day_ahead_declaration.prepare import prepare
from app.solvers.day_ahead_declaration.publish import publish
from app.solvers.day_ahead_declaration.rebuild import rebuild
from app.solvers.day_ahead_declaration.solve import solve
from app.solvers.day_ahead_declaration.warn import warn
from app.solvers.desk.declaring.choose import warm_up

SOLVER = Solver(
    spec=DeclarationSpec,
    result=DeclarationResult,
    prepare=prepare,
    solve=solve,
    certify=certify,
    warn=warn,
    publish=publish,
    warm_up=warm_up,
    rebuild=rebuild,
)
