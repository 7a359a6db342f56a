"""Whether the service is well, for probes, for Prometheus and for people."""

from datetime import timedelta

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field
from sqlalchemy import select

from ....storage.listings import count_pending
from ....storage.pages import count_finished_since
from ....storage.review_queue import count_waiting
from ....storage.tables import now
from ...metrics import CONTENT_TYPE, render_metrics
from ..service import Served

router = APIRouter(tags=["health"])


class Health(BaseModel):
    status: str = "ok"


class Activity(BaseModel):
    pending: int = Field(description="Pages, in all batches")
    last_minute: int = Field(description="Pages that were done or failed in the last minute")
    last_hour: int
    to_review: int


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz", openapi_extra={"security": []})
def get_health(service: Served) -> Health:
    """503 while the database cannot be reached."""
    with service.database.connect() as connection:
        connection.execute(select(1))
    return Health()


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def get_metrics(service: Served) -> Response:
    return Response(render_metrics(service.database), media_type=CONTENT_TYPE)


@router.get("/api/activity")
def get_activity(service: Served) -> Activity:
    database = service.database
    return Activity(
        pending=count_pending(database),
        last_minute=count_finished_since(database, now() - timedelta(minutes=1)),
        last_hour=count_finished_since(database, now() - timedelta(hours=1)),
        to_review=count_waiting(database)[1],
    )
