"""A module for each paper, whose `findings()` recomputes its figures and claims."""

from typing import NamedTuple


class Finding(NamedTuple):
    claim: str
    computed: str
    holds: bool
