"""Each kind of lost corner, first on rules given by hand and then on drawn and scanned sheets."""

import numpy as np
import pytest
from support.structure import structure

from formmill.models.rule import Rule
from formmill.models.ruling import Ruling
from formmill.orchestrator.samples import Sheet
from formmill.workers.corners import find_layout
from formmill.workers.pieces import find_pieces


def layout(*lines, ink=None):
    writing = np.zeros((1000, 1000), bool)
    if ink:
        writing[ink] = True
    rules = tuple(Rule(points=(line[:2], line[2:]), thickness=3) for line in lines)
    found = find_layout(Ruling(rules, find_pieces(writing), find_pieces(writing[:0])))
    return [corner.at for corner in found.corners], [cell.box for cell in found.cells]


TOP, RIGHT, BOTTOM, LEFT = (100, 100, 500, 100), (500, 100, 500, 300), (100, 300, 500, 300), (100, 100, 100, 300)
BOX = (100, 100, 500, 300)


def test_a_whole_box_needs_no_repair():
    assert layout(TOP, RIGHT, BOTTOM, LEFT) == ([], [BOX])


@pytest.mark.parametrize(
    ("lines", "corner"),
    [
        ([(200, 100, 500, 100), RIGHT, BOTTOM, (100, 180, 100, 300)], (100, 100)),
        ([(100, 100, 400, 100), (500, 180, 500, 300), BOTTOM, LEFT], (500, 100)),
        ([TOP, (500, 100, 500, 220), (100, 300, 400, 300), LEFT], (500, 300)),
        ([TOP, RIGHT, (200, 300, 500, 300), (100, 100, 100, 220)], (100, 300)),
    ],
)
def test_each_of_the_four_corners(lines, corner):
    assert layout(*lines) == ([corner], [BOX])


def test_a_side_that_stops_short_is_closed_but_is_no_lost_corner():
    assert layout((250, 100, 500, 100), RIGHT, BOTTOM, LEFT) == ([], [BOX])


def test_an_arm_that_a_break_has_cut_loose():
    top = (200, 100, 350, 100), (362, 100, 500, 100)
    assert layout(*top, RIGHT, BOTTOM, (100, 180, 100, 300)) == ([(100, 100)], [BOX])


def test_two_corners_of_one_box():
    corners, cells = layout((200, 100, 500, 100), (500, 100, 500, 220), (100, 300, 400, 300), (100, 180, 100, 300))
    assert (sorted(corners), cells) == ([(100, 100), (500, 300)], [BOX])


def test_the_corner_of_a_step():
    upper = [(100, 100, 300, 100), (300, 100, 300, 300)]
    lower = [(100, 300, 420, 300), (500, 370, 500, 500), (100, 500, 500, 500), (100, 100, 100, 500)]
    assert layout(*upper, *lower) == ([(500, 300)], [(100, 100, 300, 300), (100, 300, 500, 500)])


def test_the_outermost_line_is_joined_first():
    frame = [TOP, RIGHT, (220, 300, 500, 300), (100, 100, 100, 220)]
    stroke = (160, 100, 160, 170)
    assert layout(*frame, stroke) == ([(100, 300)], [BOX])


def test_a_loose_line_takes_no_part():
    loose = (60, 150, 60, 260)
    assert layout(TOP, RIGHT, (220, 300, 500, 300), (100, 100, 100, 220), loose) == ([(100, 300)], [BOX])


def test_an_inner_rule_under_the_same_fold_is_drawn_on():
    lines = [(300, 100, 500, 100), (190, 170, 500, 170), RIGHT, BOTTOM, (100, 240, 100, 300)]
    assert layout(*lines) == ([(100, 100)], [(100, 100, 500, 170), (100, 170, 500, 300)])


def test_open_ends_inside_the_frame_are_left_open():
    assert layout(TOP, RIGHT, BOTTOM, LEFT, (100, 200, 220, 200), (300, 250, 300, 300)) == ([], [BOX])


def test_no_corner_is_drawn_through_print():
    assert layout((250, 100, 500, 100), RIGHT, BOTTOM, (100, 180, 100, 300), ink=np.s_[90:115, 110:240]) == ([], [])


@pytest.mark.parametrize("damage", ["rub", "fold", "fold on black", "square fold"])
@pytest.mark.parametrize("corner", [(12, 12), (98, 68)])
def test_damaged_sheets(damage, corner):
    sheet = Sheet(110, 80)
    sheet.table((12, 12), [30, 26, 30], [20, 16, 20])
    if damage == "rub":
        sheet.rub(corner, 9)
    else:
        sheet.fold(corner, 7, tilt=0 if damage == "square fold" else 9, backing=20 if "black" in damage else 235)
    found = structure(sheet)
    found.assert_cells(sheet.cells)
    assert [found.place(c.at) for c in found.layout.corners] == [pytest.approx(corner, abs=0.4)]


def test_a_square_fold_on_a_page_with_a_wider_rule():
    sheet = Sheet(110, 80)
    sheet.table((12, 12), [30, 26, 30], [18, 14, 18])
    for start, end in (((1, 74), (109, 74)), ((105, 1), (105, 70))):
        sheet.rule(start, end)
    sheet.fold((12, 12), 7, tilt=0)
    structure(sheet).assert_cells(sheet.cells)


def test_a_cell_with_a_thin_arm_keeps_its_corners():
    outline = (135, 100), (145, 100), (145, 145), (100, 145), (100, 134), (135, 134)
    rules = tuple(
        Rule(points=sorted(ends), thickness=1) for ends in zip(outline, (*outline[1:], outline[0]), strict=True)
    )
    nothing = find_pieces(np.zeros((1000, 1000), bool))
    assert set(find_layout(Ruling(rules, nothing, nothing)).cells[0].polygon) == set(outline)
