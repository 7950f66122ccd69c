"""The service's own messages, as a page shows them to people."""

import asyncio

from fastapi import APIRouter, Request, Response

from app.api.bodies import json_response, read_body
from app.api.openapi import answer, json_body, refusals
from app.language import for_people, speaking
from app.schemas.reading import parse_json, validate
from app.schemas.service import Messages

router = APIRouter(tags=["Reports"])
_EXAMPLE = {"lang": "zh", "messages": ["/risk/aversion", "is required"]}


@router.post(
    "/v1/wording",
    openapi_extra=json_body(Messages, {"refusal": _EXAMPLE}),
    responses={200: answer(Messages, "The messages, in their order."), **refusals(413, 415)},
)
async def reword_messages(request: Request) -> Response:
    """The details of warnings, errors and refusals in a language, with fields' labels for their pointers."""
    body = await read_body(request)

    def reworded() -> dict[str, object]:
        asked = validate(Messages, parse_json(body.text()))
        with speaking(asked.lang):
            return {"lang": asked.lang, "messages": list(map(for_people, asked.messages))}

    return json_response(await asyncio.to_thread(reworded))
