import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.order_layouts import draw_order, faultless
from support.typed_forms import TypedForm

from formmill.models.cell import Cell, Layout
from formmill.models.classes import Classification, Phrase
from formmill.models.geometry import bounds, outline, px
from formmill.models.reading import Reading, Text
from formmill.models.region import REGION_KINDS
from formmill.models.rule import Rule
from formmill.models.ruling import Ruling
from formmill.orchestrator.samples import order_form, true_layout, true_ruling
from formmill.workers.pieces import find_pieces
from formmill.workers.regions import find_regions
from formmill.workers.regions.arrangement import arrange
from formmill.workers.regions.boxes import shared
from formmill.workers.regions.form import survey
from formmill.workers.regions.segment import choose, regions_of
from formmill.workers.regions.signatures import Candidate
from formmill.workers.words import lexicon, parse_words

SKETCHES = sorted((Path(__file__).parent / "forms").glob("*.txt"))
SWEDISH = """
  Beställningssedel
  Namn _______________________________________  ‖ C
  Gata _______________________________________  ‖ C

  +--------------------------+--------+--------+ ‖ i
  | Vara                     | Antal  | Pris   | ‖ i
  +--------------------------+--------+--------+ ‖ I
  |                          |        | kr     | ‖ I
  +--------------------------+--------+--------+ ‖ i
                         Att betala    ________  ‖ A i
"""


@pytest.mark.parametrize("path", SKETCHES, ids=lambda path: path.stem)
def test_the_signatures_alone_give_each_sketched_form_its_own_regions_and_no_others(path):
    sketch = TypedForm(path.read_text(encoding="utf-8"))
    form = survey(*sketch.values(), lexicon(()))
    assert sketch.wrong(regions_of(choose(form, read=True, networks=()), form.box)) == {}


def test_with_the_networks_most_sketches_are_wholly_right_though_none_was_trained_on():
    sketches = [TypedForm(path.read_text(encoding="utf-8")) for path in SKETCHES]
    faults = [len(sketch.wrong(find_regions(*sketch.values()))) for sketch in sketches]
    assert faults.count(0) >= 0.85 * len(sketches)
    assert sum(faults) <= 0.04 * len(REGION_KINDS) * len(sketches)


@pytest.mark.parametrize(("seed", "language"), list(enumerate(["en", "fr", "de", "es", "it", "nl"])))
def test_a_drawn_form_in_each_language_with_one_letter_misread_in_each_long_word(seed, language):
    drawn = draw_order(seed, filled=True, language=language)
    *values, reading = drawn.values()
    misread = [
        " ".join(word[:4] + "x" + word[5:] if len(word) > 6 and word.isalpha() else word for word in text.text.split())
        for text in reading.phrases
    ]
    reading = Reading(phrases=tuple(Text(text=text, confidence=0.5) for text in misread), cells={})
    assert all(drawn.verdicts(find_regions(*values, reading)).values())


@pytest.mark.parametrize("read", [True, False])
def test_the_demo_form_has_all_five_with_or_without_reading(read):
    sheet = order_form().sheet
    _, classification, reading = faultless(sheet)
    regions = find_regions(true_ruling(sheet), true_layout(sheet), classification, reading if read else None)
    assert {region.kind for region in regions} == set(sheet.regions)
    for region in regions:
        assert shared(bounds(region.polygon), tuple(map(px, sheet.regions[region.kind]))) > 0.85, region.kind


def test_a_user_s_words_open_a_new_language():
    form = TypedForm(SWEDISH)
    words = parse_words(
        'order_form = "Beställningssedel"\nname = "Namn"\naddress = "Gata"\ndescription = "Vara"\n'
        'quantity = "Antal"\nunit_price = "Pris"\ntotal = "Att betala"'
    )
    assert find_regions(*form.values()) == ()
    assert form.wrong(find_regions(*form.values(), None, words)) == {}


def test_constraints_prefer_a_weaker_candidate_that_fits():
    items = Candidate((100, 1000, 2000, 2000), 1.0)
    above, under = Candidate((1500, 300, 2000, 400), 0.9), Candidate((1500, 2000, 2000, 2100), 0.5)
    assert arrange({"items": [items], "amounts": [above, under]}) == {"items": items, "amounts": under}
    assert arrange({"amounts": [above, under]}) == {"amounts": above}
    assert arrange({"items": [items], "amounts": [above]}) == {"items": items}


@pytest.mark.parametrize("seed", range(12))
def test_any_jumble_of_words_rules_and_cells_gives_regions_on_the_page(seed):
    rng, (rows, columns) = random.Random(seed), [(1, 2), (900, 700), (3500, 2480)][seed % 3]

    def box(most_width, most_height):
        left, top = rng.randrange(columns), rng.randrange(rows)
        return left, top, min(left + rng.randint(1, most_width), columns), min(top + rng.randint(1, most_height), rows)

    texts = [
        "Order form",
        "Name",
        "Address",
        "Zip",
        "Qty",
        "Price",
        "Total",
        "Postage",
        "Visa",
        "Card no",
        "$4.50",
        "",
        "1 Mill Rd",
    ]
    paper = replace(find_pieces(np.zeros((1, 1), bool)), shape=(rows, columns))
    rules = [
        Rule(points=(each[:2], each[2:]), thickness=3) for _ in range(8 * seed) for each in (box(900, 1), box(1, 900))
    ]
    layout = Layout(cells=tuple(Cell(id=n + 1, polygon=outline(box(600, 200))) for n in range(10 * seed)))
    phrases = tuple(
        Phrase(pieces=(), box=box(300, 50), cell=0, handwritten=rng.random() ** 4) for _ in range(20 * seed)
    )
    reading = Reading(phrases=tuple(Text(text=rng.choice(texts), confidence=1) for _ in phrases), cells={})
    for read in (reading, None):
        regions = find_regions(
            Ruling(tuple(rules), paper, paper), layout, Classification(cells={}, phrases=phrases), read
        )
        assert len({region.kind for region in regions}) == len(regions)
        for region in regions:
            left, top, right, bottom = bounds(region.polygon)
            assert 0 <= left < right <= columns and 0 <= top < bottom <= rows and 0 < region.confidence < 1
