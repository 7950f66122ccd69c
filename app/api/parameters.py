"""Query parameters and headers that several routes share."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Annotated, NamedTuple

from fastapi import Depends, Header, Path, Query, Request

from app.api.access import node_of
from app.api.problems import bad_parameters
from app.language import say
from app.runs import posting
from app.runs.queue.lifecycle import Terms
from app.store.tables import ID_PATTERN

LONGEST_WAIT = 120
_LONGEST_FIELDS = 4000
_TEXT_PATTERN = r"^[^\x00]*$"  # Postgres text cannot hold a NUL.

RunId = Annotated[str, Path(description="The run's id.")]
SweepId = Annotated[str, Path(description="The sweep's id.")]
Limit = Annotated[int, Query(ge=1, le=1000, description="The most items on a page.")]
Cursor = Annotated[str | None, Query(pattern=ID_PATTERN, description="`next_cursor` of the page before.")]
Label = Annotated[
    str | None, Query(max_length=1000, pattern=_TEXT_PATTERN, description="Text to find it by.")
]
LabelPart = Annotated[
    str | None,
    Query(
        max_length=1000, pattern=_TEXT_PATTERN, description="Part of a label. The case of A to Z may differ."
    ),
]
Wait = Annotated[
    float,
    Query(ge=0, le=LONGEST_WAIT, description="How long to wait for the end. Unit: seconds."),
]
Fields = Annotated[
    str | None,
    Query(
        max_length=_LONGEST_FIELDS,
        description="JSON pointers into the result, parted by commas, with `*` for every item of a list, as "
        "in `/objective,/customers/*/bill`. The result keeps its shape and holds only these, with "
        "`certificate`, `warnings` and `units`. The whole of it is still stored.",
    ),
]
Prefer = Annotated[
    str | None, Header(description="`respond-async` or `wait=N`, in place of the query's `wait`.")
]
IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Any text of your choice. The same key and request give the same answer, never a second.",
    ),
]


class Submission(NamedTuple):
    terms: Terms
    wait: float
    key: str | None


async def submission_of(
    request: Request,
    wait: Wait = 30,
    time_limit: Annotated[
        float, Query(gt=0, le=86_400, description="How long a run may be solved for. Unit: seconds.")
    ] = 300,
    label: Label = None,
    callback_url: Annotated[
        str | None,
        Query(max_length=2000, description="Where to post each ended run. The operator must list its host."),
    ] = None,
    prefer: Prefer = None,
    key: IdempotencyKey = None,
) -> Submission:
    refuse_misspelt(request, ("wait", "time_limit", "label", "callback_url", "fields"))
    if callback_url is not None and (
        cause := posting.refusal(callback_url, node_of(request).settings.callback_hosts)
    ):
        raise bad_parameters({"callback_url": cause})
    terms = Terms(request.state.tenant, float(time_limit), label, callback_url)
    return Submission(terms, preferred_wait(request, wait, prefer), key)


Submitted = Annotated[Submission, Depends(submission_of)]


def preferred_wait(request: Request, wait: float, prefer: str | None) -> float:
    """The query's `wait` outranks RFC 7240's preferences, which are only wishes and so are never refused."""
    if prefer is None or "wait" in request.query_params:
        return wait
    prefer = ",".join(request.headers.getlist("prefer")).lower()
    if seconds := re.search(r'(?:^|[,;])\s*wait\s*=\s*"?([0-9]+(?:\.[0-9]+)?)', prefer):
        return min(float(seconds[1]), LONGEST_WAIT)
    return 0 if "respond-async" in prefer else wait


def all_fields(request: Request, last: str | None) -> str | None:
    """Many clients send a list as a repeated parameter, of which FastAPI keeps the last."""
    if last is None:
        return None
    named = ",".join(request.query_params.getlist("fields"))
    if len(named) > _LONGEST_FIELDS:
        raise bad_parameters({"fields": say("must have at most {most:,} characters", most=_LONGEST_FIELDS)})
    return named


def refuse_misspelt(request: Request, known: Iterable[str]) -> None:
    """Gateways add parameters of their own, so only one that resembles ours is taken for a mistake."""
    for name in request.query_params.keys() - (names := set(known)):
        if nearest := get_close_matches(name[:40].lower(), names, n=1, cutoff=0.72):
            raise bad_parameters(
                {name: say('is not a known parameter; the nearest is "{name}"', name=nearest[0])}
            )


def location(request: Request, path: str) -> dict[str, str]:
    """A Location header that keeps a proxy's path prefix."""
    forwarded = request.headers.get("x-forwarded-prefix", "")
    prefix = forwarded if re.fullmatch(r"(/[\w.~-]+)+/?", forwarded, re.ASCII) else ""
    return {"Location": (node_of(request).settings.root_path or prefix).rstrip("/") + path}
