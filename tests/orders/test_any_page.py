"""Whatever text lies wherever on a page, reading and masking its order neither raises nor loses track of its values."""

import numpy as np
import pytest
from support.orders import price_list

from formmill.models.cell import Layout
from formmill.models.field import Field
from formmill.models.geometry import outline
from formmill.models.order import Order
from formmill.models.reading import Text
from formmill.models.result import PageResult
from formmill.workers.orders import correct_order, mask_cards
from formmill.workers.orders.compose import Form, compose_order
from formmill.workers.orders.snippets import Snippet
from formmill.workers.pieces import find_pieces

HEADINGS = ["Ref", "Item", "Qty", "Price", "Total", "No.", "Size", "Amount"]
TEXTS = [
    *HEADINGS,
    *("Postage £3", "Postage", "Discount", "VAT", "Subtotal", "Name", "Card number", "Visa", "free", "Mug at 4.50"),
    *("", "-", "€", "0", "1", "2", "4.50", "9,-", "10%", "٣", "²", "9" * 11, "9" * 40, "4012888888881881", "\ufffd"),
]


@pytest.mark.parametrize("seed", range(60))
def test_any_page(seed):
    rng = np.random.default_rng(seed)
    ink = find_pieces(np.indices((1600, 20)).sum(axis=0) % 400 == 0)
    snippets = []
    for place in sorted(rng.choice(60, 40, replace=False).tolist()):
        left, top = 300 * (place % 5), 100 * (place // 5)
        text = str(rng.choice(HEADINGS if place < 5 else TEXTS))
        box, home = (left + 20, top + 20, left + 200, top + 70), (left, top, left + 300, top + 100)
        cell, written = (place + 1) * (seed % 2), place >= 5 and rng.random() < 0.6
        snippets.append(Snippet(text, rng.random(), box, (place % len(ink),), written, cell, home if cell else None))
    fields = [
        Field(id=n, label=str(rng.choice(TEXTS)), value=one.text, kind="text", confidence=0.5, polygon=outline(one.box))
        for n, one in enumerate(snippets)
    ]

    def reread(pieces, alphabet):
        count = rng.integers(4)
        return [Text(text=str(text), confidence=1 / count) for text in rng.choice(TEXTS, count)]

    prices = price_list(**{"1": "4.50", "2": "9"}) if seed % 3 else None
    regions = {"items": (0, 0, 1500, 900), "payment": (0, 900, 1500, 1200)}
    order = compose_order(Form(snippets, ink, Layout(), (), fields, regions, reread), prices)

    keys = [value.key for value in order.values()]
    assert len(keys) == len(set(keys))
    assert all(0 <= value.confidence <= 1 for value in order.values())
    assert correct_order(Order.model_validate_json(order.model_dump_json()), {}, prices) == order
    assert "401288888888" not in mask_cards(PageResult(order=order, fields=fields)).model_dump_json()
