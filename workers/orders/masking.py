"""Takes card numbers out of a page's result: from its order, its fields, its cells and its barcodes.

One number may lie in a row of boxes, or in several fields, each of which looks harmless alone. So figures are strung
into rows by their places first, and a row is judged whole.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ...models.geometry import Polygon
from ...models.order import Order, Value
from ...models.record import Record
from ...models.result import PageResult
from ..words import lexicon
from .cards import MASK, SHOWN_DIGITS, hide, is_grouped_as_card, mask_text, perhaps_card, surely_card
from .checks import with_values

R = TypeVar("R", bound=Record)
Extent = tuple[float, float, float, float]  # left, top, right, bottom, along the page's own lines
WIDEST_GAP = 1.6  # between two boxes of one number, in their heights
_WORD = re.compile(r"\b[^\W\d]{4,}\b")
_FIGURES = re.compile(r"\S*\d\S*(?:\s+\S*\d\S*)*")


@dataclass(frozen=True)
class Spot:
    """A cell's or a field's text, and where it stands."""

    id: int
    text: str
    extent: Extent
    tabled: bool = False  # in a table of several rows, where rows of figures are the usual thing


def mask_cards(result: PageResult) -> PageResult:
    """The result with only the last four digits of any card number, and nothing of a card's security code."""
    fields = [one for one in result.fields if one.value and one.kind not in ("checkbox", "signature")]
    cells = [cell for cell in result.cells if cell.text]
    if not (fields or cells or result.order or result.barcodes):
        return result
    turn = _turn(result)
    meanings = {one.id: _meanings(one.label) for one in fields if any(map(str.isdigit, one.value))}
    secret = [one for one in fields if _is_secret(meanings.get(one.id, set()), one.value)]
    zones = [_extent(one.polygon, turn) for one in secret]
    if result.order and result.order.card_number and result.order.card_number.polygon:
        zones.append(_extent(result.order.card_number.polygon, turn))
    spared = [_extent(one.polygon, turn) for one in fields if meanings.get(one.id, set()) & {"account", "reference"}]
    payment = [_extent(region.polygon, turn) for region in result.regions if region.kind == "payment"]
    tabled = {cell.id for table in result.tables if table.rows > 1 for cell in table.cells}

    cell_spots = [Spot(cell.id, cell.text or "", _extent(cell.polygon, turn), cell.id in tabled) for cell in cells]
    field_spots = [Spot(one.id, one.value, _extent(one.polygon, turn), bool(tabled & {*one.cells})) for one in fields]
    rows = [row for spots in (cell_spots, field_spots) for row in _rows(spots) if _is_card(row, zones, payment, spared)]
    zones += [spot.extent for row in rows for spot in row]
    zones += [spot.extent for spot in field_spots if _masked_text(spot, spared) != spot.text]
    ends = {id(row[-1]) for row in rows if len(row[-1].text) <= SHOWN_DIGITS}

    texts = {spot.id: _masked(spot, zones, spared, id(spot) in ends) for spot in cell_spots}
    values = {spot.id: _masked(spot, zones, spared, id(spot) in ends) for spot in field_spots}
    return result.model_copy(
        update={
            "cells": tuple(_with(cell, text=texts.get(cell.id, cell.text)) for cell in result.cells),
            "fields": tuple(
                _with(one, value=values.get(one.id, one.value), label=mask_text(one.label)) for one in result.fields
            ),
            "barcodes": tuple(_with(code, text=mask_text(code.text, only_valid=True)) for code in result.barcodes),
            "order": result.order and _masked_order(result.order, zones, turn),
        }
    )


def _with(record: R, **texts: str | None) -> R:
    same = all(getattr(record, name) == text for name, text in texts.items())
    return record if same else record.model_copy(update=texts)


def _meanings(label: str) -> set[str]:
    return {meaning for hit in lexicon().find(label) for meaning in hit.meanings}


def _is_secret(meanings: set[str], value: str) -> bool:
    if "security_code" in meanings or ("card_number" in meanings and "card_detail" not in meanings):
        return True
    return bool(meanings & {"card", "card_number"}) and sum(map(str.isdigit, value)) > 8


