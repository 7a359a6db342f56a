"""Lays corrections over a result, and makes new ones from what an operator typed."""

from collections.abc import Sequence
from datetime import datetime

from ...models.field import Field
from ...models.order import PriceList, Value
from ...models.record import Record
from ...models.result import PageResult
from ...models.review import ORDER_STATUS, Correction, field_key
from ...workers.orders import correct_order, mask_cards, mask_text
from .fields import STATES, find_field, set_field

ORDER = "order."


class BadCorrection(ValueError):
    """The key names nothing, or the text cannot be its value. The message is for the operator."""


class Terms(Record):
    """The part of a batch's `Options` that corrections need."""

    prices: PriceList | None = None
    card_numbers: bool = False


def apply_corrections(machine: PageResult, corrections: Sequence[Correction], terms: Terms) -> PageResult:
    """The result with the last correction of each value applied and listed, and its order checked again."""
    latest: dict[str, Correction] = {}
    for correction in corrections:
        if correction.key.startswith(ORDER):
            if machine.order:
                latest[correction.key] = correction
        elif field := find_field(machine.fields, correction):
            latest[field_key(field)] = correction.model_copy(update={"key": field_key(field)})
    result = machine.model_copy(update={"corrections": tuple(latest.values())})
    for field in machine.fields:
        if correction := latest.get(field_key(field)):
            result = set_field(result, field, correction.value)
    texts = {key.removeprefix(ORDER): one.value for key, one in latest.items() if key.startswith(ORDER)}
    if texts.get("status") == "flagged":
        del texts["status"]
    if result.order and texts:
        verdicts = [one.card_valid for one in corrections if one.card_valid is not None]
        order = result.order.model_copy(update={"card_valid": verdicts[-1]}) if verdicts else result.order
        result = result.model_copy(update={"order": correct_order(order, texts, terms.prices)})
    return result


def new_corrections(machine: PageResult, key: str, text: str, terms: Terms, time: datetime) -> list[Correction]:
    """One correction, or two where a field and a value of the order are the same ink."""
    text = "\n".join(line.strip() for line in text.strip().splitlines())
    field, order_key = _targets(machine, key)
    made = []
    if field:
        if text not in STATES.get(field.kind, (text,)):
            raise BadCorrection("This field is either {} or {}.".format(*STATES[field.kind]))
        made.append(
            Correction(key=field_key(field), machine_value=field.value, value=text, time=time, polygon=field.polygon)
        )
    if order_key:
        made.append(Correction(key=order_key, machine_value=_text_at(machine, order_key), value=text, time=time))
    try:
        result = apply_corrections(machine, made, terms)
    except ValueError as error:
        if field and key == field_key(field) and text == field.value:
            return made[:1]  # rightly read, such as "2 packs", though the order takes only the figure from it
        raise BadCorrection(str(error)) from error
    return made if terms.card_numbers else [_without_card_number(one, result) for one in made]


def _targets(machine: PageResult, key: str) -> tuple[Field | None, str | None]:
    """The field and the order's value that a key names, either directly or as the other's twin."""
    values = list(machine.order.values()) if machine.order else []

    def twin(field: Field) -> Value | None:
        linked = [value for value in values if value.field == field.id and value.part != "unplaced"]
        return linked[0] if len(linked) == 1 and field.kind not in STATES else None

    for field in machine.fields:
        value = twin(field)
        if key == field_key(field) or (value and key == ORDER + value.key):
            return field, value and ORDER + value.key
    if machine.order and key.startswith(ORDER):
        return None, key
    raise BadCorrection("The page has no value with this key.")


def _text_at(result: PageResult, key: str) -> str:
    if result.order and key == ORDER_STATUS:
        return result.order.status
    texts = {field_key(field): field.value for field in result.fields}
    texts |= {ORDER + value.key: value.text for value in (result.order.values() if result.order else ())}
    return texts.get(key, "")


def _without_card_number(correction: Correction, result: PageResult) -> Correction:
    """A typed card number is stored masked, with the verdict of its check. `result` has the correction applied."""
    shown = _text_at(mask_cards(result), correction.key)
    if correction.key.startswith(f"{ORDER}unplaced."):  # it has become a note
        return correction.model_copy(update={"value": mask_text(correction.value)})
    if shown == _text_at(result, correction.key):
        return correction
    valid = result.order.card_valid if result.order and correction.key == f"{ORDER}card_number" else None
    return correction.model_copy(update={"value": shown, "card_valid": valid})
