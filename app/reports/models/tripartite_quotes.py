"""The tripartite game's equilibria, drawn in the space of quotes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from app.arrays import Floats
from app.language import phrase, say
from app.reports.charts import BLUE, GREEN, GREY, ORANGE, PINK, RED, Axis, Chart, Mark, Points, Region
from app.reports.wording import (
    UnitNames,
    paragraph,
)
from app.schemas.tripartite_nash import (
    SettledProfile,
    TripartiteNashResult,
    TripartiteNashSpec,
)

OUTCOMES = {
    "direct": (phrase("Direct deal"), GREEN),
    "utilities": (phrase("No deal: utilities"), GREY),
    "electric_heating": (phrase("No deal: electric heating"), PINK),
}
QUOTES = {
    "supplier_price": phrase("Supplier's price"),
    "grid_fee": phrase("Grid fee"),
    "heat_fee": phrase("Heat fee"),
}
_MOST_NOTES = 20


def quotes_of(profiles: Sequence[SettledProfile]) -> Floats:
    """Shape (profiles, 3). Of several suppliers' prices: that of the deal, or else the lowest."""
    rows = [
        (
            min(p.supplier_prices) if p.supplier is None else p.supplier_prices[p.supplier],
            p.grid_fee,
            p.heat_fee,
        )
        for p in profiles
    ]
    return np.reshape(rows, (-1, 3))


def quote_charts(spec: TripartiteNashSpec, result: TripartiteNashResult, unit: UnitNames) -> list[Chart]:
    """The space of quotes from each side. A regulated fee needs no axis."""
    ranges = [[0.0, max(supplier.max_price for supplier in spec.suppliers)]]
    ranges += [[0.0, c.max_fee or 0.0] if c.fixed_fee is None else [] for c in (spec.grid, spec.heating)]
    free = [quote for quote, reach in enumerate(ranges) if reach]
    names = list(map(say, QUOTES.values()))
    axes = [
        Axis(f"{name} ({unit.price})", including=reach) for name, reach in zip(names, ranges, strict=True)
    ]
    charts, windows = [], _close_up(result, ranges)
    for x, y in list(combinations(free, 2)) or [(0, 1)]:
        hidden = 3 - x - y
        note = say(
            "{quote} is not shown, so marks that overlap here may differ in it."
            if hidden in free
            else "{quote} is fixed.",
            quote=names[hidden],
        )
        if x == 0 and len(spec.suppliers) > 1:
            note = paragraph(
                note, say("The price is that of the supplier with the deal, or else the lowest.")
            )
        sides, marks = {"up": names[y].lower(), "across": names[x].lower()}, _marks(result, x, y)
        charts.append(Chart(say("Equilibria: {up} against {across}", **sides), axes[x], axes[y], marks, note))
        if windows:
            near = [replace(axes[quote], window=windows[quote]) for quote in (x, y)]
            charts.append(
                Chart(say("Close to the deals: {up} against {across}", **sides), near[0], near[1], marks)
            )
    return charts


def _close_up(result: TripartiteNashResult, ranges: list[list[float]]) -> list[tuple[float, float] | None]:
    """For each quote a window on the deals, where they are too small a part of the ranges to be seen."""
    corners = [corner for one in result.regions or [] if one.outcome == "direct" for corner in one.vertices]
    deals = np.vstack(
        [*corners, quotes_of([one for one in result.equilibria or [] if one.outcome == "direct"])]
    )
    if not len(deals):
        return []
    whole = np.array([max(reach, default=0) or np.inf for reach in ranges])
    # The judged profiles too, if they are near enough.
    for points in (np.vstack([deals, quotes_of(result.profiles)]), deals):
        low, high = points.min(axis=0), points.max(axis=0)
        if 1e-6 < ((high - low) / whole).max() < 0.3:
            room = 0.3 * np.where(high - low > 1e-6 * whole, high - low, (high - low).max())
            windows = zip(np.maximum(low - room, 0), high + room, strict=True)
            return [window if reach else None for window, reach in zip(windows, ranges, strict=True)]
    return []


def _marks(result: TripartiteNashResult, x: int, y: int) -> list[Mark]:
    marks: list[Mark] = []
    # Deals come last, so that they lie on top.
    for outcome, (words, colour) in reversed(OUTCOMES.items()):
        label = say(words)
        for region in result.regions or []:
            if region.outcome == outcome:
                corners = np.array(region.vertices)
                marks.append(Region(corners[:, x], corners[:, y], label=label, colour=colour))
        if len(quotes := quotes_of([one for one in result.equilibria or [] if one.outcome == outcome])):
            marks.append(
                Points(
                    quotes[:, x],
                    quotes[:, y],
                    "●" if outcome == "direct" else "•",
                    label=label,
                    colour=colour,
                )
            )
    if result.fair_deal:
        quotes = quotes_of([result.fair_deal])
        marks.append(Points(quotes[:, x], quotes[:, y], "★", label=say("Fair deal"), colour=ORANGE))
    for stable, label, colour in (
        (True, say("Judged: equilibrium"), BLUE),
        (False, say("Judged: not one"), RED),
    ):
        places = [place for place, profile in enumerate(result.profiles) if profile.is_equilibrium == stable]
        if places:
            quotes = quotes_of([result.profiles[place] for place in places])
            notes = [f"#{place}" for place in places[:_MOST_NOTES]]
            marks.append(
                Points(quotes[:, x], quotes[:, y], "◆" if stable else "✖", notes, label=label, colour=colour)
            )
    return marks
