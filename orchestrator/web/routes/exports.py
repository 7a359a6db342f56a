"""A batch's results and spreadsheets, with the operators' corrections."""

import shutil
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import IO, Literal

from fastapi import APIRouter
from fastapi.responses import StreamingResponse
from sqlalchemy import Engine

from ...exports.fields import FieldsExport
from ...exports.orders import OrdersExport
from ...exports.staging import staged
from ...output import export_batch, outcomes, result_lines
from ..service import NamedBatch, Served, problems

router = APIRouter(prefix="/api/batches/{batch_id}", tags=["exports"], responses=problems(404))

JSON_LINES = "application/x-ndjson"
MEDIA_TYPES = {
    ".csv": "text/csv",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".zip": "application/zip",
}
COMPRESSED = (".jpg", ".png", ".xlsx")
SEND_BYTES = 1 << 20


@router.get("/results", response_class=StreamingResponse, responses={200: {"content": {JSON_LINES: {}}}})
def get_results(service: Served, batch: NamedBatch) -> StreamingResponse:
    """`results.jsonl`: a line for each page that is done or has failed, in input order."""
    return StreamingResponse(result_lines(service.database, batch.id), media_type=JSON_LINES)


@router.get(
    "/exports/{name}",
    response_class=StreamingResponse,
    responses={200: {"content": {kind: {} for kind in MEDIA_TYPES.values()}}, **problems(507)},
)
def get_export(
    service: Served, batch: NamedBatch, name: Literal["fields.csv", "orders.csv", "orders.xlsx", "all.zip"]
) -> StreamingResponse:
    """One spreadsheet, or in `all.zip` everything that `formmill export` writes."""
    with TemporaryDirectory(prefix="formmill-export-") as scratch:
        folder = Path(scratch)
        if name == "all.zip":
            export_batch(service.database, batch.id, folder)
            file = _zipped(folder)
        else:
            _write_sheet(service.database, batch.id, name, folder)
            file = _unnamed_copy(folder / name)
    headers = {"Content-Disposition": f'attachment; filename="{batch.id}-{name}"', "Content-Length": str(file.tell())}
    return StreamingResponse(_sent(file), media_type=MEDIA_TYPES[Path(name).suffix], headers=headers)


def _write_sheet(database: Engine, batch_id: str, name: str, folder: Path) -> None:
    with staged(folder) as staging, ExitStack() as files:
        export = (FieldsExport if name == "fields.csv" else OrdersExport)(staging, files)
        for page in outcomes(database, batch_id, pictures=False):
            export.add(page.result)


def _unnamed_copy(path: Path) -> IO[bytes]:
    """A file without a name leaves nothing behind, however the download or the server ends."""
    copy = TemporaryFile()  # noqa: SIM115
    with path.open("rb") as file:
        shutil.copyfileobj(file, copy)
    return copy


def _zipped(folder: Path) -> IO[bytes]:
    file = TemporaryFile()  # noqa: SIM115
    with zipfile.ZipFile(file, "w", compresslevel=1) as archive:
        for path in sorted(folder.rglob("*")):
            if path.is_file() and not path.name.startswith("."):
                method = zipfile.ZIP_STORED if path.suffix in COMPRESSED else zipfile.ZIP_DEFLATED
                archive.write(path, path.relative_to(folder), method)
    return file


def _sent(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        while data := file.read(SEND_BYTES):
            yield data
