"""The scenarios as the fields of the result, and what a trader should know about them."""

from typing import Any

from app.language import say_count
from app.schemas.base import Notice
from app.solvers.common.records import notices, records
from app.solvers.scenario_reduction.problem import Answer, Problem


def warn(problem: Problem, answer: Answer) -> list[Notice]:
    found, count, asked = {}, len(answer.days), problem.spec.clusters
    if asked != "auto" and count < asked:
        found["fewer_scenarios"] = say_count(
            "/clusters is {asked}, but the history has only {count} distinct day.",
            "/clusters is {asked}, but the history has only {count} distinct days.",
            count,
            asked=asked,
        )
    if answer.explained_variance < 0.5:
        found["coarse_scenarios"] = say_count(
            "{count} scenario keeps only {share:.1%} of the variance between days, so a plan built on"
            " it underrates the bad days. Raise /clusters.",
            "{count} scenarios keep only {share:.1%} of the variance between days, so a plan built on"
            " them underrates the bad days. Raise /clusters.",
            count,
            share=answer.explained_variance,
        )
    return notices(found)


def publish(problem: Problem, answer: Answer) -> dict[str, Any]:
    return {
        "scenarios": records(probability=answer.probability, days=answer.days, **answer.tables),
        "merge_heights": answer.merge_heights,
        "explained_variance": answer.explained_variance,
        "certificate": {"witness": {"merges": answer.merges}},
    }
