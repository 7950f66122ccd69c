"""Newton's system once the cells are gone: the plan's totals, and the scenarios' weights.

Slots are coupled only through the shapes' multipliers and the weights. Eliminating each slot's
extra demand and then its flexible contracts, and scaling what is left to unit curvature, gives (9),

    u + Fᵀ·δ = a,    give·δ = b + F·u − η,    Σ δ = c

for the plan's step u, the weights' step δ, and the step η of the tail's edge. That is one dense
system in u or in δ, and the smaller is factored.
"""

import numpy as np
from scipy.linalg.blas import dsyrk
from scipy.linalg.lapack import dpotrf, dpotrs, dtrtri

from app.arrays import Floats


class Coupling:
    """Solves the three equations above."""

    def __init__(self, slope: Floats, give: Floats) -> None:
        """Takes over `slope`, which is F. Centring its rows on their weighted mean eliminates η."""
        self._share = 1 / give / np.sum(1 / give)
        self._root = 1 / np.sqrt(give)
        self._mean = self._share @ slope
        slope -= self._mean
        slope *= self._root[:, None]
        self._slope, self._tall = slope, slope.shape[0] > slope.shape[1]
        gram = dsyrk(1.0, slope.T, trans=not self._tall, lower=True)
        gram.flat[:: len(gram) + 1] += 1
        self._factor = cholesky(gram)

    def solve(self, a: Floats, b: Floats, c: float) -> tuple[Floats, Floats]:
        """u and δ."""
        slope = self._slope
        a, b = a - c * self._mean, self._root * (b - self._share @ b)
        if self._tall:
            u = dpotrs(self._factor, a - b @ slope, lower=True)[0]
            scaled = b + slope @ u
        else:
            scaled = dpotrs(self._factor, b + slope @ a, lower=True)[0]
            u = a - scaled @ slope
        delta = self._root * scaled
        return u, delta + self._share * (c - delta.sum())


class ReducedSystem:
    """Factored once for each iteration, and solved for each right-hand side."""

    def __init__(
        self, compliance: Floats, shape: Floats, curvature: Floats, slope: Floats, give: Floats | None
    ) -> None:
        """`compliance` is how far each outlet moves for a unit of price. Without `give`, δ is 0.

        `shape` is (shapes, slots), and the rest are as `cells.eliminate` leaves them. Each slot's extra
        demand goes first, by (3): it then falls by `_follows` for each unit that X rises.
        """
        slots = shape.shape[1]
        flexible, extra, multiplier = (
            compliance[:slots],
            compliance[slots : 2 * slots],
            compliance[2 * slots :],
        )
        xx, xe, ee = curvature
        extra = extra / (1 + extra * ee)
        self._follows = xe * extra
        xx = np.maximum(xx - self._follows * xe, 0)
        # The share of a shaped contract's step that flexible contracts do not offset.
        self._passes = 1 / (1 + flexible * xx)
        self._offsets = flexible * xx * self._passes
        self._roots = np.sqrt(flexible * self._passes), np.sqrt(extra)
        self._free = multiplier > 0
        self._shape = shape = shape[self._free]
        self._whiten = np.zeros((0, 0))
        if len(shape):
            stiffness = (shape * (xx * self._passes)) @ shape.T + np.diag(1 / multiplier[self._free])
            self._whiten = dtrtri(cholesky(stiffness), lower=True)[0]
        self._live = np.zeros(0, np.intp)
        self._coupling = None if give is None else Coupling(self._whitened(slope), give)

    def _whitened(self, slope: Floats) -> Floats:
        """F, built in the place of the loss's slopes in X and E, without the outlets that cannot move."""
        slots, shapes = len(self._passes), len(self._shape)
        contracted, extra = slope[:, :slots], slope[:, slots : 2 * slots]
        contracted -= self._follows * extra
        slope[:, 2 * slots :] = 0
        slope[:, 2 * slots :][:, :shapes] = contracted @ (self._whiten @ (self._shape * self._passes)).T
        roots = np.concatenate([*self._roots, np.arange(len(self._free)) < shapes])
        slope *= roots
        # BLAS refuses a matrix without columns, which a plan with nothing to choose would leave.
        live = (roots > 0) | (np.arange(len(roots)) == 0)
        self._live = np.flatnonzero(live)
        return slope if live.all() else slope.take(self._live, axis=1)

    def solve(self, offer: Floats, cost: Floats, loss: Floats, total: float) -> tuple[Floats, Floats, Floats]:
        """The steps of the outlets, of X and E (2, slots), and of the weights.

        At a step of 0, `offer` is each outlet's own marginal gain and `cost` (2, slots) the cells'
        marginal cost of X and E. `loss` and `total` are b and c.
        """
        slots = cost.shape[1]
        on_extra = offer[slots : 2 * slots] - cost[1]
        contracted_cost = cost[0] + self._follows * on_extra
        shaped_cost = self._shape @ (self._passes * contracted_cost + self._offsets * offer[:slots])
        u = np.concatenate(
            [
                self._roots[0] * (offer[:slots] - contracted_cost),
                self._roots[1] * on_extra,
                self._whiten @ (offer[2 * slots :][self._free] - shaped_cost),
            ]
        )
        delta = np.zeros_like(loss)
        if self._coupling is not None:
            u[self._live], delta = self._coupling.solve(u[self._live], loss, total)
        multiplier = np.zeros(len(self._free))
        multiplier[self._free] = free_multiplier = u[2 * slots :] @ self._whiten
        shaped, own = free_multiplier @ self._shape, self._roots[0] * u[:slots]
        contracted = own + self._passes * shaped
        extra = self._roots[1] * u[slots : 2 * slots] - self._follows * contracted
        outlets = np.concatenate([own - self._offsets * shaped, extra, multiplier])
        return outlets, np.array([contracted, extra]), delta


def cholesky(matrix: Floats) -> Floats:
    """The lower factor, with the diagonal raised as little as rounding makes necessary."""
    for attempt in range(8):
        factor, failed = dpotrf(matrix, lower=True, clean=True)
        if not failed:
            return np.asarray(factor)
        matrix.flat[:: len(matrix) + 1] *= 1 + 1e-15 * 30**attempt
    raise np.linalg.LinAlgError("the reduced system is not positive definite")
