from itertools import product

import cv2
import numpy as np
import pytest
from support.ideal import classified, true_reading

from formmill.orchestrator.samples import Sheet
from formmill.workers.classes.components import find_components
from formmill.workers.classes.glyphs import GLYPH_SIDE, draw_glyphs
from formmill.workers.classes.phrases import _likeliest_sides
from formmill.workers.classes.text_lines import NO_LINE, find_lines
from formmill.workers.pieces import find_pieces


def groups(boxes, owners=None):
    """The pieces of each line, and last those of none."""
    lines = find_lines(np.array(boxes), np.array(owners or [1] * len(boxes)))
    numbers = [*dict.fromkeys(lines[lines != NO_LINE]), NO_LINE]
    return [np.flatnonzero(lines == number).tolist() for number in numbers]


def letters(left, top, count, height=30, step=(25, 0)):
    return [
        (left + n * step[0], top + n * step[1], left + n * step[0] + 20, top + n * step[1] + height)
        for n in range(count)
    ]


def said(sheet):
    found = classified(sheet)
    texts = true_reading(sheet, found).phrases
    return [(text.text, phrase.handwritten > 0.5) for text, phrase in zip(texts, found.phrases, strict=True)]


def test_lines_end_at_a_wide_gap_and_at_another_owner():
    assert groups(letters(0, 0, 2) + letters(120, 0, 2)) == [[0, 1], [2, 3], []]
    assert groups(letters(0, 0, 4), [1, 1, 2, 2]) == [[0, 1], [2, 3], []]


def test_sloping_lines_stay_apart():
    assert groups(letters(0, 0, 12, step=(25, 4)) + letters(0, 38, 12, step=(25, 4))) == [
        [*range(12)],
        [*range(12, 24)],
        [],
    ]


def test_a_dot_joins_its_line_but_a_leader_and_far_dust_do_not():
    dot, dust = (30, 12, 35, 17), (300, 90, 304, 94)
    leader = [(80 + 12 * n, 46, 84 + 12 * n, 50) for n in range(6)]
    assert groups([*letters(0, 20, 3), dot, dust, *leader]) == [[0, 1, 2, 3], [*range(4, 11)]]


def test_a_small_caption_stays_out_of_the_tall_writing_that_runs_past_it():
    caption = [(10 + 14 * n, 0, 22 + 14 * n, 16) for n in range(6)]
    assert groups(caption + letters(60, 6, 4, height=70)) == [[*range(6)], [6, 7, 8, 9], []]


def test_a_broken_zero_is_joined_and_joined_up_writing_is_cut():
    mask = np.zeros((40, 300), bool)
    mask[5:35, 10:17] = mask[5:35, 21:28] = mask[5:35, 45:135] = True
    ink = find_pieces(mask)
    components = find_components(ink, np.zeros(3, int), np.zeros(3, int))
    assert components.boxes[:, [0, 2]].tolist() == [[10, 28], [45, 75], [75, 105], [105, 135]]
    assert components.continued.tolist() == [False, False, True, True]


def test_glyphs_are_the_ink_scaled_by_area():
    mask = np.random.default_rng(1).random((50, 50)) < 0.5
    ink = find_pieces(mask)
    (glyph,) = draw_glyphs(ink, np.arange(len(ink)), np.array([[0, len(ink)]]), np.array([[0, 0, 50, 50]]))
    assert glyph == pytest.approx(
        cv2.resize(np.float32(mask), (GLYPH_SIDE,) * 2, interpolation=cv2.INTER_AREA), abs=1e-4
    )


@pytest.mark.parametrize("seed", range(10))
def test_the_change_of_writer_is_the_best_of_all_paths(seed):
    rng = np.random.default_rng(seed)
    odds, costs = rng.normal(0, 3, 7), np.append(0, rng.uniform(0, 5, 6))
    best = max(product([False, True], repeat=7), key=lambda path: odds @ path - costs[1:] @ np.diff(path))
    assert tuple(_likeliest_sides(odds, costs)) == best


def test_handwriting_is_parted_from_the_caption_that_it_follows():
    sheet = Sheet(70, 20, seed=2)
    caption = sheet.print("Surname:", (5, 12), 12)
    sheet.write("BAKER", (caption.box[2] / 11.81 + 1.5, 12), 3.6)
    assert said(sheet) == [("Surname:", False), ("BAKER", True)]


def test_type_on_an_underline_is_parted_from_its_caption():
    sheet = Sheet(70, 20)
    sheet.print("Town", (5, 12))
    sheet.rule((14.5, 12.6), (60, 12.6))
    sheet.print("Anytown", (15, 12))
    assert said(sheet) == [("Town", False), ("Anytown", False)]


def test_headings_side_by_side_are_parted_but_typewritten_words_are_not():
    sheet = Sheet(90, 20)
    sheet.print("Quantity wanted", (5, 7))
    sheet.print("Unit price", (33.5, 7))
    sheet.print("1 bag of seed 1", (5, 16), font="Courier")
    assert [text for text, _ in said(sheet)] == ["Quantity wanted", "Unit price", "1 bag of seed 1"]


def test_a_line_goes_on_past_letters_that_have_fallen_to_pieces():
    tops = [(75 + 7 * n, 0, 80 + 7 * n, 14 - n) for n in range(5)]
    rest = [(112, 13, 118, 30), *letters(120, 0, 3)]
    assert len(groups(letters(0, 0, 3) + tops + rest)) == 2


def test_a_dash_does_not_part_print_that_stands_close_above_a_rule():
    sheet = Sheet(70, 20)
    sheet.box((5, 5, 65, 11))
    sheet.print("North - South", (7, 10), 12)
    assert len(classified(sheet).phrases) == 1
