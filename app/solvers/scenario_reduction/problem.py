"""A history as arrays, and the scenarios that stand for it."""

from dataclasses import dataclass

from app.arrays import Floats, Integers
from app.schemas.scenario_reduction import ScenarioReductionSpec


@dataclass(frozen=True)
class Problem:
    spec: ScenarioReductionSpec
    # Shape (days, slots), after folding: "load", and whichever other tables the history has.
    tables: dict[str, Floats]


@dataclass(frozen=True)
class Answer:
    """The fields of `common.clustering.Reduction`. A result without a witness has no `merges`."""

    days: list[Integers]
    probability: Floats
    tables: dict[str, Floats]
    merge_heights: Floats
    explained_variance: float
    merges: Integers | None
