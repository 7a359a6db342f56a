"""Rules as copiers, faxes and pale ink leave them, and photographs, which only seem to have rules."""

import cv2
import numpy as np
import pytest
from support.structure import structure

from formmill.models.geometry import px
from formmill.models.page import Page
from formmill.orchestrator.samples import Sheet
from formmill.workers.corners import find_layout
from formmill.workers.lines import remove_rules


def ruling_of(ink):
    shade = np.full((ink.shape[0] // 4, ink.shape[1] // 4), 255, np.uint8)
    return remove_rules(Page(np.where(ink, 0, 255).astype(np.uint8), shade))


def grid(xs, ys, thickness=3):
    ink = np.zeros((ys[-1] + 100, xs[-1] + 100), bool)
    for x in xs:
        ink[ys[0] : ys[-1] + thickness, x : x + thickness] = True
    for y in ys:
        ink[y : y + thickness, xs[0] : xs[-1] + thickness] = True
    return ink


def test_the_fringe_of_a_ragged_rule_goes_and_a_point_on_it_stays():
    ink = grid([100, 900], [100, 200, 300])
    for x in range(150, 800, 30):
        ink[204:206, x : x + 9 + x % 7] = True
    ink[194:199, 840:845] = True
    assert ruling_of(ink).writing.boxes.tolist() == [[840, 194, 845, 199]]


def test_a_loose_stroke_along_a_ragged_rule_stays_with_its_character():
    ink = grid([100, 1100], [100, 200, 300])
    for x in range(150, 800, 30):
        ink[204:206, x : x + 9 + x % 7] = True
    ink[160:184, 880:884] = ink[195:199, 870:895] = ink[195:199, 1000:1025] = True
    assert ruling_of(ink).writing.boxes.tolist() == [[880, 160, 884, 184], [870, 195, 895, 199]]


@pytest.mark.parametrize(("by_hand", "uprights"), [(True, 2), (False, 3)])
def test_a_leaning_shaky_stroke_from_rule_to_rule_divides_no_cell(by_hand, uprights):
    ink = grid([100, 900], [100, 190, 280])
    for y in range(100, 193):
        x = 500 + by_hand * round((y - 100) / 42 + 0.45 * np.sin(y / 4))
        ink[y, x : x + 5] = True
    rules = ruling_of(ink).rules
    assert sum(np.ptp(rule.points, axis=0).argmax() == 1 for rule in rules) == uprights


@pytest.mark.parametrize(("written_over", "cells"), [(True, 4), (False, 3)])
def test_a_worn_stretch_of_rule_counts_but_a_word_in_line_with_the_rule_does_not(written_over, cells):
    ink = grid([100, 500, 610], [100, 200, 300])
    ink[200:203, 503:610] = False
    if written_over:
        for left in range(510, 600, 25):
            ink[200:203, left : left + 22] = True
            cv2.line(ink.view(np.uint8), (left + 3, 201), (left + 13, 165), 1, 4)
    else:
        for top in (192, 200, 208):  # the stems of a word that is set upright
            for left in range(510, 600, 25):
                ink[top : top + 3, left : left + 22] = True
    assert len(find_layout(ruling_of(ink)).cells) == cells


@pytest.mark.parametrize(("left_of_it", "boxes"), [(26, 10), (0, 8)])
def test_faded_teeth_are_put_back_only_where_one_left_some_ink(left_of_it, boxes):
    ink = grid(range(100, 601, 50), [100, 156], thickness=2)
    ink[102:156, 350:352] = ink[102:156, 500:502] = False
    ink[116 : 116 + left_of_it, 350:352] = True
    ruling = ruling_of(ink)
    assert len(find_layout(ruling).cells) == boxes
    assert len(ruling.writing) == 0


def with_photograph(sheet, lines_an_inch):
    rng = np.random.default_rng(1)
    scene = sum(cv2.resize(rng.normal(0, 45, (n, n)), (700, 550), interpolation=cv2.INTER_CUBIC) for n in (4, 12, 40))
    y, x = np.indices(scene.shape) * (2 * np.pi * lines_an_inch / 300 / np.sqrt(2))
    spots = np.cos(x + y) + np.cos(x - y)
    levels = np.quantile(spots, np.linspace(0, 1, 256))
    sheet.image[100:650, 150:850] = np.where(spots > levels[(scene + 130).clip(0, 255).astype(int)], 0, 255)


@pytest.mark.parametrize(("lines_an_inch", "bitonal"), [(45, False), (45, True), (65, True), (85, False)])
def test_a_halftone_photograph_gives_no_rule_and_the_table_beside_it_keeps_its_cells(lines_an_inch, bitonal):
    sheet = Sheet(110, 110)
    with_photograph(sheet, lines_an_inch)
    for row in sheet.table((10, 58), [45, 45], [10] * 4):
        sheet.print("Number of copies", row[0], 11)
    found = structure(sheet, bitonal=bitonal)
    found.assert_cells(sheet.cells)
    assert len(found.ruling.rules) == 8


def test_white_boxes_in_a_dark_tint_are_no_photograph():
    sheet = Sheet(110, 60)
    sheet.tint((10, 10, 100, 50), 170)
    for left in (16, 44, 72):
        for top in (18, 34):
            sheet.image[px(top) : px(top + 6), px(left) : px(left + 18)] = 255
    assert len(structure(sheet).layout.cells) == 7
