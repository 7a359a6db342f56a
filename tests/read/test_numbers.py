"""Decimal signs, and what the rest of a page says about a number."""

import cv2
import numpy as np
import pytest

from formmill.models.cell import Table, TableCell
from formmill.models.classes import Classification, Phrase, Verdict
from formmill.models.grouping import Grouping
from formmill.models.reading import Reading, Text
from formmill.workers.pieces import find_pieces
from formmill.workers.read import classes_as_read
from formmill.workers.read.ctc import Frames
from formmill.workers.read.habits import with_column_figures, with_usual_signs
from formmill.workers.read.points import with_decimal_signs
from formmill.workers.read.scraps import pieces_to_read
from formmill.workers.read.weighing import NO_CLASS, gather, weigh_print

FOUR, SEVEN = [(30, 5), (6, 36), (38, 36), (29, 36), (30, 5), (29, 52)], [(70, 6), (100, 6), (82, 52)]
WRITTEN = Phrase(pieces=(), box=(0, 0, 110, 80), cell=1, handwritten=1)


def sure(*texts):
    return [Text(text=text, confidence=1) for text in texts]


def drawn(*paths):
    line = np.zeros((80, 110), np.uint8)
    for path in paths:
        cv2.polylines(line, [np.array(path)], False, 255, 4)
    return line


@pytest.mark.parametrize(
    ("mark", "expected"),
    [
        ([(57, 48), (50, 72)], "4,7"),
        ([(54, 50), (55, 51)], "4.7"),
        ([(54, 32), (55, 33)], "4.7"),
        ([(54, 6), (55, 7)], "47"),  # too high
        ([(28, 60), (27, 72)], "47"),  # the foot of the 4, broken off
    ],
)
def test_a_sign_that_the_recognisers_passed_over(mark, expected):
    reading = with_decimal_signs([drawn(FOUR, SEVEN, mark)] * 2, [WRITTEN] * 2, sure("47", "1,5"))[0]
    assert reading.text == expected
    assert (reading.confidence < 0.9) == (expected != "47")


def test_the_only_such_sign_on_a_page_leaves_the_number_in_doubt():
    (reading,) = with_decimal_signs([drawn(FOUR, SEVEN, [(57, 48), (50, 72)])], [WRITTEN], sure("47"))
    assert reading == Text(text="47", confidence=0.5)


def test_a_comma_that_hangs_under_the_line_is_read_with_it():
    ink = find_pieces(drawn(FOUR, SEVEN, [(57, 54), (50, 74)]) > 0)
    number = Phrase(pieces=(0, 1), box=ink.select([0, 1]).box, cell=1, handwritten=1)
    comma = Phrase(pieces=(2,), box=ink.select([2]).box, cell=1)
    pieces = pieces_to_read(Grouping(ink, np.ones(3, np.uint16)), [number, comma])
    assert [each.tolist() for each in pieces] == [[0, 1, 2], []]


@pytest.mark.parametrize(
    ("other", "read", "expected"),
    [
        ("1,250.00", "15,000.000.00", "15,000,000.00"),
        ("1.250,00", "€ 7,003,84", "€ 7.003,84"),
        ("1,250.00", "7.003,84", "7.003,84"),
        ("1,250.00", "10.120.14.33", "10.120.14.33"),
        ("1250", "783.003.84", "783.003.84"),
    ],
)
def test_an_impossible_amount_takes_the_signs_of_the_others(other, read, expected):
    first, second = with_usual_signs(sure(other, read))
    assert (first.text, second.text) == (other, expected)
    assert (second.confidence < 0.9) == (read != expected)


@pytest.mark.parametrize(
    ("column", "handwritten", "expected"),
    [("3 Z 14 7", 1, "2"), ("3 1O 14 7", 1, "10"), ("3 S M 7 8", 1, "S"), ("3 Z 14", 1, "Z"), ("3 S 14 7", 0, "S")],
)
def test_a_letter_among_written_numbers_is_the_figure_that_it_looks_like(column, handwritten, expected):
    texts = sure(*column.split())
    cells = [TableCell(id=row + 1, row=row, column=0) for row in range(len(texts))]
    phrases = [Phrase(pieces=(), box=(0, 0, 9, 9), cell=cell.id, handwritten=handwritten) for cell in cells]
    table = Table(polygon=((0, 0), (9, 0), (9, 9), (0, 9)), rows=len(cells), columns=1, cells=cells)
    fitted = with_column_figures(texts, phrases, [table])[1]
    assert fitted.text == expected
    assert (fitted.confidence < 0.9) == (expected != texts[1].text)


@pytest.mark.parametrize(
    ("voted", "text", "confidence", "expected"),
    [
        ("capitals", "20,000.00", 0.3, "digits"),
        ("digits", "A", 0.95, "capitals"),
        ("capitals", "Net", 0.95, "text"),
        ("capitals", "10", 0.5, "capitals"),
        ("black", "2026", 1, "black"),
        ("vertical_capitals", "2026", 1, "vertical_capitals"),
    ],
)
def test_a_clear_reading_corrects_the_class(voted, text, confidence, expected):
    classification = Classification(cells={1: Verdict(kind=voted, confidence=0.7)}, phrases=())
    reading = Reading(phrases=(), cells={1: Text(text=text, confidence=confidence)})
    assert classes_as_read(classification, reading).cells[1].kind == expected


def test_pp_ocr_may_overrule_our_network_on_print_but_is_then_not_sure():
    own, pp = (Frames(np.array([[0, six, 1 - six]]), ("", "6", "8")) for six in (0.0001, 0.98))
    reading = weigh_print(gather([own], pp), NO_CLASS)
    assert reading.text == "6"
    assert reading.confidence < 0.5
