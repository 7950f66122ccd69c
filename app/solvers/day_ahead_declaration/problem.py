"""The day to declare, and the answer. `scenarios`, `room` and the witness have a first axis of one day."""

from dataclasses import dataclass

import numpy as np

from app.arrays import Floats
from app.schemas.cvar_purchase import RiskAttitude
from app.solvers.common.hinges.programme import Witness
from app.solvers.desk.declaring.problem import Room, Scenarios
from app.solvers.desk.declaring.signals import SignalTables
from app.solvers.desk.history import Past
from app.solvers.desk.inputs import Terms


@dataclass(frozen=True)
class Basis:
    """What the scenarios were chosen from, and how. `history` is the spec's, with all its days."""

    history: Past | None
    date: np.datetime64 | None
    window: int | None
    makes_forecast: bool
    calendar: str | None
    # None without an outlook.
    half_life: float | None
    signals: SignalTables | None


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
    basis: Basis
    # What each signal adds to the mean spread, by its name: (slots,).
    leans: dict[str, Floats]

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
