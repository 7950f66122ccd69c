"""What a trader should know about the equilibria."""

from collections.abc import Iterator

from app.language import say, say_count
from app.schemas.base import Notice, mention
from app.solvers.common.records import notices
from app.solvers.tripartite_nash.problem import Answer, Deal, Game, GridAnswer

Findings = Iterator[tuple[str, str]]


def warn(game: Game, answer: Answer) -> list[Notice]:
    if isinstance(answer, GridAnswer):
        return notices(_on_the_grid(game, answer))
    no_deal = "no_direct_deal", say("In no equilibrium does the user deal directly with a supplier.")
    found = list(_in_the_deal(game, answer.fair_deal)) if answer.fair_deal else [no_deal]
    if game.spec.step is not None:
        found.append(("step_unused", say('/step has no effect unless /method is "grid".')))
    return notices(found)


def _on_the_grid(game: Game, answer: GridAnswer) -> Findings:
    total, most = sum(answer.counts.values()), game.spec.max_listed
    if total == 0:
        yield "no_equilibrium", say("At this step, some player gains by deviating from every profile.")
    elif answer.counts["direct"] == 0:
        detail = say(
            "In no equilibrium does the user deal directly with a supplier. A deal may lie between the "
            "multiples of /step."
        )
        yield "no_direct_deal", detail
    if total > most:
        detail = say("Of {total:,} equilibria, /max_listed lets {most:,} be listed.", total=total, most=most)
        yield "list_truncated", detail
    if not game.can_recount:
        detail = say(
            "With rival suppliers, this grid is too large to count twice. The certificate covers the listed "
            "equilibria, but not that there are as many as counted. A coarser /step has both certified."
        )
        yield "counts_not_certified", detail
    off_grid = [
        index
        for index, point in enumerate(game.profiles)
        if any(quotes.step and quote % quotes.step for quote, quotes in zip(point, game.quotes, strict=True))
    ]
    if off_grid:
        detail = say_count(
            "{count} profile, {first}, has a quote that is no multiple of /step. It is judged against"
            " deviations to its multiples.",
            "{count} profiles, the first being {first}, have a quote that is no multiple of /step. "
            "They are judged against deviations to its multiples.",
            len(off_grid),
            first=f"/profiles/{off_grid[0]}",
        )
        yield "profile_off_grid", detail


def _in_the_deal(game: Game, deal: Deal) -> Findings:
    supplier = say("the supplier {name}", name=mention(game.names, 0, "/suppliers"))
    players = supplier, say("the grid"), say("the heating company")
    caps = "/suppliers/0/max_price", "/grid/max_fee", "/heating/max_fee"
    for index, (player, cap, quotes) in enumerate(zip(players, caps, game.quotes, strict=True)):
        if quotes.low < quotes.high and deal.quotes[index, 0] == float(quotes.high):
            detail = say("In the fair deal, {player} quotes all that {cap} allows.", player=player, cap=cap)
            yield "binding_cap", detail
        if (loss := -deal.gains[index, 0]) > 0:
            detail = say(
                "The fair deal costs {player} {loss}, but it cannot quote more.", player=player, loss=loss
            )
            yield "worse_than_no_deal", detail
    if (loss := -deal.payoffs[0, 0]) > 0:
        detail = say("Even in the fair deal, {player} loses {loss}.", player=supplier, loss=loss)
        yield "supplier_loses_money", detail
