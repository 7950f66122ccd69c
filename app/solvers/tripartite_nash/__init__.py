"""Pure Nash equilibria between heat-and-power suppliers, the grid and a heating company, after Liu et al.,
"Market Trading Model of Urban Energy Internet Based on Tripartite Game Theory".

`prepare` reads the spec as the exact numbers of `problem`. `solve` reduces a deal to its `stakes`, and finds
the continuous game's `regions` (each a `polytope`), or searches the `lattice` with `one_supplier` or
`rivals`. The `ledger` settles what they find; `warn` and `publish` report.

`rebuild` reads a result back, and `certify` judges it by a second statement of the rules, `certify_forms`.
The other `certify_*` files build on that alone. No witness is needed.
"""

from app.schemas.tripartite_nash import TripartiteNashResult, TripartiteNashSpec
from app.solvers.base import Solver
from app.solvers.tripartite_nash.certify import certify
from app.solvers.tripartite_nash.prepare import prepare
from app.solvers.tripartite_nash.publish import publish
from app.solvers.tripartite_nash.rebuild import rebuild
from app.solvers.tripartite_nash.solve import solve
from app.solvers.tripartite_nash.warn import warn

SOLVER = Solver(
    TripartiteNashSpec, TripartiteNashResult, prepare, solve, certify, warn, publish, rebuild=rebuild
)
