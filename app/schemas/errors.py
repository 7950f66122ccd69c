"""A refusal of what a user sent, with the place and the cause of each fault."""

from collections.abc import Iterable
from typing import NamedTuple


class Fault(NamedTuple):
    pointer: str
    detail: str


class SpecError(Exception):
    """Input that cannot be accepted. `pointer` is a JSON pointer into the body as sent."""

    def __init__(self, pointer: str, detail: str, *more: Fault) -> None:
        super().__init__(pointer, detail, *more)
        self.faults = [Fault(pointer, detail), *more]

    @classmethod
    def of(cls, faults: Iterable[Fault]) -> "SpecError":
        first, *more = faults
        return cls(first.pointer, first.detail, *more)

    def within(self, prefix: str) -> "SpecError":
        """The same faults, for a spec that stands at `prefix` in a larger body."""
        return self.of(Fault(prefix + pointer, detail) for pointer, detail in self.faults)

    def __str__(self) -> str:
        return "; ".join(f"{pointer}: {detail}" if pointer else detail for pointer, detail in self.faults)


def pointer_to(path: Iterable[str | int]) -> str:
    """The RFC 6901 pointer for a path of keys and indices."""
    return "".join("/" + str(part).replace("~", "~0").replace("/", "~1") for part in path)
