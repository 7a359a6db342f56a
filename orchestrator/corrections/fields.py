"""A corrected field, and the cells that the tables are written from."""

from collections.abc import Sequence

from ...models.field import Field
from ...models.geometry import Polygon, bounds
from ...models.result import CellResult, PageResult
from ...models.review import Correction, field_key

STATES = {"checkbox": ("ticked", "unticked"), "signature": ("present", "absent")}
SAME_PLACE = 0.5  # the share of their union that two boxes must have in common


def find_field(fields: Sequence[Field], correction: Correction) -> Field | None:
    """By its place, since a retry with other options or a later release may number the fields anew."""
    named = next((field for field in fields if field_key(field) == correction.key), None)
    if named and named.polygon == correction.polygon:
        return named
    nearest = max(fields, key=lambda field: _overlap(field.polygon, correction.polygon), default=None)
    return nearest if nearest and _overlap(nearest.polygon, correction.polygon) >= SAME_PLACE else None


def set_field(result: PageResult, field: Field, value: str) -> PageResult:
    right = field.model_copy(update={"value": value, "confidence": 1.0})
    texts = {} if field.kind in STATES else _cell_texts(field, value, result.cells)
    cells = (
        cell.model_copy(update={"text": texts[cell.id] or None, "text_confidence": _confidence(cell, texts, value)})
        if cell.id in texts
        else cell
        for cell in result.cells
    )
    fields = (right if other.id == field.id else other for other in result.fields)
    return result.model_copy(update={"fields": tuple(fields), "cells": tuple(cells)})


def _cell_texts(field: Field, value: str, cells: Sequence[CellResult]) -> dict[int, str]:
    """A comb gets a character a box. In a single cell, the caption stays and only the entry changes."""
    if len(field.cells) > 1:
        last, characters = len(field.cells) - 1, "".join(value.split())
        return {cell: characters[n : n + 1 if n < last else None] for n, cell in enumerate(field.cells)}
    cell = next((cell for cell in cells if cell.id in field.cells), None)
    if cell is None or value == field.value:
        return {}
    text = cell.text or ""
    if not field.value:
        return {cell.id: f"{text} {value}".strip()}
    for entry in (field.value, " ".join(field.value.split())):
        before, found, after = text.rpartition(entry)
        if found:
            return {cell.id: f"{before}{value}{after}".strip()}
    caption = field.label if field.label in text else ""
    return {cell.id: f"{caption} {value}".strip()}


def _confidence(cell: CellResult, texts: dict[int, str], value: str) -> float | None:
    """A caption beside the entry was not checked, so it keeps the machine's doubt."""
    if not texts[cell.id]:
        return None
    return 1.0 if len(texts) > 1 or texts[cell.id] == value else cell.text_confidence


def _overlap(first: Polygon, second: Polygon) -> float:
    if not (first and second):
        return 0.0
    a, b = bounds(first), bounds(second)
    shared = max(0, min(a[2], b[2]) - max(a[0], b[0])) * max(0, min(a[3], b[3]) - max(a[1], b[1]))
    return shared / max(1, (a[2] - a[0]) * (a[3] - a[1]) + (b[2] - b[0]) * (b[3] - b[1]) - shared)
