"""The one table of models. Routes, examples, workers and the command line all follow it."""

from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec

from app.solvers.pipeline import AnySolver


@dataclass(frozen=True)
class Model:
    name: str
    question: str
    solver: AnySolver


_QUESTIONS = {
    "stackelberg-retail": "Which prices should rival retailers set for each customer class?",
    "stackelberg-green": "Which renewable and conventional prices should each household get?",
    "tripartite-nash": "At which quotes do a heat-and-power supplier, the grid and a heating company settle?",
    "cvar-purchase": "How much should a retailer contract, and which incentives should it offer?",
    "scenario-reduction": "Which typical days describe a history, and how much clean energy is curtailed?",
    "market-clearing": "Who trades how much, at what price?",
    "consumption-plan": "What do customers consume under a retail package?",
    "retail-market": "How do generators, retailers and switching customers fare over a year?",
}

MODELS = {
    name: Model(name, question, module.SOLVER)
    for name, question in _QUESTIONS.items()
    if find_spec(package := f"app.solvers.{name.replace('-', '_')}")
    and hasattr(module := import_module(package), "SOLVER")
}
