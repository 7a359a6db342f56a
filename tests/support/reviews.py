"""Done pages with known doubts, put straight into a database."""

import io
from functools import cache

import numpy as np

from formmill.models.field import Field
from formmill.models.geometry import outline
from formmill.models.grouping import Grouping
from formmill.models.options import Options
from formmill.models.order import Order, OrderLine, Value
from formmill.models.result import CellResult, PageResult
from formmill.models.ruling import Ruling
from formmill.models.scan import Scan
from formmill.storage import queue
from formmill.storage.pages import list_pages
from formmill.storage.uploads import Upload, store_batch
from formmill.workers.orders import correct_order
from formmill.workers.pictures import draw_pictures, draw_preview
from formmill.workers.pieces import find_pieces

WIDTH, HEIGHT, ROW = 600, 400, 50
IDENTITY = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]


def row(number):
    """The place of the field and the cell with this id. Its ink is a bar, 20 pixels long for each of the id's units."""
    return outline((20, ROW * number, 580, ROW * (number + 1)))


def field(number, label, value, confidence=0.5, kind="text"):
    return Field(
        id=number, label=label, value=value, kind=kind, confidence=confidence, polygon=row(number), cells=(number,)
    )


def form(*fields, **more):
    cells = tuple(
        CellResult(id=one.id, polygon=one.polygon, kind="text", confidence=1, text=f"{one.label} {one.value}".strip())
        for one in fields
    )
    return PageResult(width=WIDTH, height=HEIGHT, dpi=(300, 300), fields=fields, cells=cells, **more)


def misread_order(**more):
    """Three at 4.50 make 13.50, but the quantity was read as 8. Field 1 is the same ink."""

    def value(key, text, **more):
        return Value(key=key, text=text, confidence=1, polygon=row(1), **more)

    line = OrderLine(
        number=1,
        reference=value("lines.1.reference", "A17"),
        quantity=value("lines.1.quantity", "8", field=1),
        unit_price=value("lines.1.unit_price", "4.50"),
        line_total=value("lines.1.line_total", "13.50"),
    )
    parts = {"customer": value("customer", "Ada"), "total": value("total", "13.50")}
    order = correct_order(Order(status="flagged", lines=(line,), **parts, **more), {}, None)
    return form(field(1, "Quantity", "8", 0.95, "number"), order=order)


@cache
def pictures():
    mask = np.zeros((HEIGHT, WIDTH), bool)
    for number in range(1, 7):
        mask[ROW * number + 20 : ROW * number + 30, 100 : 100 + 20 * number] = True
    ink = find_pieces(mask)
    drawn = draw_pictures(Ruling((), ink, ink.select([0])), Grouping(ink, np.arange(1, 7)), images=False)
    return drawn | {"scan.jpg": draw_preview(Scan(np.where(mask, 0, 255).astype(np.uint8)))}


def finish(database, page_id, result):
    claim = queue.claim_stage(database, page_id, "split", "worker", "task", 60)
    queue.finish(database, claim, 0.1, result, pictures(), IDENTITY)


def add_done(database, *results, names=(), options=None):
    """A new batch's id and its pages' ids. A result of None leaves its page pending."""
    names = names or [f"scan-{number}.png" for number in range(1, len(results) + 1)]
    uploads = [Upload(name, io.BytesIO(b"scan")) for name in names]
    options = (options or Options()).model_dump_json()
    batch_id = store_batch(database, uploads, options, name=names[0], origin="api").batch_id
    page_ids = [page.id for page in list_pages(database, batch_id, limit=len(results))]
    for page_id, result in zip(page_ids, results, strict=True):
        if result:
            finish(database, page_id, result)
    return batch_id, page_ids
