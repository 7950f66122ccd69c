"""Pure Nash equilibria between heat-and-power suppliers, the grid and a heating company."""

from app.schemas.tripartite_nash import TripartiteNashResult, TripartiteNashSpec
from app.solvers.base import Solver
from app.solvers.tripartite_nash.certify import certify
from app.solvers.tripartite_nash.prepare import prepare
from app.solvers.tripartite_nash.result import publish, warn
from app.solvers.tripartite_nash.solve import solve

SOLVER = Solver(TripartiteNashSpec, TripartiteNashResult, prepare, solve, certify, warn, publish)
