"""The day to declare, and the answer. `scenarios`, `room` and the witness have a first axis of one day."""

from dataclasses import dataclass

from app.arrays import Floats
from app.schemas.cvar_purchase import RiskAttitude
from app.solvers.common.hinges.programme import Witness
from app.solvers.desk.declaring.problem import Room, Scenarios
from app.solvers.desk.history import Past
from app.solvers.desk.inputs import Terms


@dataclass(frozen=True)
class Problem:
    terms: Terms
    scenarios: Scenarios
    room: Room
    risk: RiskAttitude
    # The spec's own figures, against which the certificate checks the scenarios and the bounds.
    past: Past | None
    limit: float
    least: Floats
    most: Floats

    @property
    def probability(self) -> Floats:
        probability: Floats = self.scenarios.probability[0]
        return probability


@dataclass(frozen=True)
class Answer:
    declared: Floats  # (slots,)
    gain: Floats  # (S,)
    charges: Floats  # (S,)
    objective: float
    upper_bound: float
    witness: Witness
