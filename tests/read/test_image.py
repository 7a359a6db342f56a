import cv2
import numpy as np

from formmill.models.page import Page
from formmill.workers.pieces import find_pieces
from formmill.workers.read.image import cut_out, fit, straighten


def page_of(*rows: list[int]) -> Page:
    return Page(np.array(rows, np.uint8), np.full((1, 1), 255, np.uint8))


def test_ink_keeps_its_fringe_and_loses_the_rule_that_it_touches():
    page = page_of([255, 200, 0, 255], [255, 255, 50, 180], [0, 0, 0, 0])
    stroke = np.zeros((3, 4), bool)
    stroke[:, 2] = True
    assert cut_out(page, find_pieces(stroke)).tolist() == [[55, 255, 0], [0, 205, 75], [0, 255, 0]]


def test_restored_ink_is_dark_even_where_the_page_is_not():
    assert cut_out(page_of([255]), find_pieces(np.ones((1, 1), bool))).tolist() == [[255]]


def test_a_turn_is_clockwise():
    page = page_of([0, 100])
    assert cut_out(page, find_pieces(page.ink), 90).tolist() == [[255], [155]]
    assert cut_out(page, find_pieces(page.ink), 270).tolist() == [[155], [255]]


def test_a_line_that_runs_downhill_is_levelled():
    line = np.zeros((100, 400), np.uint8)
    for x in range(0, 400, 40):
        cv2.rectangle(line, (x, x // 10), (x + 19, x // 10 + 39), 255, cv2.FILLED)
    assert 40 <= len(straighten(line)) <= 43


def test_a_wide_gap_is_closed_to_one_line_height():
    line = np.zeros((20, 500), np.uint8)
    line[:, :5] = line[:, -5:] = 255
    assert straighten(line).shape == (20, 5 + 20 + 5)


def test_a_dash_is_not_blown_up_into_a_block():
    image = fit(np.full((2, 14), 255, np.uint8), 32, 2)
    assert cv2.boundingRect(image) == (4, 14, 28, 4)
