"""Runs the method that the spec names."""

from app.schemas.tripartite_nash import Outcome
from app.solvers.base import Context
from app.solvers.tripartite_nash import one_supplier, rivals
from app.solvers.tripartite_nash.lattice import Lattice
from app.solvers.tripartite_nash.ledger import Ledger, judge
from app.solvers.tripartite_nash.problem import Answer, ExactAnswer, Game, GridAnswer
from app.solvers.tripartite_nash.regions import equilibrium_regions
from app.solvers.tripartite_nash.stakes import fallback


def solve(game: Game, context: Context) -> Answer:
    profiles = judge(game, game.profiles) if game.profiles else None
    if not game.discrete:
        return ExactAnswer(*equilibrium_regions(game), profiles)
    search = one_supplier.search if len(game.suppliers) == 1 else rivals.search
    lattice = Lattice.of(game)
    found = search(lattice, game.spec.max_listed, context)
    counts: dict[Outcome, int] = {"direct": found.deals, "utilities": 0, "electric_heating": 0}
    counts[fallback(game)] = found.standoffs
    ledger = Ledger(game)
    return GridAnswer(counts, ledger.settle(ledger.quotes_on_grid(found.listed)), profiles)
