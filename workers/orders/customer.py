"""The customer's name and address, gathered from the page's labelled fields."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import prod

from ...models.field import Field
from ...models.geometry import Box, bounds, outline, px, union
from ...models.order import Value
from ..words import lexicon
from .snippets import Snippet, holds

# By the meaning of a label. The first that it has decides: "Name and address" is taken for an address.
PARTS = {
    "email": "email",
    "phone": "phone",
    "address": "address",
    "city": "city",
    "postcode": "postcode",
    "state": "city",
    "country": "country",
    "name": "customer",
    "customer": "customer",
}
NOT_THE_CUSTOMER = {"card_detail", "card_number", "account", "signature", "other"}


def label_meanings(field: Field) -> set[str]:
    return {meaning for hit in lexicon().find(field.label) for meaning in hit.meanings}


def centre(field: Field) -> tuple[float, float]:
    left, top, right, bottom = bounds(field.polygon)
    return (left + right) / 2, (top + bottom) / 2


def find_customer(fields: Sequence[Field], snippets: Sequence[Snippet], regions: Mapping[str, Box]) -> dict[str, Value]:
    """By part. Of two addresses, such as one for the bill and one for the parcel, the second is given whole."""
    parts = {field: part for field in fields if (part := _part(field, regions))}
    # The seller's own telephone and address are labelled too. Print is the customer's only on a form that was typed.
    written = [field for field in parts if field.value and is_written(field, snippets)]
    typed = [one for one in parts if one.value and holds(regions.get("customer_address"), *centre(one), px(2))]
    entered = set(written if len(written) >= len(typed) / 2 else [*typed, *written])
    blocks = [[field for field in block if field in entered] for block in _blocks(parts)]
    first, *others = [block for block in blocks if block] or [[]]
    gathered: dict[str, list[Field]] = defaultdict(list)
    for field in first:
        gathered[parts[field]].append(field)
    if others:
        gathered["second_address"] = [field for block in others for field in block]
    return {
        part: fields_value(part, members, " " if part in ("customer", "city") else ", ")
        for part, members in gathered.items()
    }


def is_written(field: Field, snippets: Sequence[Snippet]) -> bool:
    box = bounds(field.polygon)
    return any(one.handwritten and (one.cell in field.cells or holds(box, one.x, one.y, px(1))) for one in snippets)


def _part(field: Field, regions: Mapping[str, Box]) -> str | None:
    inside = holds(regions.get("customer_address"), *centre(field), px(2))
    elsewhere = not inside and any(holds(box, *centre(field)) for box in regions.values())
    meanings = label_meanings(field)
    if elsewhere or field.kind in ("checkbox", "signature") or meanings & NOT_THE_CUSTOMER:
        return None
    if "postcode" in meanings and "city" not in meanings:
        meanings -= {"address"}
    unlabelled = "address" if inside and not field.label else None
    return next((part for meaning, part in PARTS.items() if meaning in meanings), unlabelled)


def fields_value(key: str, fields: Sequence[Field], between: str) -> Value:
    return Value(
        key=key,
        text=between.join(between.join(field.value.splitlines()) for field in fields),
        confidence=prod(field.confidence for field in fields),
        polygon=outline(union(bounds(field.polygon) for field in fields)),
        field=fields[0].id if len(fields) == 1 else None,
    )


def _blocks(parts: Mapping[Field, str]) -> list[list[Field]]:
    """A label for a name that comes twice starts a second block, under the first or beside it."""
    fields = sorted(parts, key=lambda field: (round(bounds(field.polygon)[3] / px(4)), centre(field)[0]))
    names = [field for field in fields if parts[field] == "customer" and field.label]
    twins = ([one for one in names if one.label == name.label] for name in names)
    heads = next((pair for pair in twins if len(pair) > 1 and _apart(pair[0], pair[1])), None)
    if not heads:
        return [fields]
    left, top, _, bottom = bounds(heads[1].polygon)
    beside = top < centre(heads[0])[1] < bottom
    second = [(centre(field)[0] > left - px(15)) if beside else (centre(field)[1] > top) for field in fields]
    return [[field for field, later in zip(fields, second, strict=True) if later == side] for side in (False, True)]


def _apart(first: Field, second: Field) -> bool:
    """Two lines under one label are no second address."""
    (x0, y0), (x1, y1) = centre(first), centre(second)
    return abs(x1 - x0) > px(60) or abs(y1 - y0) > px(18)
