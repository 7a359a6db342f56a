import numpy as np
import pytest

from formmill.models.classes import Classification, Phrase, Verdict
from formmill.models.grouping import Grouping
from formmill.models.reading import Text
from formmill.workers.pieces import find_pieces
from formmill.workers.read.ctc import Frames
from formmill.workers.read.line import unclear
from formmill.workers.read.page import gather_cells
from formmill.workers.read.points import wary_of_points
from formmill.workers.read.scraps import crowded, pieces_to_read
from formmill.workers.read.weighing import gather, wary, weigh


def grouping_of(boxes, owners):
    """Solid pieces. They must be listed by their tops, then from the left."""
    mask = np.zeros((60, 200), bool)
    for left, top, right, bottom in boxes:
        mask[top:bottom, left:right] = True
    return Grouping(find_pieces(mask), np.array(owners, np.uint16))


def test_a_decimal_point_is_read_with_its_number_and_other_specks_are_not():
    digits = [(0, 0, 20, 40), (40, 0, 60, 40)]
    point, far, foreign = (28, 36, 32, 40), (150, 36, 154, 40), (34, 37, 37, 40)
    grouping = grouping_of([*digits, point, far, foreign], [1, 1, 1, 1, 2])
    number = Phrase(pieces=(0, 1), box=(0, 0, 60, 40), cell=1)
    assert [each.tolist() for each in pieces_to_read(grouping, [number])] == [[0, 1, 2]]
    alone = Phrase(pieces=(2,), box=point, cell=1)
    assert [each.tolist() for each in pieces_to_read(grouping, [number, alone])] == [[0, 1, 2], []]


@pytest.mark.parametrize(("left", "handwritten", "expected"), [(30, 1, {0, 1}), (90, 1, set()), (30, 0, set())])
def test_writing_of_another_cell_close_by_crowds_an_entry(left, handwritten, expected):
    boxes = [(0, 0, 20, 40), (left, 0, left + 20, 40)]
    phrases = [
        Phrase(pieces=(0,), box=boxes[0], cell=1, handwritten=1),
        Phrase(pieces=(1,), box=boxes[1], cell=2, handwritten=handwritten),
    ]
    assert crowded(grouping_of(boxes, [1, 2]), phrases, [np.array([0]), np.array([1])]) == expected


@pytest.mark.parametrize("text", [". 914", "600.6829", "23/913", "12.,50", "716/"])
def test_figures_with_an_odd_sign_are_never_sure(text):
    assert wary(Text(text=text, confidence=1)).confidence < 0.9


@pytest.mark.parametrize("text", ["12,50", "1.234,50", "12.-", "24/03/2026", "24.03.2026", "03/28", "1/2", "AB-1234"])
def test_ordinary_figures_keep_their_confidence(text):
    assert wary(Text(text=text, confidence=1)).confidence == 1


@pytest.mark.parametrize(("text", "sure"), [("_50055", False), ("MILL|", False), ("mill_lane", True)])
def test_a_scrap_of_rule_at_either_end_is_never_sure(text, sure):
    assert (wary(Text(text=text, confidence=1)).confidence >= 0.9) == sure


@pytest.mark.parametrize(("fitted", "given"), [(1, 1), (0.98, 0.951), (0.95, 0.884), (0.5, 0.465)])
def test_unclear_handprint_needs_more_to_be_sure(fitted, given):
    assert unclear(Text(text="76", confidence=fitted)).confidence == pytest.approx(given, abs=0.001)


@pytest.mark.parametrize(("text", "free", "sure"), [("8.1", True, True), ("8.1", False, False), ("81", False, True)])
def test_a_printed_point_is_sure_only_if_it_stands_free(text, free, sure):
    line = np.zeros((30, 50), np.uint8)
    line[:, :15] = line[:, 35:] = line[26:, 23 if free else 15 : 27] = 255
    assert (wary_of_points(line, Text(text=text, confidence=1)).confidence >= 0.9) == sure


def test_a_stray_mark_is_left_out_of_a_cell_but_leaves_it_in_doubt():
    phrases = [Phrase(pieces=(), box=box, cell=1) for box in [(0, 0, 80, 40), (120, 30, 128, 40)]]
    classification = Classification(cells={1: Verdict(kind="digits", confidence=1)}, phrases=phrases)
    texts = [Text(text="16", confidence=1), Text(text="r", confidence=0.2)]
    assert gather_cells(classification, texts).cells == {1: Text(text="16", confidence=0.8)}


@pytest.mark.parametrize(("comma", "expected"), [(0.3, "7,003.84"), (0.00001, "7.003.84")])
def test_an_unclear_sign_between_thousands_is_not_the_decimal_one(comma, expected):
    characters = ("", *"0123456789.,")
    table = np.eye(len(characters))[[characters.index(each) for each in ["7", ".", "0", "", *"03.84"]]]
    table[1, -2:] = 1 - comma, comma
    frames = Frames(table, characters)
    assert weigh(gather([frames], frames), "print")[0].text == expected
