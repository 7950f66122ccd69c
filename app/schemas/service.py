"""What the service answers besides runs and sweeps."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import Field

from app.language import Language
from app.schemas.base import Notice, Part, field
from app.schemas.datasets import DatasetSummary


class ProblemFault(Part):
    """One thing wrong with a request."""

    pointer: str = field(
        "A JSON pointer into the body as sent. Empty for the body as a whole, or a parameter."
    )
    detail: str = field("What is wrong there.")
    parameter: str | None = field("The query parameter or header at fault, if it is one.", default=None)


class ProblemDetails(Part):
    """A refusal, as RFC 9457 describes it. Nothing of a refused request is stored."""

    type: str = field("Always `about:blank`: `code` tells the kinds apart.")
    title: str = field("The name of the HTTP status.")
    status: int = field("The HTTP status.", "status code")
    code: str = field("A stable name for this kind of refusal.")
    detail: str = field("What to change.")
    errors: list[ProblemFault] = field("Each fault. Present in every 422.", default=[])


class ModelEntry(Part):
    """A model that the service solves."""

    name: str = field("Its name in routes.")
    question: str = field("The question that it answers.")
    group: Literal["papers", "desk"] = field(
        "Whether it comes from the papers, or serves the trading desk.", default="papers"
    )
    examples: list[str] = field("The names of its shipped specs.")
    sweeps: list[str] = field("The names of its shipped sweeps.")
    vary: list[str] = field(
        "Pointers to the few fields most worth varying, with `*` for each item of a list.", default=[]
    )
    collect: list[str] = field("Pointers to the few figures most worth collecting, likewise.", default=[])


class ModelList(Part):
    """The catalogue."""

    items: list[ModelEntry] = field("Every model.")


class Validity(Part):
    """A spec that would be accepted."""

    valid: Literal[True] = field("Always true: a spec that is not valid gets a 422.")
    warnings: list[Notice] = field("What was adjusted in resolving its references to datasets.")


class StoredDataset(DatasetSummary):
    """An uploaded file, as it was read."""

    id: str = field("The id by which a spec refers to it.")
    name: str | None = field("The name that it was uploaded under.")
    created_at: datetime = field("When it was uploaded.")


class DatasetPage(Part):
    """Datasets, newest first."""

    items: list[StoredDataset] = field("This page's datasets.")
    next_cursor: str | None = field("The `cursor` of the next page; null on the last.")


class CallbackSecret(Part):
    """What a tenant's callbacks are signed with."""

    secret: str = field("A Standard Webhooks secret: `whsec_` and a key in base64.")


class Health(Part):
    """A probe that has passed."""

    status: Literal["ok"] = field("Always `ok`: a probe that fails gets a 503.")


class Claim(Part):
    """The body of `verify`, before either half is looked into."""

    spec: dict[str, Any] = field("The spec.")
    result: dict[str, Any] = field("The result that is said to answer it.")


class Messages(Part):
    """Sentences that the service wrote, and the language to show them in."""

    lang: Language = field("English or Simplified Chinese.", default="en")
    messages: list[Annotated[str, Field(max_length=20_000)]] = field("The sentences.", max_length=60)
