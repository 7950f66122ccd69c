"""For the certificate: counts the discretised game's equilibria again, by other means than the searches.

With one supplier, those without a deal are counted a plane at a time, as lattice points under a line.
With rivals there is no such shortcut, and only a grid that is small enough is recounted, from whole tables.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from app.schemas.tripartite_nash import Outcome
from app.solvers.tripartite_nash.certify_forms import Forms
from app.solvers.tripartite_nash.problem import Game, Wholes

_BLOCK = 2**14


def recount(game: Game, forms: Forms, end: list[int] | None) -> tuple[Counter[Outcome], int]:
    """The equilibria by outcome, and how many there are in the list's order up to the steps `end`."""
    sizes = [quotes.last + 1 for quotes in game.quotes]
    by_option, rank = (_by_planes if len(game.suppliers) == 1 else _by_tables)(forms, sizes, end)
    counts: Counter[Outcome] = Counter()
    for option, count in enumerate(by_option):
        counts[game.outcome(option)] += count
    return counts, rank


def _by_tables(forms: Forms, sizes: list[int], end: list[int] | None) -> tuple[list[int], int]:
    """Keep the profiles at which every player's payoff is the largest on its line."""
    profiles = forms.at_steps(np.array(np.unravel_index(np.arange(math.prod(sizes)), sizes)))
    option = (forms.bill @ profiles).argmin(axis=0)
    stable = np.ones(len(option), dtype=bool)
    for player, size in enumerate(sizes):
        lines = forms.payoff_of(player, profiles, option).reshape(math.prod(sizes[:player]), size, -1)
        stable &= (lines == lines.max(axis=1, keepdims=True)).ravel()
    rank = stable[: np.ravel_multi_index(end, sizes) + 1].sum() if end else 0
    return np.bincount(option[stable]).tolist(), int(rank)


class _Player(NamedTuple):
    """In a deal it gains base + own·(its steps) + cross·(what the others' steps add to the bill)."""

    last: int
    weight: int  # what each of its steps adds to the deal's bill
    base: int
    own: int
    cross: int  # −1 for the supplier, who pays the fees too, and otherwise 0
    counted: range  # the steps to which the count is confined

    def tempted_up_to(self, room: int) -> int:
        """The most that the others may add while it still gains by making a deal, by bisection; or −1."""
        tempted, content = -1, max(room + 1, 0)
        while content - tempted > 1:
            others = (tempted + content) // 2
            steps = min((room - others) // self.weight, self.last)
            if self.base + self.own * steps + self.cross * others > 0:
                tempted = others
            else:
                content = others
        return tempted

    def viable_steps(self) -> range:
        """In a deal it stays only at its highest quote, or where it does not lose."""
        least = min(-(self.base // self.own), self.last)
        return range(max(least, self.counted.start), self.counted.stop)

    def viable_within(self, room: int, dtype: type) -> Wholes:
        """Those of its viable steps that alone do not end the deal."""
        viable = self.viable_steps()
        return np.arange(viable.start, min(max(room // self.weight + 1, 0), viable.stop)).astype(dtype)


def _by_planes(forms: Forms, sizes: list[int], end: list[int] | None) -> tuple[list[int], int]:
    lowest = forms.at_steps(np.zeros((3, 1), dtype=np.int64))[:, 0]
    deal, *others = (forms.bill @ lowest).tolist()
    fallback, room = 1 + others.index(min(others)), min(others) - deal
    players = []
    for index, gain in enumerate(forms.payoff[:, 0] - forms.payoff[:, fallback]):
        step, other = forms.step[index], (index + 1) % 3
        weight, own = forms.bill[0, index] * step, gain[index] * step
        cross = gain[other] // forms.bill[0, other]
        size, base = sizes[index], int(gain @ lowest)
        players.append(_Player(size - 1, int(weight), base, int(own), int(cross), range(size)))
    counts = [_deals(players, room, forms.dtype), 0, 0]
    counts[fallback] = _standoffs(players, room)
    # The profiles up to `end` are three boxes: each shares its first quotes, and lies below in the next.
    rank = 0
    for index, steps in enumerate(end or []):
        players[index] = players[index]._replace(counted=range(steps + (index == 2)))
        rank += _deals(players, room, forms.dtype) + _standoffs(players, room)
        players[index] = players[index]._replace(counted=range(steps, steps + 1))
    return counts, rank


def _standoffs(players: list[_Player], room: int) -> int:
    """The profiles that add more than `room` to the bill, and at which no player is tempted."""
    third, one, two = players = sorted(players, key=lambda player: len(player.counted))
    tempts_third, tempts_one, tempts_two = (player.tempted_up_to(room) for player in players)
    a, b, count = one.weight, two.weight, 0
    for added in (third.weight * steps for steps in third.counted):
        # Each of the two must quote enough to keep the other content, which leaves a rectangle.
        x = max((tempts_two - added) // a + 1, one.counted.start)
        y = max((tempts_one - added) // b + 1, two.counted.start)
        width, height = one.counted.stop - x, two.counted.stop - y
        if width > 0 and height > 0:
            line = max(room - added, tempts_third) - a * x - b * y
            count += width * height - _points_under(line, a, b, width, height)
    return count


def _points_under(line: int, a: int, b: int, width: int, height: int) -> int:
    """The whole points with 0 ≤ x < width, 0 ≤ y < height and a·x + b·y ≤ line."""
    if line < 0:
        return 0
    columns = min(line // a + 1, width)
    full = min(max((line - b * (height - 1)) // a + 1, 0), columns)
    cut = columns - full
    return full * height + cut + _floor_sum(cut, a, line - a * (columns - 1), b)


def _floor_sum(terms: int, slope: int, start: int, divisor: int) -> int:
    """Σ ⌊(start + slope·i) / divisor⌋ over 0 ≤ i < terms, swapping the axes as in Euclid's algorithm."""
    total = 0
    while terms:
        total += slope // divisor * (terms * (terms - 1) // 2) + start // divisor * terms
        slope, start = slope % divisor, start % divisor
        terms, start = divmod(slope * terms + start, divisor)
        slope, divisor = divisor, slope
    return total


def _deals(players: list[_Player], room: int, dtype: type) -> int:
    """Gains rise with a player's own quote, so only the highest deal on a line can be an equilibrium."""
    one, two, third = players = sorted(players, key=lambda player: len(player.viable_steps()))
    rows, columns = one.viable_within(room, dtype), two.viable_within(room, dtype)
    count, height = 0, _BLOCK // max(len(columns), 1) + 1
    for start in range(0, len(rows), height):
        left = room - one.weight * rows[start : start + height, None] - two.weight * columns
        row, column = np.nonzero(left >= third.weight * third.viable_steps().start)
        highest = np.minimum(left[row, column] // third.weight, third.last)
        count += _count_stable(players, [rows[start + row], columns[column], highest], room)
    return count


def _count_stable(players: list[_Player], steps: list[Wholes], room: int) -> int:
    """The deals at which nobody gains by quoting more: neither within a deal, nor by ending it."""
    added = sum(player.weight * own for player, own in zip(players, steps, strict=True))
    stable = np.ones(len(steps[0]), dtype=bool)
    for player, own in zip(players, steps, strict=True):
        gain = player.base + player.own * own + player.cross * (added - player.weight * own)
        stable &= (own == player.last) | ((added + player.weight > room) & (gain >= 0))
        stable &= own < player.counted.stop
    return int(stable.sum())
