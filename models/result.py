"""One line of `results.jsonl`. Every coordinate in it is a pixel of the source page as a viewer shows it."""

from typing import Any, Literal

import pydantic

from .barcode import Barcode
from .cell import Cell, Corner, Table
from .classes import CellClass
from .field import Field
from .order import Order
from .record import Record
from .region import Region
from .review import Correction
from .rule import Rule

SCHEMA_VERSION = 1


class CellResult(Cell):
    """A cell with what it holds."""

    kind: CellClass = pydantic.Field(alias="class")
    confidence: float
    text: str | None = None
    text_confidence: float | None = None


class Images(Record):
    """Paths relative to the output folder, and the matrix from their pixels to the source's."""

    clean: str
    fields: str
    to_source: tuple[tuple[float, float, float], ...]


class PageResult(Record):
    """All that was found on one page, or why it failed."""

    version: int = pydantic.Field(default=SCHEMA_VERSION, alias="schema")
    source: str = ""
    page: int = 1
    status: Literal["done", "failed"] = "done"
    error: str | None = None
    width: int | None = None
    height: int | None = None
    dpi: tuple[float, float] | None = None
    rotation: int = 0
    skew: float = 0.0
    blank: bool = False
    separator: bool = False
    document: int | None = None  # counts from 1 in a batch; each separator sheet starts the next
    profile: str | None = None
    rules: tuple[Rule, ...] = ()
    corners: tuple[Corner, ...] = ()
    cells: tuple[CellResult, ...] = ()
    tables: tuple[Table, ...] = ()
    fields: tuple[Field, ...] = ()
    regions: tuple[Region, ...] = ()
    order: Order | None = None
    barcodes: tuple[Barcode, ...] = ()
    corrections: tuple[Correction, ...] = ()  # already applied to the fields, cells and order above
    images: Images | None = None


def result_schema() -> dict[str, Any]:
    """The JSON Schema that `docs/result.schema.json` publishes."""
    schema = PageResult.model_json_schema(mode="serialization")
    required = ["schema", "source", "page", "status"]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "required": required}
