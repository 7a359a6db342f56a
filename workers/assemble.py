"""Gathers the stages' values into a result that lies over the user's own scan."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic_core import to_jsonable_python

from ..models.arrays import Array
from ..models.barcode import SEPARATOR_TEXT
from ..models.cell import Layout
from ..models.classes import Classification
from ..models.page import Placement
from ..models.reading import Reading
from ..models.result import PageResult


@dataclass(frozen=True)
class Outcome:
    """A finished page. Its source, number, document and image paths are for whoever exports it to fill in."""

    result: PageResult
    pictures: dict[str, bytes]  # by the end of the file's name, such as "clean.png"
    to_source: Array  # from the pixels of the upright page, and so of "clean.png" and "fields.png"


def assemble(
    placement: Placement, layout: Layout, classification: Classification, reading: Reading | None, **found: Any
) -> PageResult:
    """`found` holds further keys of `PageResult`, still in pixels of the upright page."""
    cells = []
    for cell in layout.cells:
        verdict = classification.cells[cell.id]
        cells.append(cell.model_dump() | {"class": verdict.kind, "confidence": verdict.confidence})
        if text := reading and reading.cells.get(cell.id):
            cells[-1] |= {"text": text.text, "text_confidence": text.confidence}
    upright = to_jsonable_python(found | {"corners": layout.corners, "cells": cells, "tables": layout.tables})
    return PageResult(
        width=placement.width,
        height=placement.height,
        dpi=placement.dpi,
        rotation=placement.rotation,
        skew=round(placement.skew, 2),
        separator=any(code["text"] == SEPARATOR_TEXT for code in upright["barcodes"]),
        **_on_source(upright, placement),
    )


def _on_source(upright: dict[str, Any], placement: Placement) -> dict[str, Any]:
    (xx, xy, x0), (yx, yy, y0), _ = placement.to_source.tolist()
    scale = float(np.sqrt(abs(xx * yy - xy * yx)))

    def point(x: float, y: float) -> tuple[float, float]:
        return round(xx * x + xy * y + x0, 1), round(yx * x + yy * y + y0, 1)

    def moved(key: str, value: Any) -> Any:
        if value is None:
            return None
        if key == "at":
            return point(*value)
        if key in ("points", "polygon"):
            return [point(*corner) for corner in value]
        if key == "thickness":
            return round(value * scale, 1)
        if key.endswith("confidence"):
            return round(value, 4)
        if isinstance(value, dict):
            return {name: moved(name, part) for name, part in value.items()}
        return [moved(key, part) for part in value] if isinstance(value, list) else value

    return moved("", upright)
