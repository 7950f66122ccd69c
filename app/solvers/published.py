"""A result as its certificate reads it: figure by figure, trusting nothing.

The same reader serves after a solve, where series are still arrays, and behind `verify`, where they are
lists from JSON. A figure is named by a JSON pointer with `*` for every item of a list, such as
"/customers/*/price". Its array has an axis for each `*`, and then the value's own axes.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from app.arrays import Floats, Integers
from app.language import say
from app.schemas.base import Check

WITNESS = "/certificate/witness"
ROUNDING = 1e-9
_NAME = "published_figures"


class Misfit(Exception):
    """A figure that no right result for this spec could have: it is absent, or of another size."""

    def __init__(self, pointer: str, detail: str) -> None:
        super().__init__(pointer, detail)
        self.check = refuted(_NAME, pointer, detail)


class Published:
    """Reads a result's decisions, and records whether its other figures follow from them."""

    def __init__(self, result: dict[str, Any]) -> None:
        self._result = result
        self._worst = 0.0
        self._failed: list[Check] = []
        # Pointers to figures that this spec is too large to check. A verdict lists them.
        self.unchecked: list[str] = []

    def value(self, figure: str) -> Any:
        """The figure as published, in a list for each `*`. None where it is absent."""
        return _gathered(self._result, figure.split("/")[1:])

    def count(self, figure: str) -> int:
        """The length of a list whose length the spec does not fix."""
        items = self.value(figure)
        if not isinstance(items, list | np.ndarray):
            raise Misfit(figure, say("must be an array"))
        return len(items)

    def number(self, figure: str) -> float:
        return float(self.array(figure))

    def array(self, figure: str, *shape: int, nulls: bool = False) -> Floats:
        """Finite numbers of just this shape, or Misfit. With `nulls`, a null is NaN. Do not write to it."""
        try:
            found = np.asarray(self.value(figure), dtype=np.float64)
        except (TypeError, ValueError, OverflowError):
            raise Misfit(figure, say("must hold {due}", due=_described(shape))) from None
        if found.shape != shape:
            # JSON cannot tell the inner lengths of an empty list.
            if found.size or found.shape != shape[: found.ndim]:
                raise Misfit(
                    figure,
                    say(
                        "must hold {due}, but holds {found}",
                        due=_described(shape),
                        found=_described(found.shape),
                    ),
                )
            found = found.reshape(shape)
        if (
            not np.isfinite(found).all()
            and (wrong := np.isinf(found) if nulls else ~np.isfinite(found)).any()
        ):
            raise Misfit(place(figure, wrong), say("must be a number"))
        return found

    def indices(self, figure: str, *shape: int, below: int) -> Integers:
        """Whole numbers from 0 to `below` − 1, and so safe to index with."""
        found = self.array(figure, *shape)
        if (wrong := (found < 0) | (found >= below) | (found % 1 != 0)).any():
            raise Misfit(place(figure, wrong), say("must be a whole number from 0 to {last}", last=below - 1))
        return found.astype(np.int64)

    def has_witness(self) -> bool:
        """False for a result from before witnesses. The check that needs one is then `without_witness`."""
        return self.value(WITNESS) is not None

    def match(
        self,
        figure: str,
        expected: ArrayLike | None,
        scale: ArrayLike | None = None,
        within: float = ROUNDING,
    ) -> None:
        """The figure must be `expected`, to `within` × `scale`. None or NaN expects a null.

        `scale` is the size of the terms that make up each value. By default it is the largest value.
        """
        due = np.asarray(expected, dtype=np.float64)
        try:
            found = self.array(figure, *due.shape, nulls=True)
        except Misfit as misfit:
            self._failed.append(misfit.check)
            return
        if (found == due).all():
            return
        size = np.fmax.reduce(np.abs(due), axis=None) if scale is None else np.abs(scale)
        with np.errstate(all="ignore"):
            error = np.abs(found - due) / size
        if not (worst := float(error.max())) <= within:
            agree = (found == due) | (np.isnan(found) & np.isnan(due))
            error = np.where(agree, 0.0, np.where(np.isnan(error), math.inf, error))
            worst = float(error.max())
        if worst <= within:
            self._worst = max(self._worst, worst * ROUNDING / within)
            return
        at = np.unravel_index(error.argmax(), error.shape)
        detail = _mismatch(found[at], due[at])
        self._failed.append(
            Check.model_construct(
                name=_NAME, value=worst, tolerance=within, pointer=place(figure, error), detail=detail
            )
        )

    def equal(self, figure: str, expected: Any) -> None:
        """The figure must be exactly `expected`: names, dates, counts, flags, or lists of them."""
        found = self.value(figure)
        if (path := _difference(found, expected)) is not None:
            for step in path:
                found, expected = _step(found, step), _step(expected, step)
            self.refute(_filled(figure, path), _mismatch(found, expected))

    def refute(self, pointer: str, detail: str) -> None:
        """Record a fault that `match` and `equal` cannot express."""
        self._failed.append(refuted(_NAME, pointer, detail))

    def checks(self) -> list[Check]:
        """One check that holds, or a failed one for each figure that is wrong."""
        return self._failed or [Check.model_construct(name=_NAME, value=self._worst, tolerance=ROUNDING)]


