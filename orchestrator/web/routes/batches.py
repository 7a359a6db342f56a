"""Batches: upload, follow, cancel and retry."""

from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

from fastapi import APIRouter, Header, HTTPException, Query, Request, Response
from pydantic import BaseModel, Field
from starlette.concurrency import run_in_threadpool

from ....storage.batches import Batch, Origin, count_batches, list_batches
from ....storage.control import cancel_batch, retry_batch
from ....storage.listings import file_digests, waiting_in
from ....storage.uploads import store_batch
from ..service import Limit, Listing, NamedBatch, Offset, Served, problems
from ..uploads import MAX_FILES, MAX_REQUEST_BYTES, as_uploads, receive_files, refuse_past_limits

router = APIRouter(prefix="/api/batches", tags=["batches"])

FILES = {"type": "array", "items": {"type": "string", "format": "binary"}, "minItems": 1}
LIMITS = f"At most {MAX_FILES:,} files, and {MAX_REQUEST_BYTES // 1_000_000} MB in all"
UPLOAD = {"schema": {"type": "object", "description": LIMITS, "properties": {"files": FILES}, "required": ["files"]}}


class Created(BaseModel):
    id: str


class Counts(BaseModel):
    pages: int = Field(description="A file counts as one until it has been split")
    pending: int
    done: int
    failed: int


class BatchSummary(Counts):
    id: str
    name: str
    origin: Origin
    urgent: bool
    created_at: datetime
    finished_at: datetime | None
    to_review: int = Field(description="Doubtful fields and flagged orders that nobody has checked")


class Changed(BaseModel):
    pages: int


@router.post(
    "",
    status_code=201,
    responses={200: {"model": Created, "description": "The key's earlier batch"}, **problems(409, 415, 507)},
    openapi_extra={"requestBody": {"required": True, "content": {"multipart/form-data": UPLOAD}}},
)
async def upload_batch(
    request: Request,
    response: Response,
    service: Served,
    name: Annotated[str, Query(max_length=200, description="By default, the first file's")] = "",
    urgent: Annotated[bool, Query(description="Overtake the backlog")] = False,
    read: Annotated[bool, Query(description="Recognise text, unless the server was started with --no-read")] = True,
    images: Annotated[bool, Query(description="Also make clean.png and fields.png")] = False,
    idempotency_key: Annotated[str, Header(description="Sent again with the same files, it makes no new batch")] = "",
) -> Created:
    """Store and queue scans, all or none. A file that cannot be read becomes a failed page."""
    options = service.settings.options
    options = options.model_copy(update={"read": read and options.read, "images": images or options.images})
    with TemporaryDirectory(prefix="formmill-upload-") as folder:
        files = await receive_files(request, Path(folder))
        await run_in_threadpool(refuse_past_limits, files, service.inspector)
        name = name or files[0].name + (f" and {len(files) - 1:,} more" if len(files) > 1 else "")
        receipt = await run_in_threadpool(
            lambda: store_batch(
                service.database,
                as_uploads(files),
                options.model_dump_json(),
                name=name,
                origin="api",
                urgent=urgent,
                key=idempotency_key or None,
            )
        )
    batch_id = receipt.batch_id or ""
    if not receipt.created:
        earlier = await run_in_threadpool(file_digests, service.database, batch_id)
        if sorted(earlier) != sorted(file.stored_digest for file in files):
            raise HTTPException(409, "This idempotency key was used before, for other files.")
        response.status_code = 200
    response.headers["Location"] = f"/api/batches/{batch_id}"
    return Created(id=batch_id)


@router.get("")
def get_batches(service: Served, limit: Limit = 50, offset: Offset = 0) -> Listing[BatchSummary]:
    """The newest first."""
    batches = list_batches(service.database, limit, offset)
    return Listing(total=count_batches(service.database), items=_summaries(service, batches))


@router.get("/{batch_id}", responses=problems(404))
def get_counts(batch: NamedBatch) -> Counts:
    """As `formmill status --json` gives them."""
    return Counts(**batch.counts)


@router.get("/{batch_id}/summary", responses=problems(404))
def get_summary(service: Served, batch: NamedBatch) -> BatchSummary:
    """As in the list of batches."""
    return _summaries(service, [batch])[0]


@router.post("/{batch_id}/cancel", responses=problems(404))
def cancel(service: Served, batch: NamedBatch) -> Changed:
    """Fail the pending pages, and say how many."""
    return Changed(pages=cancel_batch(service.database, batch.id))


@router.post("/{batch_id}/retry", responses=problems(404))
def retry(
    service: Served,
    batch: NamedBatch,
    everything: Annotated[bool, Query(description="The done pages too. Their corrections are kept")] = False,
) -> Changed:
    """Queue the failed and cancelled pages again, and say how many."""
    return Changed(pages=retry_batch(service.database, batch.id, everything))


def _summaries(service: Served, batches: list[Batch]) -> list[BatchSummary]:
    waiting = waiting_in(service.database, [batch.id for batch in batches])
    return [
        BatchSummary(**asdict(batch), pending=batch.pending, to_review=waiting.get(batch.id, 0)) for batch in batches
    ]
