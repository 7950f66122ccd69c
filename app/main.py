"""The ASGI application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import Depends, FastAPI

from app import __version__
from app.api.access import authenticate
from app.api.compression import Compression
from app.api.holding import Holding
from app.api.openapi import complete_openapi, refusals
from app.api.problems import handle_refusals
from app.api.routes import (
    console,
    datasets,
    docs,
    models,
    probes,
    reports,
    runs,
    solving,
    sweeps,
    verifying,
    wording,
)
from app.api.tracing import Tracing
from app.runs.node import Node
from app.settings import Settings
from app.store.database import Database

_DESCRIPTION = """Equilibria and plans for electricity markets, each with a certificate.

Open a **Solve** route, choose *Try it out*, then *Execute*: its paper's case is filled in.
Quantities are energy per slot and prices are currency per unit of energy, as the spec's `units` name them.
"""


def create_app(settings: Settings, database: Database) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[dict[str, Node]]:
        app.state.node = node = Node(settings, database)
        node.helpers.start()
        async with node.running():
            yield {"node": node}

    app = FastAPI(
        title="Nashgrid",
        version=__version__,
        description=_DESCRIPTION,
        lifespan=lifespan,
        docs_url=None,
        redoc_url=None,
        # A redirect would drop a proxy's path prefix.
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.include_router(probes.router)
    # Access is attached here rather than route by route, so that no new route can lack it.
    for group in (solving, verifying, wording, runs, reports, models, sweeps, datasets):
        app.include_router(
            group.router, dependencies=[Depends(authenticate)], responses=refusals(401, 403, 422, 503)
        )
    for group in (docs, console):
        app.include_router(group.router)
    app.add_middleware(Holding, settings=settings)
    app.add_middleware(Tracing)
    app.add_middleware(Compression)
    handle_refusals(app)
    complete_openapi(app)
    return app
