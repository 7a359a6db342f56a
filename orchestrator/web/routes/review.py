"""The queue of pages with doubtful fields or a flagged order."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response
from pydantic import BaseModel, Field

from ....storage.pages import get_page
from ....storage.review_queue import CLAIM_TIME, claim_page, count_waiting, release_claim, renew_claim
from ..service import Served, problems
from .pages import PageView, page_view

router = APIRouter(prefix="/api/review", tags=["review"])

OfBatch = Annotated[str, Query(description="A batch's id, to leave out all others")]
GONE = "The claim was released, or its page has gone to another operator."


class Waiting(BaseModel):
    pages: int
    items: int = Field(description="Doubtful fields and flagged orders")


class Claimed(BaseModel):
    id: str
    seconds: float = Field(description="How long the page is held. A correction or a renewal starts the time again")
    page: PageView


@router.get("")
def get_waiting(service: Served, batch: OfBatch = "") -> Waiting:
    """What is still to check, claimed or not."""
    pages, items = count_waiting(service.database, batch or None)
    return Waiting(pages=pages, items=items)


@router.post("/claims", status_code=201, response_model=Claimed, responses={204: {"description": "No page is free"}})
def claim_next(service: Served, batch: OfBatch = "") -> Claimed | Response:
    """Take the page that has waited longest. Nobody else is given it, or can correct it, while it is held."""
    claim = claim_page(service.database, batch or None)
    if claim and (page := get_page(service.database, claim.page_id)):
        return Claimed(id=claim.id, seconds=CLAIM_TIME.total_seconds(), page=page_view(service, page))
    return Response(status_code=204)


@router.post("/claims/{claim_id}/renew", status_code=204, responses=problems(404))
def renew(service: Served, claim_id: str) -> None:
    if not renew_claim(service.database, claim_id):
        raise HTTPException(404, GONE)


@router.delete("/claims/{claim_id}", status_code=204, responses=problems(404))
def release(
    service: Served,
    claim_id: str,
    later: Annotated[bool, Query(description="Send what is left of the page to the back of the queue")] = False,
) -> None:
    if not release_claim(service.database, claim_id, later):
        raise HTTPException(404, GONE)
