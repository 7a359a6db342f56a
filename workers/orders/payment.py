"""The way of payment, and where the card's number was written."""

from collections.abc import Sequence

from ...models.field import Field
from ...models.geometry import Box, bounds, px
from ...models.order import Value
from .cards import mask_text
from .customer import centre, fields_value, is_written, label_meanings
from .snippets import Entry, Snippet, holds

WAYS = ("paypal", "card", "cheque", "transfer", "cash")
WAY_OF_ENTRY = {"cheque": "cheque", "account": "transfer"}  # filling in such a field chooses too
WIDEST_GAP = px(14)  # between the boxes or underlines of one card number
SHORTEST_NUMBER, LONGEST_NUMBER = 6, 19  # digits; fewer are crumbs of the form, and no attempt at a number


def find_card(fields: Sequence[Field], snippets: Sequence[Snippet], region: Box | None) -> tuple[Entry, list[Field]]:
    """The writing of the card number, and the fields that hold it: the labelled one and those that carry it on."""
    filled = sorted((one for one in fields if _digits(one) and one.kind != "checkbox"), key=lambda one: centre(one)[0])
    first = next((one for one in filled if _starts_number(one, region)), None)
    if not first:
        return (), []
    chain = [first]
    for field in filled:
        _, top, right, bottom = bounds(chain[-1].polygon)
        follows = -px(2) < bounds(field.polygon)[0] - right < WIDEST_GAP and top < centre(field)[1] < bottom
        if follows and sum(map(_digits, chain)) < 15 and "card_detail" not in label_meanings(field):
            chain.append(field)
    if sum(map(_digits, chain)) < SHORTEST_NUMBER:
        return (), []
    cells = {cell for field in chain for cell in field.cells}
    boxes = [bounds(field.polygon) for field in chain]
    entry = [
        one
        for one in snippets
        if not one.is_wording and not one.is_sign
        if any(holds(box, one.x, one.y, px(1)) for box in boxes) or (one.cell in cells and one.row and one.handwritten)
    ]
    return tuple(sorted(entry, key=lambda one: one.x)), chain


def find_payment(
    fields: Sequence[Field], snippets: Sequence[Snippet], region: Box | None, card: Value | None
) -> Value | None:
    """From the ticked boxes, or else from what was filled in."""
    ticked = [field for field in fields if field.kind == "checkbox" and field.value == "ticked"]
    named = [(way, field) for field in ticked if (way := _way(label_meanings(field)))]
    inside = [pair for pair in named if holds(region, *centre(pair[1]), px(3))]
    chosen = inside or named
    if not chosen and card:
        return card.model_copy(
            update={"key": "payment", "text": "card", "first_reading": None, "field": None, "confidence": 0.99}
        )
    chosen = chosen or [(field.label, field) for field in ticked if field.label and holds(region, *centre(field))]
    if not chosen:
        entered = [field for field in fields if field.value and field.kind not in ("checkbox", "signature")]
        chosen = [
            (way, field) for field in entered if (way := _way_entered(field, region)) and is_written(field, snippets)
        ][:1]
    if not chosen:
        return None
    ways = dict.fromkeys(way for way, _ in chosen)
    value = fields_value("payment", [field for _, field in chosen], "")
    confidence = value.confidence if len(ways) == 1 else 0.0
    return value.model_copy(update={"text": ", ".join(ways), "confidence": confidence, "field": None})


def _digits(field: Field) -> int:
    return sum(map(str.isdigit, field.value))


def _starts_number(field: Field, region: Box | None) -> bool:
    meanings = label_meanings(field)
    if "card_number" in meanings and not meanings & {"card_detail", "security_code"}:
        return True
    near = "card" in meanings or holds(region, *centre(field))
    return (
        near
        and "account" not in meanings
        and _digits(field) <= LONGEST_NUMBER
        and mask_text(field.value) != field.value
    )


def _way(meanings: set[str]) -> str | None:
    return next((way for way in WAYS if way in meanings), None)


def _way_entered(field: Field, region: Box | None) -> str | None:
    meanings = label_meanings(field)
    if "payment" in meanings:
        return _way(label_meanings(field.model_copy(update={"label": field.value}))) or field.value
    return next(
        (way for meaning, way in WAY_OF_ENTRY.items() if meaning in meanings and holds(region, *centre(field))), None
    )