def _turn(result: PageResult) -> tuple[float, float]:
    """The direction of the page's lines on the source, from the top side of a cell or a field."""
    polygons = (one.polygon for one in (*result.fields[:20], *result.cells[:20]) if len(one.polygon) > 1)
    (x0, y0), (x1, y1) = max(
        (polygon[:2] for polygon in polygons), key=lambda side: math.dist(*side), default=((0, 0),) * 2
    )
    length = math.hypot(x1 - x0, y1 - y0)
    return ((x1 - x0) / length, (y1 - y0) / length) if length else (1.0, 0.0)


def _extent(polygon: Polygon, turn: tuple[float, float]) -> Extent:
    cos, sin = turn
    along, down = [x * cos + y * sin for x, y in polygon] or [0.0], [y * cos - x * sin for x, y in polygon] or [0.0]
    return min(along), min(down), max(along), max(down)


def _within(inner: Extent, outers: Sequence[Extent]) -> bool:
    x, y = (inner[0] + inner[2]) / 2, (inner[1] + inner[3]) / 2
    return any(outer[0] < x < outer[2] and outer[1] < y < outer[3] for outer in outers)


def _is_figure(text: str) -> bool:
    return text.isalnum() if len(text) == 1 else 2 * sum(one.isdigit() or one == MASK for one in text) >= len(text)


def _rows(spots: Sequence[Spot]) -> Iterator[list[Spot]]:
    """Figures that stand next to each other, from the left."""
    open_rows: list[list[Spot]] = []
    for spot in sorted((spot for spot in spots if _is_figure(spot.text)), key=lambda spot: spot.extent[0]):
        left, top, _, bottom = spot.extent
        for row in open_rows:
            _, row_top, right, row_bottom = row[-1].extent
            if row_top < (top + bottom) / 2 < row_bottom and left - right < WIDEST_GAP * (bottom - top):
                row.append(spot)
                break
        else:
            open_rows.append([spot])
    return (row for row in open_rows if len(row) > 1)


def _is_card(row: Sequence[Spot], zones: Sequence[Extent], payment: Sequence[Extent], spared: Sequence[Extent]) -> bool:
    if any(_within(spot.extent, zones) for spot in row):
        return True
    if any(re.search(r"[.,/:]\d", spot.text) for spot in row):
        return False
    groups = [group for spot in row for group in spot.text.replace("-", " ").split()]
    digits = sum(map(len, groups))
    if digits < 12 or (row[0].tabled and digits > 19):
        return False
    other = any(_within(spot.extent, spared) for spot in row)
    if _within(row[0].extent, payment) and not other and digits <= 19:
        return True
    shaped = is_grouped_as_card(groups) or [len(group) for group in groups[:4]] == [4] * 4
    return shaped and (surely_card(groups) or (not row[0].tabled and not other and perhaps_card(groups)))


def _masked_text(spot: Spot, spared: Sequence[Extent]) -> str:
    return mask_text(spot.text, only_valid=len(spot.text) >= 13 and _within(spot.extent, spared))


def _masked(spot: Spot, zones: Sequence[Extent], spared: Sequence[Extent], last: bool) -> str:
    if last and len(spot.text) == SHOWN_DIGITS:
        return spot.text
    if zones and _within(spot.extent, zones) and _is_figure(spot.text) and not _WORD.search(spot.text):
        return hide(spot.text)
    if zones and (_within(spot.extent, zones) or any(_within(zone, [spot.extent]) for zone in zones)):
        return _FIGURES.sub(lambda figures: hide(figures[0]), spot.text)  # a caption, or a whole block, around it
    return _masked_text(spot, spared)


def _masked_order(order: Order, zones: Sequence[Extent], turn: tuple[float, float]) -> Order:
    hidden: dict[str, str] = {}

    def masked(value: Value) -> Value:
        secret = value.key == "card_number" or (value.key != "payment" and _within(_extent(value.polygon, turn), zones))
        cover = hide if secret else mask_text
        hidden.update({text: cover(text) for text in (value.text, value.first_reading or "") if len(text) >= 12})
        return _with(value, text=cover(value.text), first_reading=value.first_reading and cover(value.first_reading))

    def sentence(text: str) -> str:
        for whole, covered in hidden.items():
            text = text.replace(whole, covered)
        return mask_text(text)

    order = with_values(order, masked)
    return order.model_copy(update={name: tuple(map(sentence, getattr(order, name))) for name in ("reasons", "notes")})
