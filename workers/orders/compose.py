"""Makes an order of a page's text: finds its entries, reads them against each other, and checks the outcome."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ...models.cell import Layout
from ...models.field import Field
from ...models.geometry import Box, bounds, outline, px
from ...models.ink import Ink
from ...models.order import LINE_PARTS, Order, PriceList, Value
from ...models.rule import Rule
from .amounts import Amounts, find_amounts
from .cards import is_card_number
from .checks import check_order
from .choices import Reread, read_card
from .columns import FIGURES, find_headers
from .customer import find_customer
from .figures import read_figures
from .items import Items, Line, find_items
from .listed import with_listed_prices
from .money import find_prices
from .payment import find_card, find_payment
from .reconcile import Verdict
from .snippets import Entry, Snippet, holds, joined

MOST_LINES = 200


@dataclass(frozen=True)
class Form:
    """What the stages found on a page."""

    snippets: Sequence[Snippet]
    ink: Ink
    layout: Layout
    rules: Sequence[Rule]
    fields: Sequence[Field]
    regions: Mapping[str, Box]
    reread: Reread


def compose_order(form: Form, prices: PriceList | None) -> Order | None:
    """None for a page with neither a region of items nor headings for a quantity and a price."""
    region = form.regions.get("items")
    headers = find_headers(form.snippets, form.layout, region)
    if not headers and not region:
        return None
    items = find_items(headers, form.snippets, form.layout, form.rules, form.ink, region)
    card, card_fields = find_card(form.fields, form.snippets, form.regions.get("payment"))
    items.take(card)
    rest = [one for one in form.snippets if items.taken.isdisjoint(one.pieces)]
    amounts = find_amounts(rest, headers[0].top if headers else region[1] if region else 0, form.regions.get("amounts"))

    lines = [_with_printed_price(line) for line in items.lines[:MOST_LINES]]
    values = _figures(form, lines, amounts, prices)
    values |= {key: _description(form, key, line) for key, line in _keyed(lines, "description") if _described(line)}
    values |= find_customer(form.fields, form.snippets, form.regions)
    if number := _card_number(form, card, card_fields) if card else None:
        values["card_number"] = number
    if payment := find_payment(form.fields, form.snippets, form.regions.get("payment"), number):
        values["payment"] = payment

    for entry in (*amounts.entries.values(), *amounts.surplus):
        items.take(entry)
    stray = [*_surplus(amounts), *_strays(form, items)]
    order = Order.model_validate(
        {
            **{key: value for key, value in values.items() if not key.startswith("lines.")},
            "status": "flagged",
            "notes": tuple(_note(value) for value in values.values() if value.first_reading),
            "lines": [
                {part: values.get(f"lines.{count}.{part}") for part in LINE_PARTS}
                | {"number": count, "struck_out": count - 1 in items.struck}
                for count in range(1, len(lines) + 1)
            ],
            "tax_included": amounts.tax_included,
            "card_valid": is_card_number(number.text) if number else None,
            "unplaced": [_value(form, f"unplaced.{count}", entry) for count, entry in enumerate(stray[:MOST_LINES], 1)],
        }
    )
    return check_order(with_listed_prices(order, prices), prices)


def _keyed(lines: Sequence[Line], part: str) -> Iterator[tuple[str, Line]]:
    return ((f"lines.{count}.{part}", line) for count, line in enumerate(lines, 1))


def _with_printed_price(line: Line) -> Line:
    """A product list may give the price in the product's own wording."""
    priced = [one for one in line.get("description", ()) if not one.handwritten and find_prices(one.text)]
    if len(priced) != 1 or len(find_prices(priced[0].text)) != 1 or ("unit_price" in line and "line_total" in line):
        return line
    total = line.get("line_total") or line.get("unit_price")
    return {**line, "unit_price": (priced[0],), **({"line_total": total} if total else {})}


def _figures(form: Form, lines: Sequence[Line], amounts: Amounts, prices: PriceList | None) -> dict[str, Value]:
    entries = {key: line[part] for part in ("reference", *FIGURES) for key, line in _keyed(lines, part) if part in line}
    return {
        key: _value(form, key, figure.entry, figure.verdict).model_copy(update={"first_reading": figure.first_reading})
        for key, figure in read_figures(entries, amounts, len(lines), form.reread, form.ink, prices).items()
    }


def _described(line: Line) -> bool:
    return "description" in line or "other" in line


def _description(form: Form, key: str, line: Line) -> Value:
    """With the size, the colour and whatever else the line has a column for."""
    parts = [joined([_whole(form, one) for one in line[part]]) for part in ("description", "other") if part in line]
    whole = joined(parts)
    return _value(form, key, parts, Verdict(", ".join(part.text for part in parts if part.text), whole.confidence))


def _whole(form: Form, snippet: Snippet) -> Snippet:
    """A part of a phrase has no reading of its own yet."""
    if snippet.cut and (readings := form.reread(snippet.pieces, None)):
        return replace(snippet, text=readings[0].text, confidence=readings[0].confidence)
    return snippet


def _card_number(form: Form, entry: Entry, fields: Sequence[Field]) -> Value | None:
    text, confidence, first = read_card(entry, form.reread)
    typed = "".join(filter(str.isdigit, "".join(field.value for field in fields)))
    if is_card_number(typed) and not is_card_number(text):
        text, confidence, first = typed, min(field.confidence for field in fields), typed
    value = _value(form, "card_number", entry, Verdict(text, confidence))
    return value.model_copy(update={"first_reading": None if first == text else first}) if text else None


def _surplus(amounts: Amounts) -> list[Entry]:
    """An amount that only repeats another, as "Amount enclosed" does, adds nothing."""
    known = {joined(entry).text for entry in amounts.entries.values()}
    return [entry for entry in amounts.surplus if joined(entry).text not in known]


def _strays(form: Form, items: Items) -> Iterator[Entry]:
    for snippet in form.snippets:
        if snippet.is_writing and not items.taken.issuperset(snippet.pieces):
            kinds = {kind for kind, box in form.regions.items() if holds(box, snippet.x, snippet.y)}
            listed = any(holds(area, snippet.x, snippet.y, px(2)) for area in items.areas)
            if (kinds or listed) and kinds <= {"items", "amounts"} and any(map(str.isalnum, snippet.text)):
                yield (snippet,)


def _value(form: Form, key: str, entry: Sequence[Snippet], verdict: Verdict | None = None) -> Value:
    whole = joined(entry)
    verdict = verdict or Verdict(whole.text, whole.confidence)
    holders = [
        field.id
        for field in form.fields
        if field.value and field.kind != "checkbox" and not whole.cut
        if all(holds(bounds(field.polygon), one.x, one.y) for one in entry)
    ]
    field = holders[0] if len(holders) == 1 else None
    return Value(key=key, text=verdict.text, confidence=verdict.confidence, polygon=outline(whole.box), field=field)


def _note(value: Value) -> str:
    if value.key == "card_number":
        return "Card number: a second reading was taken, which passes the check digit."
    why = "is in the price list" if value.part == "reference" else "agrees with the other figures"
    return f"{value.label}: first read as {value.first_reading}; the reading {value.text} was taken, as it {why}."
