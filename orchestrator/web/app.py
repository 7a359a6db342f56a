"""Puts the routes, the guards and the background work together."""

import errno
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.routing import APIRoute
from sqlalchemy import Engine
from sqlalchemy.exc import DBAPIError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from starlette.requests import ClientDisconnect

from ..inspector import Inspector
from ..settings import release
from .chores import doing_chores
from .guards import Guards
from .routes import batches, exports, health, pages, review, screen
from .service import Service, problems
from .settings import Settings

log = logging.getLogger(__name__)

ROUTES = (batches, exports, pages, review, health, screen)


def create_app(database: Engine, settings: Settings) -> FastAPI:
    service = Service(database, settings, Inspector())

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with closing(service.inspector), doing_chores(service):
            yield

    app = _Described(
        title="formmill",
        summary="Scanned forms in, data out.",
        version=release(),
        docs_url=None,  # both of FastAPI's viewers load their scripts from other hosts
        redoc_url=None,
        redirect_slashes=False,
        lifespan=lifespan,
        responses=problems(400, 401, 403, 413, 422, 503),
        generate_unique_id_function=lambda route: route.name,
        exception_handlers={
            405: _other_method,
            RequestValidationError: _invalid,
            DBAPIError: _no_database,
            PoolTimeout: _no_database,
            OSError: _no_room,
            ClientDisconnect: _hung_up,
        },
    )
    app.state.service = service
    for module in ROUTES:
        app.include_router(module.router)
    app.add_middleware(Guards, settings)
    return app


class _Described(FastAPI):
    def openapi(self) -> dict[str, Any]:
        """Adds the token, which the guards ask for before FastAPI sees a request."""
        description = super().openapi()
        if self.state.service.settings.token:
            description["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
            description["security"] = [{"token": []}]
        return description


async def _other_method(request: Request, _: Exception) -> JSONResponse:
    """Starlette's own answer names the methods of only the first route with this path."""
    routes = (route for module in ROUTES for route in module.router.routes if isinstance(route, APIRoute))
    allowed = {
        method for route in routes if route.path_regex.match(request.scope["path"]) for method in route.methods or ()
    }
    return JSONResponse(
        {"detail": "This path takes another method."}, 405, {"Allow": ", ".join(sorted(allowed or ["GET"]))}
    )


async def _invalid(_: Request, error: RequestValidationError) -> JSONResponse:
    """Never repeats the input, which may be a card number."""
    causes = (f"{'.'.join(map(str, one['loc']))}: {one['msg']}" for one in error.errors())
    return JSONResponse({"detail": "; ".join(causes)}, 422)


async def _no_database(_: Request, error: Exception) -> JSONResponse:
    log.warning("The database cannot be used: %s", str(getattr(error, "orig", error)).strip().partition("\n")[0])
    return JSONResponse({"detail": "The database cannot be used just now."}, 503, {"Retry-After": "5"})


async def _no_room(_: Request, error: OSError) -> JSONResponse:
    if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EROFS):
        raise error
    return JSONResponse({"detail": f"The server cannot write its temporary files: {error.strerror}."}, 507)


async def _hung_up(_: Request, error: ClientDisconnect) -> JSONResponse:
    return JSONResponse({"detail": "The request was cut short, and nothing of it was kept."}, 400)
