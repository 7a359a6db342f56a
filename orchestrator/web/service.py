"""What every route is given, and the shapes that several of them answer with."""

from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

from fastapi import Depends, HTTPException, Query, Request
from pydantic import BaseModel
from sqlalchemy import Engine

from ...storage.batches import Batch, get_batch
from ..inspector import Inspector
from .settings import Settings

Item = TypeVar("Item")


@dataclass(frozen=True)
class Service:
    database: Engine
    settings: Settings
    inspector: Inspector


class Problem(BaseModel):
    detail: str


class Listing(BaseModel, Generic[Item]):
    total: int
    items: list[Item]


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    return {status: {"model": Problem} for status in statuses}


async def _service(request: Request) -> Service:
    return request.app.state.service


Served = Annotated[Service, Depends(_service)]


def named_batch(service: Served, batch_id: str) -> Batch:
    if batch := get_batch(service.database, batch_id):
        return batch
    raise HTTPException(404, "There is no such batch.")


NamedBatch = Annotated[Batch, Depends(named_batch)]
Limit = Annotated[int, Query(ge=1, le=500, description="How many items to give")]
Offset = Annotated[int, Query(ge=0, le=1_000_000_000, description="How many items to skip")]
