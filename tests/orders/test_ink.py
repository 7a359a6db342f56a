"""What orders see in the ink itself, through all the stages."""

import pytest

from formmill.models.classes import Classification, Phrase, TickBox
from formmill.models.options import Options
from formmill.models.reading import Text
from formmill.orchestrator.samples import Sheet, scan, true_grouping
from formmill.orchestrator.samples.strikes import STRIKES, strike
from formmill.workers.graph import run_stages
from formmill.workers.orders.choices import without_floor
from formmill.workers.orders.snippets import Snippet, with_noughts


def quantities_only(count):
    """A printed list, with 2 of the first product, 3 of the next, and so on. No sum vouches for them."""
    sheet = Sheet(130, 45 + 8 * count, seed=1)
    (name,), (address,) = sheet.table((8, 6), [100], [10, 10])
    for slot, caption, text in ((name, "Name", "A SAMPLE"), (address, "Address", "12 SPECIMEN ROAD")):
        sheet.caption(caption, slot)
        sheet.write(text, slot, 4, "centre")
    heading, *rows = sheet.table((8, 30), [22, 42, 22, 24], [8] * (count + 1))
    for slot, title in zip(heading, ("Code", "Description", "Price", "Quantity"), strict=True):
        sheet.print(title, slot, 9)
    for number, row in enumerate(rows):
        for slot, text in zip(row, (f"523{number}", "Garden twine", "4.50"), strict=False):
            sheet.print(text, slot)
        sheet.write(str(2 + number % 4), row[3], 4, "centre")
    return sheet, rows


def read(sheet):
    return run_stages(scan(sheet, skew=0.4, seed=1).scan, Options())[0]["outcome"].result.order


def test_many_plain_values_pass_without_a_sum_or_a_price_list():
    order = read(quantities_only(6)[0])
    assert ("".join(line.quantity.text for line in order.lines), order.reasons) == ("234523", ())


def test_each_way_of_striking_a_line_out_is_seen_but_not_writing_across_a_rule():
    sheet, rows = quantities_only(2 * len(STRIKES) + 2)
    for row, way in zip(rows[1::2], STRIKES, strict=False):
        strike(sheet, row, way)
    sheet.write("GREEN", rows[-2][1], 4, "right", shift=(0, 3.5))
    order = read(sheet)
    assert [line.struck_out for line in order.lines] == [False, True] * len(STRIKES) + [False, False]
    assert "Line 2 seems to be struck out." in order.reasons


@pytest.mark.parametrize(("gap", "joins"), [(1, True), (9, False)])
def test_a_nought_that_was_taken_for_a_bubble_joins_its_figure(gap, joins):
    sheet = Sheet(40, 20, seed=1)
    two = sheet.write("2", (10, 12), 4, "right")
    nought = sheet.write("0", (10 + gap, 12), 4)
    classification = Classification(
        cells={}, phrases=(Phrase(pieces=(0,), box=two.box, cell=0),), tick_boxes=(TickBox(box=nought.box, round=True),)
    )
    (figure,) = with_noughts([Snippet("2", 0.99, two.box, (0,), True)], classification, true_grouping(sheet))
    assert (figure.pieces, figure.cut) == (((0, 1), True) if joins else ((0,), False))


@pytest.mark.parametrize(
    ("read", "kept"), [([0.988], [0.999]), ([0.79, 0.198], [0.799, 0.2]), ([0.6, 0.1], [0.6, 0.1]), ([], [])]
)
def test_the_reader_s_least_doubt_is_dropped_but_no_rival_and_no_real_doubt(read, kept):
    readings = without_floor([Text(text=str(number), confidence=one) for number, one in enumerate(read)])
    assert [reading.confidence for reading in readings] == pytest.approx(kept, abs=0.001)
