"""What an operator is asked to check, and what they say."""

from datetime import datetime
from typing import TYPE_CHECKING

from .field import Field
from .geometry import Polygon
from .record import Record

if TYPE_CHECKING:
    from .result import PageResult

DOUBTFUL_BELOW = 0.9  # the confidence under which a value is marked and queued for review
ORDER_STATUS = "order.status"  # set to "passed" to release a flagged order, or to "flagged" to leave it so


class Correction(Record):
    """An operator's word on one value. It equals the machine's where that was only accepted."""

    key: str  # "fields." and a field's id, or "order." and the key of an order's value
    machine_value: str
    value: str
    time: datetime
    polygon: Polygon = ()  # of a field, which finds it again if a retry numbers the fields anew
    card_valid: bool | None = None  # whether a typed card number passed the Luhn check, before it was masked


def is_doubtful(field: Field) -> bool:
    return field.confidence < DOUBTFUL_BELOW


def field_key(field: Field) -> str:
    return f"fields.{field.id}"


def review_items(result: "PageResult") -> list[str]:
    """What is still to check on a page: "order" if that is flagged, then the keys of its doubtful fields."""
    if result.separator:
        return []
    flagged = result.order and result.order.status == "flagged"
    settled = any(correction.key == ORDER_STATUS for correction in result.corrections)
    orders = ["order"] if flagged and not settled else []
    return orders + [field_key(field) for field in result.fields if is_doubtful(field)]
