"""What a trader should know before trusting the forecast."""

from app.language import say
from app.schemas.base import Notice
from app.solvers.common.records import notices
from app.solvers.desk.forecasting.doubts import date_doubts, history_doubts, holiday_doubt
from app.solvers.load_forecast.problem import LEAST_DAYS, Answer, Problem

_NARROW = 0.7


def warn(problem: Problem, answer: Answer) -> list[Notice]:
    days, load, wanted = problem.days[: problem.known], problem.load[: problem.known], problem.wanted
    metered = days[load.any(axis=1)] if load.any() else days
    findings = date_doubts(metered, wanted[0], len(problem.days) - problem.known)
    findings |= history_doubts(days, load, problem.calendar, wanted)
    findings |= holiday_doubt(metered, problem.calendar, wanted)
    if (accuracy := answer.accuracy) is None:
        findings["short_history"] = say(
            "The history has too few days with load to try the forecast on, so it has no band and no "
            "accuracy. Forecasting this far ahead takes about {needed} days in a row.",
            needed=2 * (LEAST_DAYS + int((wanted[-1] - metered[-1]).astype(int))) - 1,
        )
        return notices(findings)
    if accuracy.error > (simple := min(accuracy.recent_mean_error, accuracy.last_day_error)) + 1e-4:
        findings["simple_rule_better"] = say(
            "On past days a simple rule did better, with an error of {simple:.2%} against this forecast's "
            "{error:.2%}.",
            simple=simple,
            error=accuracy.error,
        )
    if accuracy.coverage < _NARROW:
        findings["band_too_narrow"] = say(
            "On past days the band held only {coverage:.0%} of slots, so take it as too narrow.",
            coverage=accuracy.coverage,
        )
    return notices(findings)
