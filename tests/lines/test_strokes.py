"""Writing on a rule comes out whole, and the rule does not."""

import numpy as np
import pytest
from support.structure import grown, structure

from formmill.models.geometry import px
from formmill.orchestrator.samples import Sheet
from formmill.workers.lines.strokes import strokes_in
from formmill.workers.pieces import find_pieces

RULE = 20  # mm from the top


def boxed():
    sheet = Sheet(70, 40, seed=5)
    sheet.table((8, 10), [27, 27], [10, 10])
    return sheet


def assert_clean(sheet, pieces=None):
    found = structure(sheet)
    truth = np.any([entry.mask(sheet.image.shape) for entry in sheet.entries], axis=0)
    found.assert_cells(sheet.cells)
    assert grown(found.writing, 1)[truth].mean() >= 0.95
    assert (found.writing & ~grown(truth, 4)).sum() <= 12
    assert pieces is None or len(find_pieces(found.writing)) == pieces


@pytest.mark.parametrize("text", ["1", "-", ".", "|"])
@pytest.mark.parametrize("place", ["on", "above", "beside an upright", "on an upright"])
def test_a_lone_printed_mark_survives(text, place):
    sheet = boxed()
    probe = Sheet(20, 20).print(text, (10, 10), 12).box
    depth, indent = (probe[3] - px(10)) / px(1), (probe[0] - px(10)) / px(1)
    x, y = {
        "on": (20, RULE - depth),
        "above": (20, RULE - depth - 0.6),
        "beside an upright": (35.7 - indent, 17),
        "on an upright": (35.1 - indent, 17),
    }[place]
    sheet.print(text, (x, y), 12)
    assert_clean(sheet, pieces=1)


@pytest.mark.parametrize("baseline", [RULE - 0.5, RULE, RULE + 2])
def test_a_written_one_survives(baseline):
    sheet = boxed()
    sheet.write("1", (20, baseline), 6)
    assert_clean(sheet, pieces=1)


def test_the_bar_of_a_seven_along_the_rule():
    sheet = boxed()
    sheet.write("7", (20, RULE + 5), 5)
    assert_clean(sheet)


def test_the_foot_of_a_two_along_the_rule():
    sheet = boxed()
    sheet.write("2", (20, RULE), 5)
    assert_clean(sheet, pieces=1)


@pytest.mark.parametrize("font", ["Helvetica", "Times-Roman"])
def test_the_descenders_of_underlined_print(font):
    sheet = Sheet(70, 30)
    left, _, right, _ = sheet.print("a gypsy jug, quaffing", (8, 15), 12, font).box
    sheet.rule((left / px(1), 15.5), (right / px(1), 15.5))
    assert_clean(sheet)


@pytest.mark.parametrize(("stems", "logit", "last"), [([0], 0.5, 7), ([0, 26], 0.5, 29), ([0], 2.0, 29)])
def test_doubtful_ink_is_restored_only_beside_a_stroke_or_between_two(stems, logit, last):
    cut, left = np.zeros((2, 40, 30), bool)
    cut[19:22] = True
    for x in stems:
        left[:19, x : x + 4] = True
    restored = strokes_in(cut, left, np.full(cut.shape, logit))
    assert np.array_equal(restored, cut & (np.arange(30) <= last))


def test_writing_across_an_upright_and_a_crossing():
    sheet = boxed()
    sheet.write("308", (30, RULE + 2.5), 5)
    assert_clean(sheet, pieces=3)


@pytest.mark.parametrize("style", ["dashed", "dotted", "double", "thick"])
def test_writing_across_a_rule_of_another_style(style):
    sheet = Sheet(70, 40, seed=5)
    sheet.rule((8, RULE), (62, RULE), style)
    sheet.write("1740", (20, RULE + 3), 7)
    assert_clean(sheet)
