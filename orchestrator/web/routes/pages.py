"""Pages, their images and their corrections."""

from typing import Annotated, Literal

from fastapi import APIRouter, Depends, HTTPException, Query, Response
from pydantic import BaseModel, Field

from ....models.result import PageResult
from ....models.review import Correction, review_items
from ....storage.artifacts import get_picture
from ....storage.corrections import load_corrections
from ....storage.listings import PageSummary, Show, find_pages
from ....storage.pages import PageRow, Status, get_page
from ....storage.review_queue import PageTaken
from ...corrections import BadCorrection, correct_page, load_corrected
from ..service import Limit, Listing, NamedBatch, Offset, Served, Service, problems

router = APIRouter(prefix="/api", tags=["pages"], responses=problems(404))

MEDIA_TYPES = {"jpg": "image/jpeg", "png": "image/png", "bin": "application/octet-stream"}
PLAIN_TEXT = r"^[^\x00-\x08\x0b\x0c\x0e-\x1f]*$"  # without the control characters that no spreadsheet can hold


class PageView(BaseModel):
    id: int
    batch_id: str
    status: Status
    result: PageResult | None = Field(description="With its corrections applied; null while the page is pending")
    to_source: list[list[float]] | None = Field(description="From the pixels of ink.bin, clean.png and fields.png")
    to_review: list[str] = Field(description='"order" if that is flagged, and the keys of the doubtful fields')


class NewCorrection(BaseModel):
    key: str = Field(max_length=60, pattern=r"^(fields|order)\.[a-z0-9_.]+$", examples=["fields.7", "order.total"])
    value: str = Field(max_length=10_000, pattern=PLAIN_TEXT, description="The machine's own value accepts it")
    claim: str | None = Field(default=None, description="Needed while the page is claimed from the review queue")


def named_page(service: Served, page_id: int) -> PageRow:
    if page := get_page(service.database, page_id):
        return page
    raise HTTPException(404, "There is no such page.")


NamedPage = Annotated[PageRow, Depends(named_page)]


def page_view(service: Service, page: PageRow) -> PageView:
    stored = load_corrected(service.database, page.id)
    return PageView(
        id=page.id,
        batch_id=page.batch_id,
        status=stored.result.status if stored else "pending",
        result=stored and stored.result,
        to_source=stored and stored.to_source,
        to_review=review_items(stored.result) if stored else [],
    )


@router.get("/batches/{batch_id}/pages")
def get_pages(
    service: Served,
    batch: NamedBatch,
    show: Annotated[Show, Query(description="`doubtful`: those with something to review")] = "all",
    search: Annotated[str, Query(max_length=500, description="A part of the file's name")] = "",
    limit: Limit = 100,
    offset: Offset = 0,
) -> Listing[PageSummary]:
    """In input order."""
    total, items = find_pages(service.database, batch.id, show, search, limit, offset)
    return Listing(total=total, items=items)


@router.get("/pages/{page_id}")
def get_page_view(service: Served, page: NamedPage) -> PageView:
    return page_view(service, page)


@router.get(
    "/pages/{page_id}/images/{name}",
    response_class=Response,
    responses={200: {"content": {kind: {} for kind in MEDIA_TYPES.values()}}},
)
def get_image(
    service: Served, page: NamedPage, name: Literal["scan.jpg", "clean.png", "fields.png", "ink.bin"]
) -> Response:
    """`scan.jpg` is the source page, reduced. The PNG files exist in batches made with `images`."""
    if picture := get_picture(service.database, page.id, name):
        return Response(picture, media_type=MEDIA_TYPES[name.partition(".")[2]])
    raise HTTPException(404, "The page has no such image.")


@router.get("/pages/{page_id}/corrections")
def get_corrections(service: Served, page: NamedPage, limit: Limit = 100, offset: Offset = 0) -> Listing[Correction]:
    """Every one that was ever made, the oldest first. The last for a key holds."""
    with service.database.connect() as connection:
        history = load_corrections(connection, page.id)
    return Listing(total=len(history), items=history[offset : offset + limit])


@router.post("/pages/{page_id}/corrections", responses=problems(409))
def correct(service: Served, page: NamedPage, correction: NewCorrection) -> PageView:
    """Correct or accept one value, and check the order again. 409 says that it does not fit this page, and why."""
    try:
        correct_page(service.database, page.id, {correction.key: correction.value}, correction.claim)
    except BadCorrection as error:
        raise HTTPException(409, str(error)) from error
    except PageTaken as error:
        cause = "Another operator has this page." if page.status == "done" else "Only a done page can be corrected."
        raise HTTPException(409, cause) from error
    return page_view(service, page)
