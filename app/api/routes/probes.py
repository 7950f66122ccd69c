"""What an operator's tools ask. These need no key, and tell nothing about a tenant."""

import asyncio

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST

from app.api.access import node_of
from app.api.bodies import json_response
from app.api.openapi import answer, refusals
from app.api.problems import Refusal
from app.language import say
from app.schemas.service import Health

router = APIRouter(tags=["Operations"])


@router.get("/healthz", responses={200: answer(Health, "The process is alive.")})
async def check_alive() -> Response:
    """Whether the process answers. It does not touch the database."""
    return json_response({"status": "ok"})


@router.get("/readyz", responses={200: answer(Health, "A run would be solved."), **refusals(503)})
async def check_ready(request: Request) -> Response:
    """Whether the database and at least one worker can be reached."""
    node = node_of(request)
    if not await asyncio.to_thread(node.database.read, node.queue.has_worker):
        raise Refusal(
            503, "no_worker", say("No worker is running, so runs wait."), headers={"Retry-After": "2"}
        )
    return json_response({"status": "ok"})


@router.get("/metrics", response_class=PlainTextResponse, response_description="The Prometheus text format.")
async def get_metrics(request: Request) -> Response:
    """The queue's depth and age, and time and outcome by model."""
    node = node_of(request)
    return Response(
        await asyncio.to_thread(node.metrics.scrape, node.database), media_type=CONTENT_TYPE_LATEST
    )
