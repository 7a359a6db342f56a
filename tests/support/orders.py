"""Orders from drawn sheets, read by a reader that errs only where a test says so."""

from decimal import Decimal

from formmill.models.classes import Classification, Phrase
from formmill.models.geometry import union
from formmill.models.order import LINE_PARTS, PriceList, Product
from formmill.models.reading import Reading, Text
from formmill.orchestrator.samples import true_grouping, true_layout
from formmill.orchestrator.samples.truth import box_of
from formmill.workers.orders.compose import Form, compose_order
from formmill.workers.orders.snippets import find_snippets
from formmill.workers.pieces import find_pieces


def price_list(**prices):
    return PriceList(products=tuple(Product(reference=name, price=Decimal(price)) for name, price in prices.items()))


def order_of(sheet, seen=None, prices=None, fields=(), chained=()):
    """`seen` maps what was written to its readings and their probabilities. `chained` entries become one phrase."""
    seen, grouping = seen or {}, true_grouping(sheet)
    entry_of = [number for number, entry in enumerate(sheet.entries) for _ in range(len(find_pieces(entry.pixels)))]

    def reread(pieces, alphabet):
        text = " ".join(sheet.entries[number].text for number in dict.fromkeys(entry_of[piece] for piece in pieces))
        return [Text(text=text, confidence=confidence) for text, confidence in seen.get(text, {text: 0.999}).items()]

    chain = [number for number, entry in enumerate(sheet.entries) if any(entry is one for one in chained)]
    groups = [[number] for number in range(len(sheet.entries)) if number not in chain] + [chain] * bool(chain)
    phrases = tuple(
        Phrase(
            pieces=[piece for piece, number in enumerate(entry_of) if number in group],
            box=union(sheet.entries[number].box for number in group),
            cell=sheet.entries[group[0]].cell,
            handwritten=float(sheet.entries[group[0]].handwritten),
        )
        for group in groups
    )
    reading = Reading(phrases=tuple(reread(phrase.pieces, None)[0] for phrase in phrases), cells={})
    layout = true_layout(sheet)
    snippets = find_snippets(layout, Classification(cells={}, phrases=phrases), reading, sheet.rules)
    regions = {kind: box_of(area) for kind, area in sheet.regions.items()}
    return compose_order(Form(snippets, grouping.ink, layout, sheet.rules, fields, regions, reread), prices)


def lines_of(order):
    return [
        tuple(value.text if (value := getattr(line, part)) else None for part in LINE_PARTS) for line in order.lines
    ]
