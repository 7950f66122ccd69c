"""Declarations as the bill settles them, and a bound on what any other could gain. Days lead every array."""

from dataclasses import dataclass

import numpy as np

from app.arrays import Floats
from app.schemas.cvar_purchase import RiskAttitude
from app.solvers.common.hinges.certify_bound import admissible, gap_scale, lines_below, share, weigh
from app.solvers.common.hinges.programme import Witness
from app.solvers.common.risk import tail_mean
from app.solvers.desk.bill import Bill, settle
from app.solvers.desk.declaring.problem import ANY_DAY, Room, Scenarios, cell_rows
from app.solvers.desk.inputs import Prices, Terms

BOUNDS = 1e-9
_NEAR = 1e-11


@dataclass(frozen=True)
class Settled:
    """For each day and scenario. `terms` is the size of the amounts that the gain is a difference of."""

    gain: Floats
    charges: Floats
    terms: Floats


class Judge:
    """Holds the bill of declaring the forecast, against which any declaration is settled."""

    def __init__(self, terms: Terms, scenarios: Scenarios, room: Room) -> None:
        self._terms, self._scenarios, self._room = terms, scenarios, room
        self._prices = Prices(scenarios.day_ahead[..., None, :], scenarios.real_time[..., None, :])
        self._plain = self._bill(room.forecast)
        self._plain_total, self.plain_charges = self._plain.total, self._charges(self._plain)
        self._price_size = np.abs(scenarios.day_ahead) + np.abs(scenarios.real_time)
        self._plain_terms = np.vecdot(self._price_size, scenarios.load) + sum(
            np.vecdot(charge.priced.price, charge.priced.level + charge.position)[..., 0]
            for charge in self._plain.charges
        )

    def settled(self, declared: Floats) -> Settled:
        bill = self._bill(declared)
        charges, energy = self._charges(bill), np.abs(declared) + self._room.forecast
        terms = self._plain_terms + np.vecdot(self._price_size, energy[:, None]) + charges
        return Settled(self._plain_total - bill.total, charges, terms)

    def objective(self, settled: Settled, risk: RiskAttitude) -> tuple[Floats, Floats]:
        """Each day's measure of risk of the gain, and the size that its gap is a share of."""
        probability, forecast = self._scenarios.probability, self._room.forecast[:, None]
        objective = np.vecdot(probability, settled.gain)
        if risk.aversion:
            if (probability == probability[0]).all():
                tails = tail_mean(settled.gain, probability[0], risk.confidence)
            else:
                days = zip(settled.gain, probability, strict=True)
                tails = np.array([tail_mean(*day, risk.confidence) for day in days])
            objective = (1 - risk.aversion) * objective + risk.aversion * tails
        cost = np.vecdot(probability, np.vecdot(np.abs(self._scenarios.day_ahead), forecast))
        return objective, gap_scale(objective, cost, np.vecdot(probability, settled.terms))

    def bound(self, witness: Witness, risk: RiskAttitude) -> Floats:
        """What no declaration within the room exceeds, on each day."""
        scenarios, room = self._scenarios, self._room
        weights = admissible(witness.weights, scenarios.probability, risk.aversion, risk.confidence)
        gain = np.vecmat(weights, scenarios.real_time - scenarios.day_ahead)
        bound = np.vecdot(weights, self.plain_charges)
        if charges := [charge.priced for charge in self._plain.charges]:
            row = cell_rows(self._terms, room.forecast.shape[-1])
            edges = np.cumsum([charge.cells.blocks for charge in charges])[:-1]
            near, points = _NEAR * room.forecast.mean(axis=-1, keepdims=True), witness.points[:, row]
            sums = [
                weigh(one.level[..., 0, :], weights[..., None] * one.price[..., 0, :], one.sign < 0, at, near)
                for one, at in zip(charges, np.split(points, edges, axis=-1), strict=True)
            ]
            slope, offset = lines_below(np.concatenate(sums, axis=-1), row, np.ones(len(row)), witness.slopes)
            for charge, own in zip(charges, np.split(slope, edges, axis=-1), strict=True):
                by_slot = own[:, charge.cells.block_of_slot]
                gain, bound = gain - by_slot, bound - np.vecdot(by_slot, room.forecast)
            bound = bound + offset.sum(axis=-1)
        return np.asarray(bound + np.vecdot(gain, np.where(gain > 0, room.high, room.low) - room.forecast))

    def _bill(self, declared: Floats) -> Bill:
        load = self._scenarios.load[..., None, :]
        return settle(self._terms, ANY_DAY, load, self._prices, declared[:, None, None])

    def _charges(self, bill: Bill) -> Floats:
        return sum((charge.total for charge in bill.charges), np.zeros(self._scenarios.probability.shape))


def beyond(declared: Floats, room: Room) -> Floats:
    """How far each slot lies outside its room, as a share of its forecast."""
    return share(np.maximum(np.maximum(room.low - declared, declared - room.high), 0.0), room.forecast)
