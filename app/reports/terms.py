"""What several models' reports say alike: the words of the trade, and a comparison with a baseline."""

from app.language import phrase, say
from app.reports.description import Term
from app.reports.wording import amount

TAIL = Term(
    phrase("Tail"),
    phrase("The worst cases, up to the stated share of all probability. A tail figure is their mean."),
)
RISK_AVERSION = Term(
    phrase("Risk aversion"),
    phrase(
        "The weight that the choice gives to the tail. At 0 only the mean counts, and at 1 only the tail."
    ),
)
SCENARIO = Term(phrase("Scenario"), phrase("One way in which things may turn out, with its probability."))
WELFARE = Term(phrase("Welfare"), phrase("What energy is worth to the customers, less what they pay for it."))
CURTAILED = Term(
    phrase("Curtailed energy"),
    phrase("Wind and solar energy that the system cannot take, and that is lost unless demand rises."),
)
SPREAD = Term(phrase("Spread"), phrase("The real-time price less the day-ahead price of the same slot."))
CHARGES = Term(
    phrase("Charges"),
    phrase(
        "What the market's rules recover when a declaration or the contracts stray too far from the load."
    ),
)


def lead(answer: float, baseline: float, unit: str) -> str:
    """The sentence that follows one which has named a baseline and its figure."""
    if abs(answer - baseline) <= 1e-7 * max(abs(answer), abs(baseline)):
        return say("This answer comes to the same.")
    if answer > baseline:
        return say("This answer is better by {gap}.", gap=amount(answer - baseline, unit))
    return say("This answer falls short of that by {gap}.", gap=amount(baseline - answer, unit))
