"""What a retailer owes for some days, line by line, by the rules and the bill of `app.solvers.desk`.

`prepare` checks the spec, `solve` settles it, and `publish` lays the statement out. `rebuild` reads it back
for `certify`, which works every line out again by `certify_parts` and `certify_charges`. Those share no
code with the bill.
"""

from app.schemas.settlement import SettlementResult, SettlementSpec
from app.solvers.base import Solver
from app.solvers.settlement.certify import certify
from app.solvers.settlement.prepare import prepare
from app.solvers.settlement.publish import publish
from app.solvers.settlement.rebuild import rebuild
from app.solvers.settlement.solve import solve
from app.solvers.settlement.warn import warn

SOLVER = Solver(SettlementSpec, SettlementResult, prepare, solve, certify, warn, publish, rebuild=rebuild)
