"""Bounded polytopes in three dimensions with small whole normals, in exact arithmetic."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from app.solvers.tripartite_nash.problem import Point, common_denominator, times


class HalfSpace(NamedTuple):
    """normal · x ≤ bound, or < when strict."""

    normal: tuple[int, ...]
    bound: Fraction
    strict: bool = False

    def is_range(self) -> bool:
        return self.normal.count(0) == 2


def box(low: Point, high: Point) -> list[HalfSpace]:
    return [
        HalfSpace(tuple(sign * (other == axis) for other in range(3)), sign * end[axis])
        for axis in range(3)
        for sign, end in ((-1, low), (1, high))
    ]


class Polytope:
    """The points that lie in every half-space. `vertices` are those of its closure, in order."""

    def __init__(self, sides: Sequence[HalfSpace]) -> None:
        self.sides = sides
        self._normals = np.array([side.normal for side in sides])
        scale = common_denominator(side.bound for side in sides)
        bounds = np.array([times(side.bound, scale) for side in sides], dtype=object)
        # Cramer's rule for every three sides at once, with each point kept as a multiple of itself.
        triples = np.array(list(combinations(range(len(sides)), 3)))
        rows = self._normals[triples]
        cofactors = np.cross(rows[:, [1, 2, 0]], rows[:, [2, 0, 1]])
        determinants = (rows[:, 0] * cofactors[:, 0]).sum(axis=1)
        meet = determinants != 0
        signed = (cofactors * np.sign(determinants)[:, None, None])[meet]
        points, multiples = (bounds[triples[meet], None] * signed).sum(axis=1), np.abs(determinants[meet])
        slack = multiples[:, None] * bounds - points @ self._normals.T
        inside = (slack >= 0).all(axis=1)
        self._tight = slack[inside] == 0
        # The sides that meet in a vertex name it, however many triples found it.
        first = np.unique(self._tight, axis=0, return_index=True)[1]
        self.vertices = sorted(
            [Fraction(x, int(multiple) * scale) for x in point]
            for point, multiple in zip(points[inside][first], multiples[inside][first], strict=True)
        )

    def is_empty(self) -> bool:
        """True without vertices, or when all of them lie on one strict side."""
        flat = self._tight.all(axis=0)
        return not self.vertices or any(side.strict and on for side, on in zip(self.sides, flat, strict=True))

    def touches(self, side: HalfSpace) -> bool:
        return bool(self._tight[:, self.sides.index(side)].any())

    def dimension(self) -> int:
        equalities = self._normals[self._tight.all(axis=0)]
        return 3 - int(np.linalg.matrix_rank(equalities)) if equalities.size else 3