def worst_of(name: str, figure: str, faults: ArrayLike, tolerance: float) -> Check:
    """A check on the largest of `faults`, which has the figure's axes, or its first few.

    If it fails, it points at that place in the result.
    """
    faults = np.asarray(faults, dtype=np.float64)
    value = float(faults.max(initial=0.0))
    pointer = None if value <= tolerance else place(figure, faults)
    return Check.model_construct(name=name, value=value, tolerance=float(tolerance), pointer=pointer)


def refuted(name: str, pointer: str, detail: str) -> Check:
    """A failed check of a condition that has no measure."""
    return Check.model_construct(name=name, value=1.0, tolerance=0.0, pointer=pointer, detail=detail)


def without_witness() -> Check:
    """Stands for the checks that a result from before witnesses cannot have."""
    detail = say("The result has no witness, which its proof needs. Solve its spec again to get one.")
    return refuted("witness_present", WITNESS, detail)


def place(figure: str, faults: np.ndarray[Any, Any]) -> str:
    """The pointer to the figure's largest fault, or its first that is NaN."""
    return _filled(figure, [int(index) for index in np.unravel_index(faults.argmax(), faults.shape)])


def _filled(figure: str, path: Sequence[int | str]) -> str:
    for step in path:
        figure = figure.replace("*", str(step), 1) if "*" in figure else f"{figure}/{step}"
    return figure


def _gathered(node: Any, steps: list[str]) -> Any:
    for depth, step in enumerate(steps):
        if step == "*":
            if not isinstance(node, list | np.ndarray):
                return None
            rest = steps[depth + 1 :]
            if len(rest) == 1:
                try:
                    return [item.get(rest[0]) for item in node]
                except AttributeError:
                    pass  # Not all are objects.
            return [_gathered(item, rest) for item in node]
        node = (
            node.get(step) if isinstance(node, dict) else _step(node, int(step) if step.isdigit() else step)
        )
    return node


def _step(node: Any, step: int | str) -> Any:
    if isinstance(node, dict):
        return node.get(step)
    is_item = isinstance(node, list | tuple | np.ndarray) and isinstance(step, int) and step < len(node)
    return node[step] if is_item else None


def _difference(found: Any, expected: Any) -> list[int | str] | None:
    """The path to the first difference, or None. An absent member equals a null."""
    found, expected = (item.tolist() if isinstance(item, np.ndarray) else item for item in (found, expected))
    try:
        if found == expected:
            return None
    except ValueError:
        pass  # There are arrays within, which the walk below reaches.
    steps: Sequence[int | str]
    if isinstance(found, dict) and isinstance(expected, dict):
        steps = list({**expected, **found})
    elif (
        isinstance(found, list | tuple) and isinstance(expected, list | tuple) and len(found) == len(expected)
    ):
        steps = range(len(found))
    else:
        return []
    for step in steps:
        if (path := _difference(_step(found, step), _step(expected, step))) is not None:
            return [step, *path]
    return None


def _described(shape: tuple[int, ...]) -> str:
    return say("{shape} numbers", shape=" × ".join(map(str, shape))) if shape else say("one number")


def _mismatch(found: Any, due: Any) -> str:
    return say("is {found}, but must be {due}", found=_shown(found), due=_shown(due))


def _shown(value: Any) -> str:
    if isinstance(value, list | tuple | np.ndarray):
        return say("an array of {count:,}", count=len(value))
    if isinstance(value, float):
        return "null" if math.isnan(value) else f"{value:.12g}"
    return "null" if value is None else repr(value)[:80]
